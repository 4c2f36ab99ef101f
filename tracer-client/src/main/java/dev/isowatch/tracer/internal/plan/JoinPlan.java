package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Query;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a join says of the rows that it did not return, as a predicate for each table.
 *
 * <p>The tables are put in an order, and are tied by equalities whose values the result shows. A
 * table that is looked up by its key needs no predicate. For example, in
 *
 * <pre>account a JOIN entry e ON e.account = a.id WHERE a.owner = 'Ann'</pre>
 *
 * let the result show account 7. It then has every entry with {@code account = 7}. Of Ann's other
 * accounts it is undecided whether they have entries, so if the verifier knows of one, the query
 * counts as unchecked.
 *
 * @param independent the equalities form a tree, and nothing else ties the inner tables
 * @param finest the table from which all others are looked up by key, if there is one
 */
record JoinPlan(List<Member> members, boolean independent, @Nullable Source finest) {
  /**
   * One table.
   *
   * @param own the part of the condition that is about it alone
   * @param implied the values that its links hand on to it from the others' conditions
   * @param optional it is joined on the left
   * @param byKey values, and the columns of one earlier table, fix its key
   */
  record Member(
      Source source,
      Condition own,
      Condition implied,
      List<Link> links,
      boolean optional,
      boolean byKey) {}

  /** One of a member's columns equals one of another table's, which may come {@code earlier}. */
  record Link(Column column, Scope.Field other, boolean earlier) {}

  /** Null for a join of any other form. */
  static @Nullable JoinPlan of(Scope scope, Query query, Cut cut) {
    List<Expression> ties = new ArrayList<>(query.where().conjuncts());
    List<Source> inner = new ArrayList<>();
    Map<Source, List<Expression>> left = new LinkedHashMap<>();
    for (int i = 0; i < scope.sources.size(); i++) {
      Query.Join join = query.joins().get(i);
      if (join.kind() == Query.JoinKind.OTHER) {
        return null;
      }
      if (join.kind() == Query.JoinKind.LEFT) {
        left.put(scope.sources.get(i), join.on().conjuncts());
      } else {
        inner.add(scope.sources.get(i));
        ties.addAll(join.on().conjuncts());
      }
    }
    JoinGraph graph = new JoinGraph(scope, inner, ties);
    List<Member> members =
        graph.members(
            cut.limit() == null || cut.sortedBy() == null ? null : cut.sortedBy().source());
    left.forEach((source, on) -> members.add(graph.optional(source, on)));
    // The rows of a table that is joined to itself are recorded together.
    boolean twice =
        members.stream()
            .anyMatch(
                member ->
                    (member.optional() || !member.byKey())
                        && scope.sources.stream()
                                .filter(each -> each.name.equals(member.source().name))
                                .count()
                            > 1);
    return twice
        ? null
        : new JoinPlan(members, graph.isTree(), left.isEmpty() ? graph.finest() : null);
  }

  /** Whether a result with a row in it needs no predicate. */
  boolean isAllByKey() {
    return members.stream().allMatch(member -> member.byKey() && !member.optional());
  }
}
