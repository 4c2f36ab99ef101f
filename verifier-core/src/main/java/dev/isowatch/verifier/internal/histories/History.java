package dev.isowatch.verifier.internal.histories;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.HistoryVerifier.TooLargeException;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import dev.isowatch.verifier.internal.explanations.Wording;
import java.util.ArrayList;
import java.util.List;

/**
 * A history as columns of ints, which spill to disk.
 *
 * <p>Transactions are numbered from 0 in the order of their completion. Accesses are numbered from
 * 1, so that 0 can stand for none. A value is an int too, equal exactly where the texts are. The
 * reads of one list mostly begin alike, so they share the elements of the longest.
 */
final class History {
  /** The value of a register that is not set. */
  static final int NIL = 0;

  private static final int MOST_ROWS = 1 << 29;
  private static final int MOST_DIGITS = 9;

  /** At most what the check of a key takes of the heap for each of its accesses. */
  private static final int BYTES_PER_USE = 96;

  // Of a transaction.
  private static final int COMMITTED = 1;
  private static final int ABORTED = 2;
  private static final int SEEN = 4;

  // Of an access, and but for READ of a key.
  private static final int READ = 1;
  private static final int LIST = 2;
  private static final int REGISTER = 4;
  private static final int FORKED = 8;

  final Spill spill;

  private final Texts names;
  private final Texts processTexts;
  private final Texts keyTexts;
  private final Texts valueTexts;
  private final boolean processesAreSerial;
  private final long mostUses = Runtime.getRuntime().maxMemory() / BYTES_PER_USE;

  // For each transaction.
  private final Ints outcomes;
  private final Ints processes;
  private final Ints starts;
  private final Ints finishes;
  private final Ints firstAccesses;

  // For each access. The value of a list's read is where its elements begin.
  private final Ints kinds;
  private final Ints transactions;
  private final Ints keys;
  private final Ints values;
  private final Ints lengths;

  // For each key.
  private final Ints keyKinds;
  private final Ints listStarts;
  private final Ints listLengths;
  private final Ints listCapacities;
  private final Ints firstUses;

  private final Ints elements;
  private final Ints uses;
  private boolean hasRegisters;

  /**
   * Begins an empty history.
   *
   * @param processesAreSerial whether a process orders even those of its transactions whose times
   *     overlap, as they do where invocations are missing
   */
  History(Spill spill, boolean processesAreSerial) {
    this.spill = spill;
    this.processesAreSerial = processesAreSerial;
    names = new Texts(spill);
    processTexts = new Texts(spill);
    keyTexts = new Texts(spill);
    valueTexts = new Texts(spill);
    outcomes = column();
    processes = column();
    starts = column();
    finishes = column();
    firstAccesses = column();
    kinds = column();
    transactions = column();
    keys = column();
    values = column();
    lengths = column();
    keyKinds = column();
    listStarts = column();
    listLengths = column();
    listCapacities = column();
    firstUses = column();
    elements = column();
    uses = column();
    kinds.reserve(1);
    firstAccesses.add(1);
  }

  /** A new, empty array in this history's spill. */
  Ints column() {
    return new Ints(spill);
  }

  void add(TimedTransaction transaction) {
    if (size() >= MOST_ROWS / 2 || transaction.accesses().size() >= MOST_ROWS - kinds.size()) {
      throw new TooLargeException(
          "the history has more than 2^28 transactions or 2^29 operations; check it in parts");
    }
    boolean committed = transaction.outcome() == Outcome.COMMITTED;
    int number =
        outcomes.add(
            committed ? COMMITTED : transaction.outcome() == Outcome.ABORTED ? ABORTED : 0);
    names.add(transaction.name());
    processes.add(processTexts.intern(transaction.process()));
    starts.setLong(number, transaction.start());
    finishes.setLong(number, transaction.finish());
    for (Access access : transaction.accesses()) {
      add(number, access, committed);
    }
    firstAccesses.add(kinds.size());
  }

  private void add(int transaction, Access access, boolean committed) {
    int key = keyTexts.intern(access.key());
    List<String> texts = access.isRead() && !committed ? List.of() : access.values();
    int kind = access.kind() == Kind.APPEND || access.kind() == Kind.READ_LIST ? LIST : REGISTER;
    int number = kinds.add(access.isRead() ? kind | READ : kind);
    transactions.set(number, transaction);
    keys.set(number, key);
    if (firstUses.getAndAdd(key, 1) == mostUses) {
      throw new TooLargeException(
          "the key "
              + Wording.shorten(access.key())
              + " has more than "
              + mostUses
              + " operations, and those of one key must fit the heap together; give it more with"
              + " JAVA_OPTS=-Xmx..., or have the test move on to new keys");
    }
    if (!access.isRead() || !texts.isEmpty()) {
      keyKinds.set(key, keyKinds.get(key) | kind);
      hasRegisters |= kind == REGISTER;
    }
    if (texts.isEmpty()) {
      return;
    }
    if (access.kind() == Kind.READ_LIST) {
      values.set(number, store(key, texts));
      lengths.set(number, texts.size());
    } else {
      values.set(number, encode(texts.get(0)));
    }
  }

  /** Stores what a read of a list returned, and returns where it begins. */
  private int store(int key, List<String> list) {
    int start = listStarts.get(key);
    int known = listLengths.get(key);
    int length = list.size();
    int shared = 0;
    int comparable = Math.min(known, length);
    while (shared < comparable && elements.get(start + shared) == encode(list.get(shared))) {
      shared++;
    }
    if (shared == length) {
      return start;
    }
    if (shared < known) {
      keyKinds.set(key, keyKinds.get(key) | FORKED);
    }
    if (shared < known || length > listCapacities.get(key)) {
      int capacity = shared < known ? length : Math.max(4, length + length / 2);
      start = elements.reserve(capacity);
      listStarts.set(key, start);
      listCapacities.set(key, capacity);
      shared = 0;
    }
    for (int i = shared; i < length; i++) {
      elements.set(start + i, encode(list.get(i)));
    }
    listLengths.set(key, length);
    return start;
  }

  /** A small natural number stands for itself, plus one. Any other text gets a negative number. */
  private int encode(String text) {
    int length = text.length();
    boolean small = length > 0 && length <= MOST_DIGITS && (length == 1 || text.charAt(0) != '0');
    int number = 0;
    for (int i = 0; small && i < length; i++) {
      int digit = text.charAt(i) - '0';
      small = digit >= 0 && digit <= 9;
      number = 10 * number + digit;
    }
    return small ? number + 1 : -1 - valueTexts.intern(text);
  }

  String text(int value) {
    return value == NIL
        ? "nil"
        : value > 0 ? String.valueOf(value - 1) : valueTexts.get(-1 - value);
  }

  /** Sorts the accesses by key. Nothing can be added afterwards. */
  void seal() {
    int end = 0;
    for (int key = 0; key <= keyCount(); key++) {
      end += firstUses.get(key);
      firstUses.set(key, end);
    }
    for (int access = accessCount(); access > 0; access--) {
      uses.set(firstUses.getAndAdd(key(access), -1) - 1, access);
    }
  }

  int size() {
    return outcomes.size();
  }

  int accessCount() {
    return kinds.size() - 1;
  }

  int keyCount() {
    return keyTexts.size();
  }

  boolean hasRegisters() {
    return hasRegisters;
  }

  String name(int transaction) {
    return names.get(transaction);
  }

  int process(int transaction) {
    return processes.get(transaction);
  }

  long start(int transaction) {
    return starts.getLong(transaction);
  }

  long finish(int transaction) {
    return finishes.getLong(transaction);
  }

  int firstAccess(int transaction) {
    return firstAccesses.get(transaction);
  }

  /** The number after that of a transaction's last access. */
  int endAccess(int transaction) {
    return firstAccesses.get(transaction + 1);
  }

  /** Whether its client was told that it committed. */
  boolean isAcknowledged(int transaction) {
    return (outcomes.get(transaction) & COMMITTED) != 0;
  }

  boolean isAborted(int transaction) {
    return (outcomes.get(transaction) & ABORTED) != 0;
  }

  /** Whether it is acknowledged, or its outcome is unknown and a write of it was read. */
  boolean isCommitted(int transaction) {
    return (outcomes.get(transaction) & (COMMITTED | SEEN)) != 0;
  }

  /** Notes that a committed transaction read a write of this one. */
  void markSeen(int transaction) {
    if (outcomes.get(transaction) == 0) {
      outcomes.set(transaction, SEEN);
    }
  }

  /** A transaction of unknown outcome precedes none, since it may commit at any later time. */
  boolean precedesInTime(int first, int second) {
    return first < second && isAcknowledged(first) && finish(first) < start(second);
  }

  boolean precedesInSession(int first, int second) {
    return first < second
        && process(first) == process(second)
        && isAcknowledged(first)
        && (processesAreSerial || finish(first) <= start(second));
  }

  int transaction(int access) {
    return transactions.get(access);
  }

  int key(int access) {
    return keys.get(access);
  }

  boolean isRead(int access) {
    return (kinds.get(access) & READ) != 0;
  }

  /** What a write wrote, or a register's read returned. */
  int value(int access) {
    return values.get(access);
  }

  /** How many elements a list's read returned. */
  int length(int read) {
    return lengths.get(read);
  }

  int element(int read, int index) {
    return elements.get(values.get(read) + index);
  }

  String keyText(int key) {
    return keyTexts.get(key);
  }

  boolean isList(int key) {
    return (keyKinds.get(key) & LIST) != 0;
  }

  boolean isRegister(int key) {
    return (keyKinds.get(key) & REGISTER) != 0;
  }

  /** Whether a list has two reads of which neither begins with the other. */
  boolean isForked(int key) {
    return (keyKinds.get(key) & FORKED) != 0;
  }

  /** The accesses of a key in their order, so that those of one transaction stand together. */
  int[] uses(int key) {
    int first = firstUses.get(key);
    int count = firstUses.get(key + 1) - first;
    int[] accesses = new int[count];
    for (int i = 0; i < count; i++) {
      accesses[i] = uses.get(first + i);
    }
    return accesses;
  }

  /** A transaction's last write of a key, or 0. */
  int lastWrite(int transaction, int key) {
    int first = firstUses.get(key);
    int low = first;
    int high = firstUses.get(key + 1);
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (uses.get(middle) < endAccess(transaction)) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    for (int i = low - 1; i >= first && uses.get(i) >= firstAccess(transaction); i--) {
      if (!isRead(uses.get(i))) {
        return uses.get(i);
      }
    }
    return 0;
  }

  /** An access as a proof cites it. */
  Operation operation(int access) {
    boolean list = isList(key(access));
    List<String> texts = new ArrayList<>();
    if (list && isRead(access)) {
      // One more than is shown, so that the proof says that there are more.
      int from = Math.max(0, length(access) - Accesses.ELEMENTS_SHOWN - 1);
      for (int i = from; i < length(access); i++) {
        texts.add(text(element(access, i)));
      }
    } else {
      texts.add(text(value(access)));
    }
    Kind read = list ? Kind.READ_LIST : Kind.READ_REGISTER;
    Kind write = list ? Kind.APPEND : Kind.WRITE;
    int transaction = transaction(access);
    return Accesses.operation(
        withoutAccesses(transaction),
        access - firstAccess(transaction),
        new Access(isRead(access) ? read : write, keyText(key(access)), texts));
  }

  /** A transaction's commit as a proof cites it. */
  Operation commit(int transaction) {
    return Accesses.end(
        withoutAccesses(transaction), endAccess(transaction) - firstAccess(transaction));
  }

  private TimedTransaction withoutAccesses(int transaction) {
    Outcome other = isAborted(transaction) ? Outcome.ABORTED : Outcome.UNKNOWN;
    return new TimedTransaction(
        name(transaction),
        processTexts.get(process(transaction)),
        isAcknowledged(transaction) ? Outcome.COMMITTED : other,
        start(transaction),
        finish(transaction),
        List.of());
  }
}
