package dev.isowatch.workload.simulation.scenario;

import java.util.Locale;

/** Something that a run has beyond reads and updates by key of the one column {@code v}. */
public enum Feature {
  /** A second column, {@code w}, and statements that touch only some columns. */
  COLUMNS,
  /** Inserts and deletes, and so rows that are looked up and not found. */
  INSERTS_AND_DELETES,
  UPSERTS,
  /** A column {@code n} to which updates add. */
  DELTAS,
  /** Queries for a range of {@code v}. */
  PREDICATES,
  /** {@code FOR SHARE} and {@code FOR UPDATE}, under the protocols that have locks. */
  LOCKING_READS,
  AUTOCOMMIT,
  SAVEPOINTS,
  /** Statements that fail at random and leave their transaction alive. */
  FAILED_STATEMENTS,
  /** The first rows are older than the trace. Otherwise an extra transaction, T0, inserts them. */
  OLD_ROWS,
  /** Commits with no reply, which land at once, late or never. */
  LOST_REPLIES,
  /** Clients that die in mid-transaction, perhaps just after sending an unrecorded commit. */
  CRASHES,
  /** Requests and replies that now and then take as long as several transactions. */
  WIDE_INTERVALS,
  /** A clock that ticks about once a statement, so that many stamps are equal. */
  COARSE_CLOCK,
  /**
   * Some of the queries for a range give only the number of their rows, or that and the sum of
   * {@code v}.
   */
  AGGREGATES;

  /** The name on the command line, such as {@code lost-replies}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
