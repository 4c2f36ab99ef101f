package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.IntHashSet;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.Arrays;

/**
 * Checks a key that is overwritten. Its values show little of its version order: its first state
 * precedes all writes, and a write follows what its transaction had read. {@link Deduction} finds
 * more.
 *
 * <p>The first state is nil, or a value that no transaction writes and that was loaded beforehand.
 */
final class RegisterCheck extends KeyCheck {
  private final boolean writesFollowReads;

  /** The read that is taken to show the first state, or 0. */
  private int firstStateRead;

  private final IntHashSet strayValues = new IntHashSet();

  /**
   * Prepares the check.
   *
   * @param writesFollowReads whether that is promised even under read uncommitted
   */
  RegisterCheck(Evidence evidence, int key, boolean writesFollowReads) {
    super(evidence, key);
    this.writesFollowReads = writesFollowReads;
  }

  @Override
  void begin() {
    int writing = -1;
    for (int use : uses) {
      int transaction = history.transaction(use);
      if (!history.isRead(use)) {
        writing = transaction;
      } else if (transaction != writing
          && history.isAcknowledged(transaction)
          && sourceOf(use) == 0
          && (firstStateRead == 0 || history.value(use) == History.NIL)) {
        firstStateRead = use;
        if (history.value(use) == History.NIL) {
          return;
        }
      }
    }
  }

  /** The write that a read saw. A nil that was also written may be that, or the first state. */
  private int sourceOf(int read) {
    int write = writer(history.value(read));
    if (history.value(read) == History.NIL && write > 0) {
      return isAborted(write) ? 0 : AMBIGUOUS;
    }
    return write;
  }

  @Override
  long examine(int read, IntArrayList own, int lastWrite) {
    int value = history.value(read);
    int write = sourceOf(read);
    int ownWrite = own.isEmpty() ? 0 : own.get(own.size() - 1);
    if (ownWrite != 0 && history.value(ownWrite) == value) {
      return NO_STATE;
    }
    if (ownWrite != 0) {
      findings.report(Level.READ_COMMITTED, KeyAnomaly.OWN_WRITE_NOT_SEEN, "", ownWrite, read);
    }
    if (write > read && write <= lastWrite) {
      findings.report(Level.READ_COMMITTED, KeyAnomaly.FUTURE_READ, "", read, write);
      return NO_STATE;
    }
    if (write > 0 && isAborted(write)) {
      findings.report(Level.READ_COMMITTED, KeyAnomaly.ABORTED_READ, "", write, read);
    } else if (ownWrite != 0) {
      return NO_STATE;
    } else if (write == AMBIGUOUS) {
      countUnchecked();
    } else if (write != 0) {
      history.markSeen(history.transaction(write));
      dependencies.add(Kind.WR, Level.READ_COMMITTED, write, read, 0);
      if (!reportIfIntermediate(write, read)) {
        versions.setSource(read, write);
        versions.markExternalRead(read);
      }
    } else if (value == history.value(firstStateRead)) {
      versions.markExternalRead(read);
    } else if (strayValues.add(value)) {
      findings.report(
          Level.READ_UNCOMMITTED, KeyAnomaly.VALUE_NOBODY_WROTE, "", firstStateRead, read);
    }
    return ownWrite == 0 ? value : NO_STATE;
  }

  @Override
  void end(IntArrayList reads) {
    for (int i = 0; i < lastWrites.size(); i++) {
      versions.markOpen(lastWrites.get(i));
    }
    long[] byVersion = new long[reads.size()];
    Arrays.setAll(byVersion, i -> (long) versions.source(reads.get(i)) << 32 | reads.get(i));
    Arrays.sort(byVersion);
    IntArrayList readers = new IntArrayList();
    for (int i = 0; i < byVersion.length; i++) {
      int read = (int) byVersion[i];
      int version = versions.source(read);
      if (!versions.isBlamed(read, Level.SNAPSHOT)) {
        readers.add(read);
      }
      if (i + 1 == byVersion.length || byVersion[i + 1] >> 32 != version) {
        if (version == 0) {
          dependencies.addMissed(readers, lastWrites);
        } else {
          dependencies.setReaders(version, readers);
        }
        readers.elementsCount = 0;
      }
    }
    for (int i = 0; i < reads.size(); i++) {
      orderAfterRead(reads.get(i));
    }
  }

  /** The other order would close a cycle with the wr edge, which read committed forbids. */
  private void orderAfterRead(int read) {
    int version = versions.source(read);
    int write = version == 0 ? 0 : history.lastWrite(history.transaction(read), key);
    if (write != 0) {
      Level level =
          writesFollowReads ? versions.levelOfOrder(version, write) : Level.READ_COMMITTED;
      dependencies.order(
          Kind.READ_THEN_WRITTEN, level, version, write, read, level == Level.READ_COMMITTED);
    }
  }
}
