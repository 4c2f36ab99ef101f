package dev.isowatch.verifier.internal.versions;

/**
 * The deletions from one table that the trace does not list, as by a cascade.
 *
 * <p>They are a milder kind of gap. They change no value, so a row that is returned can still be
 * judged. Only a row that is not found has an excuse.
 *
 * <p>That holds until a deleted row may come back without the trace showing that it was gone, as
 * through an upsert. Its old values would then show through. So in a table that is {@link
 * #refilled}, they count as ordinary gaps.
 */
public final class UnseenDeletions {
  /** How many statements of open transactions may have deleted rows. */
  public int open;

  /** When the last such transaction ended. */
  public long until = Long.MIN_VALUE;

  public boolean refilled;

  /** Whether the table may lack rows that the trace shows. */
  public boolean any() {
    return !refilled && (open > 0 || until != Long.MIN_VALUE);
  }

  /** Whether one of them may have taken effect at {@code time} or later. */
  public boolean since(long time) {
    return any() && (open > 0 || until >= time);
  }
}
