package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Query;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a join says of the rows that it did not return, as a predicate for each table.
 *
 * <p>A table that is looked up by a fixed key needs none. Of the other inner tables there may be
 * one, and any number may be joined on the left. Each of those is tied to the rest by equalities,
 * whose values the result shows. For example, in
 *
 * <pre>account a JOIN entry e ON e.account = a.id WHERE a.id = 7</pre>
 *
 * every entry with {@code account = 7} is in the result, once any is.
 *
 * @param hasFixedTables an empty result may be due to one of those, and then says nothing of the
 *     rest
 */
record JoinPlan(List<Member> members, boolean hasFixedTables) {
  /**
   * A table of which the join may meet any number of rows.
   *
   * @param own the part of the condition that is about it alone
   * @param optional it is joined on the left
   * @param byKey it is joined by its key and nothing else
   */
  record Member(Source source, Condition own, List<Link> links, boolean optional, boolean byKey) {}

  /** One of a member's columns equals one of another table's. */
  record Link(Column column, Scope.Field other) {}

  /** Null for a join of any other form. */
  static @Nullable JoinPlan of(Scope scope, Query query, Dialect dialect) {
    List<Expression> inner = new ArrayList<>(conjuncts(query.where()));
    Map<Source, List<Expression>> left = new LinkedHashMap<>();
    for (int i = 0; i < scope.sources.size(); i++) {
      Query.Join join = query.joins().get(i);
      if (join.kind() == Query.JoinKind.OTHER || !scope.sources.get(i).isTraced() || scope.sources.get(i).lens != null) {
        return null;
      } else if (join.kind() == Query.JoinKind.LEFT) {
        left.put(scope.sources.get(i), conjuncts(join.on()));
      } else {
        inner.addAll(conjuncts(join.on()));
      }
    }
    List<Source> free = new ArrayList<>(scope.sources);
    free.removeAll(left.keySet());
    Set<Source> fixed = fixedByKeys(free, inner, scope);
    free.removeAll(fixed);
    if (free.size() > 1) {
      return null;
    }
    List<Member> members = new ArrayList<>();
    List<Expression> ofFree = new ArrayList<>();
    for (Expression conjunct : inner) {
      Set<Source> named = sourcesIn(conjunct, scope);
      if (named == null
          ? !free.isEmpty() || !left.isEmpty()
          : !Collections.disjoint(named, left.keySet())) {
        return null;
      }
      if (named != null && (fixed.isEmpty() || !fixed.containsAll(named))) {
        ofFree.add(conjunct);
      }
    }
    Map<Source, List<Expression>> conditions = new LinkedHashMap<>();
    free.forEach(source -> conditions.put(source, ofFree));
    conditions.putAll(left);
    for (Map.Entry<Source, List<Expression>> entry : conditions.entrySet()) {
      Member member =
          member(
              entry.getKey(), entry.getValue(), left.containsKey(entry.getKey()), scope, dialect);
      // The rows of a table that is joined to itself are recorded together.
      if (member == null
          || scope.sources.stream().filter(each -> each.name.equals(member.source().name)).count()
              > 1) {
        return null;
      }
      members.add(member);
    }
    return new JoinPlan(members, !fixed.isEmpty());
  }

  private static @Nullable Member member(
      Source source, List<Expression> conjuncts, boolean optional, Scope scope, Dialect dialect) {
    List<Expression> own = new ArrayList<>(List.of(Expression.Keyword.TRUE));
    List<Link> links = new ArrayList<>();
    for (Expression conjunct : conjuncts) {
      Link link = link(source, conjunct, scope);
      if (link != null) {
        links.add(link);
      } else if (conjunct != Expression.Keyword.TRUE) {
        own.add(conjunct);
      }
    }
    // With two links, the values that the result shows would pair up in ways that it does not.
    if (optional && links.size() != 1) {
      return null;
    }
    Expression all =
        own.size() == 1 ? own.get(0) : new Expression.Junction(true, own.subList(1, own.size()));
    boolean byKey =
        optional && own.size() == 1 && source.table.key().equals(List.of(links.get(0).column()));
    return new Member(
        source, new ConditionReader(scope, source, dialect).read(all), links, optional, byKey);
  }

  private static @Nullable Link link(Source source, Expression conjunct, Scope scope) {
    if (!(conjunct instanceof Expression.Comparison test && test.operator().equals("="))) {
      return null;
    }
    Scope.Field left = scope.field(test.left());
    Scope.Field right = scope.field(test.right());
    if (left == null || right == null || (left.source() == source) == (right.source() == source)) {
      return null;
    }
    Column own = (left.source() == source ? left : right).column();
    Scope.Field other = left.source() == source ? right : left;
    return compareAlike(own.type(), other.column().type()) ? new Link(own, other) : null;
  }

  private static boolean compareAlike(ColumnType one, ColumnType other) {
    if (one instanceof TextType first && other instanceof TextType second) {
      return first.form() == TextType.Form.VARYING
          && second.form() == first.form()
          && first.collation() == second.collation();
    }
    return one instanceof NumberType
        ? other instanceof NumberType
        : one.equals(other) && one.equals(SimpleType.of(SimpleType.Kind.UUID));
  }

  /** The tables whose keys are fixed by values, or by columns of tables whose keys are. */
  private static Set<Source> fixedByKeys(
      List<Source> sources, List<Expression> conjuncts, Scope scope) {
    Set<Source> fixed = new HashSet<>();
    for (int round = 0; round < sources.size(); round++) {
      for (Source source : sources) {
        if (source.table.key().stream()
            .allMatch(
                column ->
                    conjuncts.stream()
                        .anyMatch(
                            each -> fixes(each, new Scope.Field(source, column), scope, fixed)))) {
          fixed.add(source);
        }
      }
    }
    return fixed;
  }

  private static boolean fixes(
      Expression conjunct, Scope.Field key, Scope scope, Set<Source> fixed) {
    if (!(conjunct instanceof Expression.Comparison test && test.operator().equals("="))) {
      return false;
    }
    boolean onLeft = key.equals(scope.field(test.left()));
    Expression other = onLeft ? test.right() : test.left();
    Scope.Field field = scope.field(other);
    return (onLeft || key.equals(scope.field(test.right())))
        && (other instanceof Expression.Slot || (field != null && fixed.contains(field.source())));
  }

  private static List<Expression> conjuncts(Expression condition) {
    return condition instanceof Expression.Junction junction && junction.all()
        ? junction.parts().stream().flatMap(part -> conjuncts(part).stream()).toList()
        : List.of(condition);
  }

  /** The tables that an expression names; null if a part of it is not understood. */
  private static @Nullable Set<Source> sourcesIn(Expression expression, Scope scope) {
    Set<Source> sources = new HashSet<>();
    Deque<Expression> due = new ArrayDeque<>(List.of(expression));
    while (!due.isEmpty()) {
      Expression next = due.remove();
      Scope.Field field = scope.field(next);
      if (field != null) {
        sources.add(field.source());
      } else if (next == Expression.Keyword.UNKNOWN || next instanceof Expression.Reference) {
        return null;
      }
      due.addAll(next.operands());
    }
    return sources;
  }
}
