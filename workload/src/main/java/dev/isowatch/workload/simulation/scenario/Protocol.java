package dev.isowatch.workload.simulation.scenario;

import dev.isowatch.trace.IsolationLevel;

/** A concurrency control that the simulated database can run, and what it then promises. */
public enum Protocol {
  /** Long write locks; plain reads take none and see uncommitted rows. */
  LOCKING_READ_UNCOMMITTED(
      "2pl-read-uncommitted", IsolationLevel.READ_UNCOMMITTED, "reads = dirty"),
  /** A plain read locks each row only while it looks at it. */
  LOCKING_READ_COMMITTED("2pl-read-committed", IsolationLevel.READ_COMMITTED, "reads = short-lock"),
  /** Long locks on the rows read, but none on predicates or absent rows. */
  LOCKING_REPEATABLE_READ(
      "2pl-repeatable-read", IsolationLevel.REPEATABLE_READ, "reads = long-lock"),
  /** Strict two-phase locking of rows and predicates. Who closes a deadlock is its victim. */
  LOCKING_SERIALIZABLE(
      "2pl-serializable",
      IsolationLevel.SERIALIZABLE,
      "reads = long-lock",
      "predicate-locks = yes",
      "certifier = commit-order"),
  /** The same locks, but an older transaction aborts a younger holder instead of waiting. */
  WOUND_WAIT(
      "2pl-wound-wait",
      IsolationLevel.SERIALIZABLE,
      "reads = long-lock",
      "predicate-locks = yes",
      "holders-may-be-aborted = yes",
      "certifier = commit-order"),
  /** A snapshot for each statement; writes lock and see the latest row. */
  STATEMENT_SNAPSHOT("mvcc-statement", IsolationLevel.READ_COMMITTED, "snapshot = statement"),
  /** A snapshot from the first plain read; writes lock and see the latest row. */
  TRANSACTION_SNAPSHOT("mvcc-transaction", IsolationLevel.REPEATABLE_READ, "snapshot = first-read"),
  /** A snapshot from the first statement, and first updater wins. */
  SNAPSHOT_ISOLATION(
      "mvcc-snapshot-isolation",
      IsolationLevel.SNAPSHOT,
      "snapshot = first-statement",
      "locking-reads = snapshot",
      "first-updater-wins = yes"),
  /** Serializable snapshot isolation. */
  SSI(
      "ssi",
      IsolationLevel.SERIALIZABLE,
      "snapshot = first-statement",
      "locking-reads = snapshot",
      "first-updater-wins = yes",
      "certifier = ssi"),
  /** Strict timestamp ordering, with a timestamp from the transaction's start. */
  TIMESTAMP_ORDERING(
      "timestamp-ordering",
      IsolationLevel.SERIALIZABLE,
      "reads = short-lock",
      "snapshot = begin",
      "write-locks = no",
      "certifier = timestamp-order"),
  /** Reads of the latest rows, buffered writes, and validation at commit. */
  OCC(
      "occ",
      IsolationLevel.SERIALIZABLE,
      "reads = row-snapshot",
      "snapshot = statement",
      "write-locks = no",
      "certifier = commit-order"),
  /** A snapshot from the start, buffered writes, and a commit in two phases. */
  PERCOLATOR(
      "percolator",
      IsolationLevel.SNAPSHOT,
      "snapshot = begin",
      "locking-reads = snapshot",
      "write-locks = no",
      "first-updater-wins = yes");

  private final String label;
  private final IsolationLevel level;
  private final String settings;

  Protocol(String label, IsolationLevel level, String... settings) {
    this.label = label;
    this.level = level;
    this.settings = String.join("\n", settings);
  }

  /** The name on the command line. */
  public String label() {
    return label;
  }

  public IsolationLevel level() {
    return level;
  }

  /** The text of a profile that says what the protocol promises. */
  public String profile() {
    return "[simulated-" + label + " " + level.label() + "]\n" + settings + "\n";
  }

  public boolean takesLocks() {
    return this != TIMESTAMP_ORDERING && this != OCC && this != PERCOLATOR;
  }

  public boolean locksPredicates() {
    return this == LOCKING_SERIALIZABLE || this == WOUND_WAIT;
  }

  public boolean firstUpdaterWins() {
    return this == SNAPSHOT_ISOLATION || this == SSI || this == PERCOLATOR;
  }

  boolean readsSnapshots() {
    return this == STATEMENT_SNAPSHOT || this == TRANSACTION_SNAPSHOT || firstUpdaterWins();
  }
}
