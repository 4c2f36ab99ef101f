package dev.isowatch.verifier.internal.versions;

import dev.isowatch.verifier.Finding;

/**
 * A finding that counts only if its transaction turns out a certain way.
 *
 * @param step the statement whose lock must still be held after {@code heldPast}; or {@link
 *     #COMMITS} if the transaction must commit
 */
public record ConditionalFinding(Finding finding, int step, long heldPast) {
  public static final int COMMITS = -1;
}
