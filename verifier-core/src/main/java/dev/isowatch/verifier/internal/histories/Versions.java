package dev.isowatch.verifier.internal.histories;

/**
 * What the checks of single keys learn of each access: which writes are versions, and which of them
 * each read saw. A version is named by the access that wrote it, and a key's first state by 0.
 */
final class Versions {
  /** The place of an append that no read shows, and that so follows all that one does. */
  static final int UNREAD = Integer.MAX_VALUE;

  private static final int LAST = 1 << Level.BITS;
  private static final int OPEN = LAST << 1;
  private static final int RETRIED = LAST << 2;
  private static final int EXTERNAL = LAST << 3;

  private final History history;

  /** The marks above, and below them the levels under which a read is blamed. */
  private final Ints marks;

  private final Ints sources;
  private final Ints places;

  Versions(History history) {
    this.history = history;
    marks = history.column();
    sources = history.column();
    places = history.column();
  }

  /** Whether an access is its transaction's last write of its key. */
  boolean isLast(int access) {
    return has(access, LAST);
  }

  void markLast(int write) {
    mark(write, LAST);
  }

  /**
   * Whether an access is a version whose place no read gives: a register's, or an unread append.
   */
  boolean isOpen(int access) {
    return has(access, OPEN);
  }

  void markOpen(int write) {
    mark(write, OPEN);
  }

  /**
   * Whether a failed transaction wrote the same value, so that a dirty read may have seen either.
   */
  boolean isRetried(int write) {
    return has(write, RETRIED);
  }

  void markRetried(int write) {
    mark(write, RETRIED);
  }

  /**
   * The weakest level at which an observed order of two writes is one of committed versions. Only
   * where dirty reads are forbidden does a read prove its writer's commit.
   */
  Level levelOfOrder(int first, int second) {
    return isCertain(first) && isCertain(second) ? Level.READ_UNCOMMITTED : Level.READ_COMMITTED;
  }

  /** Whether whoever read this write's value read a write that committed. */
  boolean isCertain(int write) {
    return history.isAcknowledged(history.transaction(write)) && !isRetried(write);
  }

  /** Whether an access read a known version before its transaction wrote the key. */
  boolean isExternalRead(int access) {
    return has(access, EXTERNAL);
  }

  void markExternalRead(int read) {
    mark(read, EXTERNAL);
  }

  /**
   * Of a read, the latest write of another transaction that it shows. Of an append that was read,
   * the append before it. Otherwise 0.
   */
  int source(int access) {
    return sources.get(access);
  }

  void setSource(int access, int write) {
    sources.set(access, write);
  }

  /**
   * An append's place in its list, from 1; or {@link #UNREAD}; or less than 1 if it is in doubt.
   */
  int place(int append) {
    return places.get(append);
  }

  void setPlace(int append, int place) {
    places.set(append, place);
  }

  /**
   * Notes that a read is part of a reported violation of a level. That level and the stronger ones
   * then conclude nothing from what it missed, which would only report it again.
   */
  void blame(int read, Level level) {
    mark(read, level.bit());
  }

  boolean isBlamed(int read, Level level) {
    return has(read, level.implied());
  }

  private boolean has(int access, int mark) {
    return (marks.get(access) & mark) != 0;
  }

  private void mark(int access, int mark) {
    marks.set(access, marks.get(access) | mark);
  }
}
