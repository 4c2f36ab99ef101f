package dev.isowatch.verifier.internal.versions;

/**
 * A write that never became a version.
 *
 * @param until up to when a dirty read could see it
 */
public record DiscardedWrite(Author author, Write write, Reason reason, long until) {
  /** How many of these a row keeps for ever, to say what a wrong read saw. */
  public static final int HISTORY = 4;

  public enum Reason {
    ABORTED,
    /** Rolled back to a savepoint. */
    UNDONE,
    /** Overwritten by its own transaction. */
    INTERMEDIATE
  }
}
