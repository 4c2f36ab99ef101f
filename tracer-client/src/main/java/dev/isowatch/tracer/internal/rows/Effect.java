package dev.isowatch.tracer.internal.rows;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.PredicateText;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one execution of a statement did.
 *
 * @param unfollowed why this is not all that it did; null if it is
 * @param unknownTables those of which it may have changed any row
 * @param before with {@code further}, the parts of it that are recorded as operations of their own
 */
public record Effect(
    OperationType type,
    List<Row> reads,
    List<Row> writes,
    LockMode lock,
    @Nullable Predicate predicate,
    @Nullable String predicateLock,
    @Nullable Unfollowed unfollowed,
    List<String> unknownTables,
    Set<Trait> traits,
    List<Effect> before,
    List<Effect> further) {

  /** As the fields of {@link Operation} that have these names. */
  public enum Trait {
    KEYLESS,
    ONLY_DELETES
  }

  public Effect(
      OperationType type,
      List<Row> reads,
      List<Row> writes,
      LockMode lock,
      @Nullable Predicate predicate,
      @Nullable String predicateLock,
      @Nullable Unfollowed unfollowed,
      List<String> unknownTables) {
    this(
        type,
        reads,
        writes,
        lock,
        predicate,
        predicateLock,
        unfollowed,
        unknownTables,
        Set.of(),
        List.of(),
        List.of());
  }

  public static Effect unfollowed(
      OperationType type, @Nullable Unfollowed why, List<String> unknownTables) {
    return new Effect(type, List.of(), List.of(), LockMode.NONE, null, null, why, unknownTables);
  }

  /** A read that lists no row. If it locks at all, no range is certain. */
  public static Effect unlisted(Predicate predicate, LockMode lock, @Nullable Unfollowed why) {
    return new Effect(
        OperationType.SELECT,
        List.of(),
        List.of(),
        lock,
        predicate,
        lock == LockMode.NONE ? null : PredicateText.noLock(predicate.table()),
        why,
        List.of());
  }

  public Effect with(Trait trait) {
    Set<Trait> all = EnumSet.of(trait);
    all.addAll(traits);
    return copy(writes, all, before, further);
  }

  public Effect withWrites(List<Row> rows) {
    return copy(rows, traits, before, further);
  }

  public Effect precededBy(List<Effect> others) {
    return others.isEmpty() ? this : copy(writes, traits, joined(others, before), further);
  }

  public Effect followedBy(List<Effect> others) {
    return others.isEmpty() ? this : copy(writes, traits, before, joined(further, others));
  }

  private Effect copy(List<Row> rows, Set<Trait> its, List<Effect> earlier, List<Effect> later) {
    return new Effect(
        type,
        reads,
        rows,
        lock,
        predicate,
        predicateLock,
        unfollowed,
        unknownTables,
        its,
        earlier,
        later);
  }

  private static List<Effect> joined(List<Effect> first, List<Effect> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  /** Why some part of it was not followed; null if all were. */
  public @Nullable Unfollowed anyUnfollowed() {
    if (unfollowed != null || (before.isEmpty() && further.isEmpty())) {
      return unfollowed;
    }
    return joined(before, further).stream()
        .map(Effect::anyUnfollowed)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  public boolean mayWrite() {
    return !writes.isEmpty() || !unknownTables.isEmpty();
  }

  /** Whether the server certainly opened a traced table for it. */
  public boolean touchesTable() {
    return !reads.isEmpty()
        || !writes.isEmpty()
        || (predicate != null && !predicate.where().contains(Predicate.UNDECIDED));
  }

  /** The same rows, for a statement that may or may not have changed each. */
  public Effect inDoubt(Unfollowed why) {
    List<Row> rows =
        Stream.concat(Stream.of(this), further.stream())
            .flatMap(part -> part.writes.stream())
            .map(row -> Row.unknown(row.table(), row.key()))
            .toList();
    return new Effect(
        OperationType.UPDATE,
        List.of(),
        rows,
        LockMode.NONE,
        null,
        null,
        why,
        unknownTables,
        traits,
        List.of(),
        List.of());
  }

  public Operation.Builder fill(Operation.Builder op) {
    return op.reads(reads)
        .writes(writes)
        .lock(lock)
        .predicate(predicate)
        .predicateLock(predicateLock)
        .unfollowed(unfollowed != null)
        .reason(unfollowed == null ? null : unfollowed.code())
        .unknownTables(unknownTables)
        .keyless(traits.contains(Trait.KEYLESS))
        .onlyDeletes(traits.contains(Trait.ONLY_DELETES));
  }
}
