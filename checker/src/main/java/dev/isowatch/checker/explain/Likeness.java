package dev.isowatch.checker.explain;

import dev.isowatch.verifier.Finding;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * How close a cut trace's findings must be to the whole trace's, the strictest first.
 *
 * <p>Removing operations can invent violations: without its writer, any read looks wrong. So a cut
 * counts only if it has the very finding, at best in the same words, and none that the whole lacks.
 */
enum Likeness {
  SAME_PROOF,
  SAME_FINDING,
  /** What a wrong value is called depends on how much of its row's past is known. */
  SAME_OPERATIONS;

  /**
   * The finding of a cut that stands for {@code wanted}. {@code known} are the whole trace's ids.
   */
  Optional<Finding> in(List<Finding> found, Finding wanted, Set<String> known) {
    if (this != SAME_OPERATIONS && !found.stream().allMatch(each -> known.contains(each.id()))) {
      return Optional.empty();
    }
    return found.stream()
        .filter(
            each ->
                switch (this) {
                  case SAME_PROOF ->
                      each.id().equals(wanted.id())
                          && each.reasons().equals(wanted.reasons())
                          && each.evidence().equals(wanted.evidence());
                  case SAME_FINDING -> each.id().equals(wanted.id());
                  case SAME_OPERATIONS ->
                      each.mechanism() == wanted.mechanism()
                          && each.time() == wanted.time()
                          && wanted.operations().containsAll(each.operations());
                })
        .findFirst();
  }
}
