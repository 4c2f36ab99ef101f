package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.schema.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Collects the values by which one execution of a join has tied its tables, and makes their
 * predicates.
 */
final class JoinRun {
  private static final int MOST_VALUES = 200;

  private final JoinPlan plan;
  private final Object[] slots;
  private final Map<Scope.Field, Set<Value>> linked = new HashMap<>();

  /** The tables for which some row of the result found no partner. */
  private final Set<Source> unmatched = new HashSet<>();

  JoinRun(JoinPlan plan, Object[] slots) {
    this.plan = plan;
    this.slots = slots;
    plan.members()
        .forEach(
            member ->
                member.links().forEach(link -> linked.put(link.other(), new LinkedHashSet<>())));
  }

  /**
   * Notes what one row of the result shows of a table; {@code matched} is false for a row of nulls.
   */
  void add(Source source, @Nullable Value[] values, boolean matched) {
    if (!matched) {
      unmatched.add(source);
      return;
    }
    linked.forEach(
        (field, seen) -> {
          if (field.source() == source) {
            seen.add(
                seen.size() > MOST_VALUES
                    ? Value.UNKNOWN
                    : Objects.requireNonNullElse(values[field.column().position()], Value.UNKNOWN));
          }
        });
  }

  /** Whether each row of this table makes at most one row of the result. */
  boolean isOneToOne(Source source) {
    return plan.members().stream()
        .allMatch(member -> member.source() == source ? !member.optional() : member.byKey());
  }

  /**
   * For each table that needs one, the condition of which the whole result has every row; null if
   * one of them cannot be said.
   */
  @Nullable Map<Source, String> conditions() {
    Map<Source, String> conditions = new LinkedHashMap<>();
    for (JoinPlan.Member member : plan.members()) {
      if (member.byKey() && !unmatched.contains(member.source())) {
        continue;
      }
      String text = condition(member).bounds(slots);
      if (text == null) {
        return null;
      }
      conditions.put(member.source(), text);
    }
    return conditions;
  }

  /**
   * The same for an empty result. One table without a match explains it, so this takes the one that
   * is likeliest to have none.
   */
  @Nullable Map<Source, String> conditionsOfNoRow(boolean mayNotHaveRun) {
    List<JoinPlan.Member> inner =
        plan.members().stream().filter(member -> !member.optional()).toList();
    JoinPlan.Member best = Collections.max(inner, Comparator.comparingLong(this::narrowness));
    Condition own = best.own().and(best.implied());
    String text =
        (inner.size() == 1 && !mayNotHaveRun ? own : own.and(Condition.Constant.UNKNOWN))
            .bounds(slots);
    return text == null ? null : new LinkedHashMap<>(Map.of(best.source(), text));
  }

  /** A row that is asked for by its key is likely to be there. */
  private long narrowness(JoinPlan.Member member) {
    Condition own = member.own().and(member.implied());
    long tests =
        own.conjuncts().stream()
            .filter(part -> !part.columns().isEmpty() && part.text(slots, "") != null)
            .count();
    return new Where(member.source().table, own).namesOneRow() ? 1 : 2 * tests;
  }

  private Condition condition(JoinPlan.Member member) {
    Condition all = member.own();
    int varying = 0;
    for (JoinPlan.Link link : member.links()) {
      Set<Value> values = requireNonNull(linked.get(link.other()));
      // In an inner join, either end of an equality shows its values.
      if (values.contains(Value.UNKNOWN) && !member.optional()) {
        values = requireNonNull(linked.get(new Scope.Field(member.source(), link.column())));
      }
      varying += values.size() > 1 ? 1 : 0;
      List<Condition> options = new ArrayList<>();
      values.stream()
          .filter(value -> !value.equals(Value.NULL))
          .forEach(value -> options.add(Condition.comparing(link.column(), "=", value)));
      // A later table may have a partner for a value that the result does not show.
      if (!link.earlier()) {
        options.add(Condition.Constant.UNKNOWN);
      }
      all =
          all.and(
              options.size() == 1
                  ? options.get(0)
                  : options.isEmpty()
                      ? new Condition.Constant(false)
                      : new Condition.Junction(false, options));
    }
    // The values of two links may pair up in ways that the result does not show.
    return varying > 1 && (member.optional() || !plan.independent())
        ? all.and(Condition.Constant.UNKNOWN)
        : all;
  }
}
