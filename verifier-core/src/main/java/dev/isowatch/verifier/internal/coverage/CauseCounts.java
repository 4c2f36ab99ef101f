package dev.isowatch.verifier.internal.coverage;

import dev.isowatch.proto.CauseCountRecord;
import dev.isowatch.verifier.Coverage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * How many operations each cause has cost. When there are too many causes the cheaper half is
 * forgotten, so a costly one that comes late still finds room.
 */
final class CauseCounts {
  private static final int MOST_KEPT = 1024;

  /** How many causes a report names. */
  static final int MOST_LISTED = 50;

  private static final class Count {
    final UncheckedCause cause;
    long operations;
    long blinded;

    Count(UncheckedCause cause) {
      this.cause = cause;
    }
  }

  private static final Comparator<Count> COSTLIEST =
      Comparator.<Count>comparingLong(count -> -count.operations)
          .thenComparing(count -> count.cause);

  private final Map<UncheckedCause, Count> counts = new HashMap<>();

  void add(UncheckedCause cause, long operations) {
    add(cause.listed(), operations, cause.kind() == UncheckedCause.Kind.BLINDED ? operations : 0);
  }

  void add(CauseCounts other) {
    if (!other.counts.isEmpty()) {
      other.sorted().forEach(count -> add(count.cause, count.operations, count.blinded));
    }
  }

  void add(CauseCountRecord stored) {
    add(UncheckedCause.of(stored.getCause()), stored.getOperations(), stored.getBlinded());
  }

  private void add(UncheckedCause cause, long operations, long blinded) {
    if (counts.size() == MOST_KEPT && !counts.containsKey(cause)) {
      sorted().subList(MOST_KEPT / 2, MOST_KEPT).forEach(count -> counts.remove(count.cause));
    }
    Count count = counts.computeIfAbsent(cause, Count::new);
    count.operations += operations;
    count.blinded += blinded;
  }

  List<CauseCountRecord> toRecords() {
    return sorted().stream()
        .map(
            count ->
                CauseCountRecord.newBuilder()
                    .setCause(count.cause.toRecord())
                    .setOperations(count.operations)
                    .setBlinded(count.blinded)
                    .build())
        .toList();
  }

  /** The costliest causes, in words. */
  List<Coverage.Unchecked> costliest() {
    return sorted().stream()
        .limit(MOST_LISTED)
        .map(
            count ->
                new Coverage.Unchecked(
                    count.cause.reason(),
                    count.cause.sql(),
                    count.operations,
                    count.blinded,
                    count.cause.advice()))
        .toList();
  }

  private List<Count> sorted() {
    List<Count> all = new ArrayList<>(counts.values());
    all.sort(COSTLIEST);
    return all;
  }
}
