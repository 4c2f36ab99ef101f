package dev.isowatch.workload.simulation.scenario;

import java.util.Locale;

/** A bug that the simulated database can be given. */
public enum Fault {
  /** A snapshot lacks the last few commits before it. */
  STALE_SNAPSHOT,
  /** A plain read returns another transaction's uncommitted row. */
  DIRTY_READ,
  /** A reader that has seen one row of a commit gets the old version of another. */
  HALF_VISIBLE_COMMIT,
  /** A commit succeeds without storing one of its rows. */
  LOST_WRITE,
  /** A statement goes on without a row lock for which it should wait. */
  LOCK_NOT_TAKEN,
  /** A row lock turns out to be gone before its holder's end. */
  LOCK_RELEASED_EARLY,
  /** A predicate lock is missing when a write meets it. */
  PREDICATE_LOCK_NOT_TAKEN,
  /** A transaction writes or locks a row that has changed since its snapshot. */
  NO_FIRST_UPDATER_CHECK,
  /** A transaction that the certifier should abort goes on. */
  NO_CERTIFIER,
  /** A plain read misses a delete and returns the row before it. */
  DELETED_ROW_RESURRECTED,
  /** A query lists one row twice. */
  ROW_RETURNED_TWICE;

  /** The name on the command line, such as {@code dirty-read}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Whether the protocol has the mechanism that this fault breaks. */
  public boolean appliesTo(Protocol protocol) {
    return switch (this) {
      case STALE_SNAPSHOT -> protocol.readsSnapshots();
      case DIRTY_READ, HALF_VISIBLE_COMMIT, DELETED_ROW_RESURRECTED ->
          protocol != Protocol.LOCKING_READ_UNCOMMITTED;
      case LOST_WRITE, ROW_RETURNED_TWICE -> true;
      case LOCK_NOT_TAKEN, LOCK_RELEASED_EARLY -> protocol.takesLocks();
      case PREDICATE_LOCK_NOT_TAKEN -> protocol.locksPredicates();
      case NO_FIRST_UPDATER_CHECK -> protocol.firstUpdaterWins();
      case NO_CERTIFIER ->
          protocol == Protocol.SSI
              || protocol == Protocol.TIMESTAMP_ORDERING
              || protocol == Protocol.OCC;
    };
  }
}
