package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.IntHashSet;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Checks a key that is only appended to. Every state of it begins with the state before, so its
 * longest read gives its version order, and the appends that no read shows come after that
 * (Kingsbury and Alvaro, "Elle", VLDB 2020).
 */
final class ListCheck extends KeyCheck {
  /** The place of an append while its absence from the longest read is not taken as an order. */
  private static final int IN_DOUBT = -1;

  private int longest;

  /** For each element of the longest read, its append if that is known and sound, or else 0. */
  private int[] appends = {};

  /** For each element of the longest read, the first read to show it. */
  private int[] firstReaders = {};

  /** For each length, the last of {@link #appends} within it, and the first beyond it. */
  private int[] lastWithin = {};

  private int[] firstBeyond = {};

  /** The length from which reads hold an element that was appended more than once. */
  private int ambiguousLength = Integer.MAX_VALUE;

  /** The faults reported so far, each as a kind and an element. All later reads repeat them. */
  private final Set<List<Object>> reported = new HashSet<>();

  ListCheck(Evidence evidence, int key) {
    super(evidence, key);
  }

  @Override
  void begin() {
    for (int use : uses) {
      longest = history.length(use) > history.length(longest) ? use : longest;
    }
    int length = history.length(longest);
    firstReaders = new int[length];
    int shown = 0;
    for (int use : uses) {
      if (history.length(use) > shown && sharedLength(use) == history.length(use)) {
        Arrays.fill(firstReaders, shown, history.length(use), use);
        shown = history.length(use);
      }
    }
    appends = findAppends(longest);
    lastWithin = new int[length + 1];
    firstBeyond = new int[length + 1];
    for (int i = 0; i < length; i++) {
      lastWithin[i + 1] = appends[i] == 0 ? lastWithin[i] : appends[i];
      int back = length - 1 - i;
      firstBeyond[back] = appends[back] == 0 ? firstBeyond[back + 1] : appends[back];
    }
  }

  /** How many elements a read has in common with the beginning of the longest. */
  private int sharedLength(int read) {
    if (!history.isForked(key)) {
      return history.length(read);
    }
    int shared = 0;
    while (shared < history.length(read)
        && history.element(read, shared) == history.element(longest, shared)) {
      shared++;
    }
    return shared;
  }

  /** The append of each element of a read, or 0 for one that is ambiguous or is reported here. */
  private int[] findAppends(int read) {
    int[] found = new int[history.length(read)];
    IntHashSet held = new IntHashSet(found.length);
    for (int i = 0; i < found.length; i++) {
      int element = history.element(read, i);
      int append = writer(element);
      int reader = read == longest ? firstReaders[i] : read;
      if (append == AMBIGUOUS) {
        ambiguousLength = read == longest ? Math.min(ambiguousLength, i + 1) : ambiguousLength;
      } else if (append == 0) {
        if (isNew(KeyAnomaly.ELEMENT_NOBODY_WROTE, element)) {
          String detail = "No transaction of the history appends " + shown(element) + " to it.";
          findings.report(Level.READ_UNCOMMITTED, KeyAnomaly.ELEMENT_NOBODY_WROTE, detail, reader);
        }
      } else if (isSound(append, held, reader)) {
        found[i] = append;
      }
    }
    return found;
  }

  private boolean isSound(int append, IntHashSet held, int reader) {
    int element = history.value(append);
    if (!held.add(append)) {
      if (isNew(KeyAnomaly.DUPLICATE_ELEMENT, element)) {
        Level level = versions.isRetried(append) ? Level.READ_COMMITTED : Level.READ_UNCOMMITTED;
        findings.report(level, KeyAnomaly.DUPLICATE_ELEMENT, "", append, reader);
      }
      return false;
    }
    versions.setPlace(append, IN_DOUBT);
    if (isAborted(append)) {
      if (isNew(KeyAnomaly.ABORTED_READ, element)) {
        findings.report(Level.READ_COMMITTED, KeyAnomaly.ABORTED_READ, "", append, reader);
      }
      return false;
    }
    history.markSeen(history.transaction(append));
    int due = appendBefore(append);
    if (due != 0 && writer(history.value(due)) == due && !held.contains(due)) {
      versions.setPlace(due, IN_DOUBT);
      if (isNew(KeyAnomaly.APPENDS_OUT_OF_ORDER, element)) {
        findings.report(
            Level.READ_COMMITTED, KeyAnomaly.APPENDS_OUT_OF_ORDER, "", due, append, reader);
      }
    }
    return true;
  }

  /** The same transaction's append to this key before an append, or 0. */
  private int appendBefore(int append) {
    int first = history.firstAccess(history.transaction(append));
    for (int i = Arrays.binarySearch(uses, append) - 1; i >= 0 && uses[i] >= first; i--) {
      if (!history.isRead(uses[i])) {
        return uses[i];
      }
    }
    return 0;
  }

  @Override
  long examine(int read, IntArrayList own, int lastWrite) {
    int length = history.length(read);
    int shared = sharedLength(read);
    int[] shown = shared == length ? appends : findAppends(read);
    if (shared < length) {
      reportFork(read, shared);
    } else if (length >= ambiguousLength) {
      countUnchecked();
    }
    boolean early = lastWrite > read && reportIfFromFuture(read, shown, lastWrite);
    if (!endsWith(read, own) || early) {
      return NO_STATE;
    }
    int others = length - own.size();
    int last = others == 0 ? 0 : shown[others - 1];
    boolean intermediate = own.isEmpty() && last != 0 && reportIfIntermediate(last, read);
    int source = shared == length ? lastWithin[others] : last;
    if (own.isEmpty() && source != 0) {
      dependencies.add(Kind.WR, Level.READ_COMMITTED, source, read, 0);
    }
    if (shared < length) {
      return NO_STATE;
    }
    if (!intermediate) {
      versions.setSource(read, source);
      if (own.isEmpty()) {
        versions.markExternalRead(read);
      }
    }
    return others;
  }

  private void reportFork(int read, int shared) {
    int element = history.element(read, shared);
    int rival = history.element(longest, shared);
    // Under read uncommitted, a rollback may take elements away again.
    boolean certain = isCertain(element) && isCertain(rival);
    for (int i = 0; certain && i < shared; i++) {
      certain = isCertain(history.element(read, i));
    }
    Level level = certain ? Level.READ_UNCOMMITTED : Level.READ_COMMITTED;
    if (reported.add(List.of(level, element, shared))) {
      findings.report(
          level,
          KeyAnomaly.INCOMPATIBLE_ORDER,
          "Element %s is %s in the first, and %s in the second."
              .formatted(shared + 1, shown(element), shown(rival)),
          read,
          firstReaders[shared]);
    }
  }

  private boolean isCertain(int element) {
    return writer(element) > 0 && versions.isCertain(writer(element));
  }

  private boolean reportIfFromFuture(int read, int[] shown, int lastWrite) {
    int length = history.length(read);
    for (int i = 0; i < length; i++) {
      if (shown[i] > read && shown[i] <= lastWrite) {
        findings.report(Level.READ_COMMITTED, KeyAnomaly.FUTURE_READ, "", read, shown[i]);
        return true;
      }
    }
    return false;
  }

  /** Whether a read ends with these appends. If not, that is reported. */
  private boolean endsWith(int read, IntArrayList own) {
    int at = history.length(read);
    for (int i = own.size() - 1; i >= 0; i--) {
      if (--at < 0 || history.element(read, at) != history.value(own.get(i))) {
        findings.report(Level.READ_COMMITTED, KeyAnomaly.OWN_WRITE_NOT_SEEN, "", own.get(i), read);
        return false;
      }
    }
    return true;
  }

  @Override
  void end(IntArrayList reads) {
    int last = 0;
    int lastCertain = 0;
    for (int i = 0; i < appends.length; i++) {
      if (appends[i] != 0) {
        follow(Kind.LISTED, last, lastCertain, appends[i], firstReaders[i]);
        versions.setPlace(appends[i], i + 1);
        versions.setSource(appends[i], last);
        last = appends[i];
        lastCertain = versions.isCertain(last) ? last : lastCertain;
      }
    }
    IntArrayList unread = new IntArrayList();
    for (int i = 0; i < lastWrites.size(); i++) {
      int append = lastWrites.get(i);
      if (versions.place(append) == 0 && writer(history.value(append)) == append) {
        follow(Kind.UNLISTED, last, lastCertain, append, longest);
        versions.setPlace(append, Versions.UNREAD);
        versions.markOpen(append);
        unread.add(append);
      }
    }
    IntArrayList readsOfAll = new IntArrayList();
    for (int i = 0; i < reads.size(); i++) {
      int read = reads.get(i);
      int next = firstBeyond[history.length(read)];
      if (next != 0) {
        dependencies.add(Kind.RW, Level.SNAPSHOT, read, next, 0);
      } else if (!versions.isBlamed(read, Level.SNAPSHOT)) {
        readsOfAll.add(read);
      }
    }
    dependencies.addMissed(readsOfAll, unread);
  }

  /** Orders an append after the last, and for read uncommitted after the last that committed. */
  private void follow(Kind kind, int last, int lastCertain, int append, int witness) {
    if (last != 0) {
      dependencies.add(kind, versions.levelOfOrder(last, append), last, append, witness);
    }
    if (lastCertain != last && lastCertain != 0 && versions.isCertain(append)) {
      dependencies.add(kind, Level.READ_UNCOMMITTED, lastCertain, append, witness);
    }
  }

  private boolean isNew(KeyAnomaly anomaly, int element) {
    return reported.add(List.of(anomaly, element));
  }

  private String shown(int element) {
    return Wording.shorten(history.text(element));
  }
}
