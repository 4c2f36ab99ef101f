package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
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
          if (field.source() == source && seen.size() <= MOST_VALUES) {
            seen.add(Objects.requireNonNullElse(values[field.column().position()], Value.UNKNOWN));
          }
        });
  }

  /** Whether each row of the first table makes at most one row of the result. */
  boolean isOneToOne() {
    return plan.members().stream().allMatch(member -> !member.optional() || member.byKey());
  }

  /**
   * For each table that needs one, the condition of which the whole result has every row; null if
   * one of them cannot be said.
   */
  @Nullable Map<Source, String> conditions(boolean empty) {
    if (empty && plan.hasFixedTables()) {
      return null;
    }
    Map<Source, String> conditions = new LinkedHashMap<>();
    for (JoinPlan.Member member : plan.members()) {
      if (member.optional()
          && (empty || (member.byKey() && !unmatched.contains(member.source())))) {
        continue;
      }
      String text = condition(member);
      if (text == null) {
        return null;
      }
      conditions.put(member.source(), text);
    }
    return conditions;
  }

  private @Nullable String condition(JoinPlan.Member member) {
    List<Condition> parts = new ArrayList<>(member.own().conjuncts());
    for (JoinPlan.Link link : member.links()) {
      Set<Value> values = requireNonNull(linked.get(link.other()));
      if (values.size() > (member.optional() ? MOST_VALUES : 1) || values.contains(Value.UNKNOWN)) {
        return null;
      }
      List<Condition> options = new ArrayList<>();
      for (Value value : values) {
        String text = value.text();
        if (text != null) {
          Object bound = link.column().type() instanceof NumberType ? new BigDecimal(text) : text;
          options.add(new Condition.Comparison(link.column(), "=", Operand.constant(bound)));
        }
      }
      parts.add(
          options.size() == 1
              ? options.get(0)
              : options.isEmpty()
                  ? new Condition.Constant(false)
                  : new Condition.Junction(false, options));
    }
    if (parts.size() > 1) {
      parts.remove(new Condition.Constant(true));
    }
    return new Condition.Junction(true, parts).text(slots, "");
  }
}
