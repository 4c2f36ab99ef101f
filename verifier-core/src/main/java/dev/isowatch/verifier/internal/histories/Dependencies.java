package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntArrayList;

/**
 * The dependencies that are known so far, as edges between accesses, numbered from 1.
 *
 * <p>Each edge holds from some level up: real time orders two writes only for a level that heeds
 * it. So one set of edges serves all levels, and a stronger one begins with what the weaker ones
 * deduced.
 *
 * <p>Whoever read a version comes before whoever replaced it. With many readers and many successors
 * that would be too many edges, so they meet in a hub: readers to the hub, the hub to successors.
 */
final class Dependencies {
  /** The kind of an edge, and why it holds. */
  enum Kind {
    /** A read shows a write. */
    WR,
    /** A read misses a write. Any witness is the edge that puts that after the version read. */
    RW,
    /** The half of an rw edge from a read to a hub. */
    TO_HUB,
    /** The half from a hub to a write. */
    FROM_HUB,
    /** The witness read a list with both appends in this order. */
    LISTED,
    /** The witness read a list with the first append and without the second. */
    UNLISTED,
    /** The witness read the first write, and then its transaction made the second. */
    READ_THEN_WRITTEN,
    /** The witness read the second write, though its transaction saw the first's. */
    VISIBLE,
    /** The witness read the second write, though edges put its transaction after the first's. */
    BEFORE_READ,
    /** Edges put the first write's transaction before the commit of the second's. */
    BEFORE_WRITE,
    /** A process met the first write, and later, at the witness, the second. */
    MET_IN_SESSION,
    /** The first write was met before the witness, which met the second, began. */
    MET_IN_TIME;

    boolean isWriteOrder() {
      return this != WR && !isAnti();
    }

    boolean isAnti() {
      return this == RW || this == TO_HUB || this == FROM_HUB;
    }

    /** Whether it orders two writes that no read of a list does. */
    boolean isDeduced() {
      return isWriteOrder() && this != LISTED && this != UNLISTED;
    }
  }

  private static final Kind[] KINDS = Kind.values();
  private static final int MOST_DIRECT_READERS = 4;
  private static final int MOST_PREDECESSORS = 1024;

  // An edge's flags: its level; the levels that dropped it; REDUNDANT; its kind.
  private static final int DROPPED_SHIFT = Level.BITS;
  private static final int REDUNDANT = 1 << (2 * Level.BITS);
  private static final int KIND_SHIFT = 2 * Level.BITS + 1;

  private final History history;
  private final Versions versions;

  // For each edge.
  private final Ints flags;
  private final Ints firsts;
  private final Ints seconds;
  private final Ints witnesses;
  private final Ints earlierWitnesses;
  private final Ints nextOrders;

  // For each version of a register; nextReaders also for each of its reads.
  private final Ints nextReaders;
  private final Ints hubs;
  private final Ints firstOrders;

  private int hubCount;
  private int graphEdges;
  private long orders;

  Dependencies(History history, Versions versions) {
    this.history = history;
    this.versions = versions;
    flags = history.column();
    firsts = history.column();
    seconds = history.column();
    witnesses = history.column();
    earlierWitnesses = history.column();
    nextOrders = history.column();
    nextReaders = history.column();
    hubs = history.column();
    firstOrders = history.column();
    flags.reserve(1);
  }

  /** The number after that of the last edge. */
  int end() {
    return flags.size();
  }

  /** How many edges are not {@link #isRedundant}. */
  int graphEdges() {
    return graphEdges;
  }

  /** Hubs are numbered from 1 to this. */
  int hubCount() {
    return hubCount;
  }

  Kind kind(int edge) {
    return KINDS[flags.get(edge) >>> KIND_SHIFT];
  }

  int first(int edge) {
    return firsts.get(edge);
  }

  int second(int edge) {
    return seconds.get(edge);
  }

  int witness(int edge) {
    return witnesses.get(edge);
  }

  /** For an order in which writes were met, the access that met the first. */
  int earlierWitness(int edge) {
    return earlierWitnesses.get(edge);
  }

  /** Whether other edges already join its ends, so that it only records an order of versions. */
  boolean isRedundant(int edge) {
    return (flags.get(edge) & REDUNDANT) != 0;
  }

  /** Whether a level implies the edge, dropped or not. */
  boolean follows(int edge, Level level) {
    return (flags.get(edge) & level.implied()) != 0;
  }

  /** Whether a level implies the edge, and no violation of it is already put down to the edge. */
  boolean holds(int edge, Level level) {
    int bits = flags.get(edge);
    int implied = level.implied();
    if ((bits & implied) == 0 || (bits >>> DROPPED_SHIFT & implied) != 0) {
      return false;
    }
    Kind kind = KINDS[bits >>> KIND_SHIFT];
    if (kind.isAnti()) {
      return (kind == Kind.FROM_HUB || !versions.isBlamed(first(edge), level))
          && (witness(edge) == 0 || holds(witness(edge), level));
    }
    return !kind.isDeduced()
        || kind == Kind.READ_THEN_WRITTEN
        || !versions.isBlamed(witness(edge), level);
  }

  /** Takes an edge out of the graphs of a level and of the stronger ones. */
  void drop(int edge, Level level) {
    flags.set(edge, flags.get(edge) | level.bit() << DROPPED_SHIFT);
  }

  /** Adds an edge between two accesses, unless they are of one transaction. */
  void add(Kind kind, Level level, int first, int second, int witness) {
    if (history.transaction(first) != history.transaction(second)) {
      append(kind, level.bit(), first, second, witness);
    }
  }

  /** Adds rw edges from reads, of which at most one is followed by a write, to writes. */
  void addMissed(IntArrayList reads, IntArrayList writes) {
    if (writes.isEmpty()) {
      return;
    }
    int hub = reads.size() > MOST_DIRECT_READERS && writes.size() > 1 ? ++hubCount : 0;
    for (int i = 0; i < reads.size(); i++) {
      if (!joinHub(reads.get(i), hub)) {
        for (int j = 0; j < writes.size(); j++) {
          add(Kind.RW, Level.SNAPSHOT, reads.get(i), writes.get(j), 0);
        }
      }
    }
    for (int j = 0; hub != 0 && j < writes.size(); j++) {
      append(Kind.FROM_HUB, Level.SNAPSHOT.bit(), hub, writes.get(j), 0);
    }
  }

  /** Notes the reads of a register's version, for the rw edges that {@link #order} adds. */
  void setReaders(int version, IntArrayList reads) {
    int hub = reads.size() > MOST_DIRECT_READERS ? ++hubCount : 0;
    hubs.set(version, hub);
    for (int i = 0; i < reads.size(); i++) {
      if (!joinHub(reads.get(i), hub)) {
        nextReaders.set(reads.get(i), nextReaders.get(version));
        nextReaders.set(version, reads.get(i));
      }
    }
  }

  /** A reader that writes the key stays out, since the hub would lead it back to itself. */
  private boolean joinHub(int read, int hub) {
    if (hub == 0 || history.lastWrite(history.transaction(read), history.key(read)) != 0) {
      return false;
    }
    append(Kind.TO_HUB, Level.SNAPSHOT.bit(), read, hub, 0);
    return true;
  }

  /**
   * Adds that one open version precedes another, and so that its readers do. It does nothing if the
   * level knows that already, or if orders have grown far beyond the size of the history.
   *
   * @return the new edge, or 0
   */
  int order(Kind kind, Level level, int first, int second, int witness, boolean redundant) {
    int known = 0;
    for (int edge = firstOrder(second); edge != 0; edge = nextOrder(edge)) {
      if ((first(edge) == first && follows(edge, level)) || ++known == MOST_PREDECESSORS) {
        return 0;
      }
    }
    if (++orders > (1 << 20) + 16L * history.accessCount()) {
      return 0;
    }
    int edge = append(kind, level.bit() | (redundant ? REDUNDANT : 0), first, second, witness);
    nextOrders.set(edge, firstOrder(second));
    firstOrders.set(second, edge);
    Level anti = level.hasAntiDependencies() ? level : Level.SNAPSHOT;
    for (int read = nextReaders.get(first); read != 0; read = nextReaders.get(read)) {
      add(Kind.RW, anti, read, second, edge);
    }
    if (hubs.get(first) != 0) {
      append(Kind.FROM_HUB, anti.bit(), hubs.get(first), second, edge);
    }
    return edge;
  }

  void setEarlierWitness(int edge, int access) {
    earlierWitnesses.set(edge, access);
  }

  /** The latest edge that {@link #order} added before a version, or 0. */
  int firstOrder(int version) {
    return firstOrders.get(version);
  }

  /** The edge added before this one for the same version, or 0. */
  int nextOrder(int edge) {
    return nextOrders.get(edge);
  }

  @SuppressWarnings("EnumOrdinal") // The flags live no longer than the process.
  private int append(Kind kind, int bits, int first, int second, int witness) {
    int edge = flags.add(kind.ordinal() << KIND_SHIFT | bits);
    firsts.set(edge, first);
    seconds.set(edge, second);
    witnesses.set(edge, witness);
    graphEdges += (bits & REDUNDANT) == 0 ? 1 : 0;
    return edge;
  }
}
