package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.sql.Expression;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How the conditions of a join tie its inner tables to each other. */
final class JoinGraph {
  private final Scope scope;
  private final List<Source> inner;
  private final List<Expression> conjuncts;

  JoinGraph(Scope scope, List<Source> inner, List<Expression> conjuncts) {
    this.scope = scope;
    this.inner = inner;
    this.conjuncts = conjuncts.stream().filter(each -> each != Expression.Keyword.TRUE).toList();
  }

  /**
   * The inner tables, each after those from which it is reached. {@code preferred} begins if
   * nothing is looked up by values alone.
   */
  List<JoinPlan.Member> members(@Nullable Source preferred) {
    List<JoinPlan.Member> members = new ArrayList<>();
    List<Source> placed = new ArrayList<>();
    while (placed.size() < inner.size()) {
      Source next =
          inner.stream()
              .filter(each -> !placed.contains(each))
              .max(Comparator.comparingInt(each -> rank(each, placed, preferred)))
              .orElseThrow();
      List<Expression> own = new ArrayList<>();
      for (Expression conjunct : conjuncts) {
        Set<Source> named = innerSourcesIn(conjunct);
        if (named == null) {
          own.add(Expression.Keyword.UNKNOWN);
        } else if (named.isEmpty()
            || (named.contains(next) && link(next, conjunct, placed) == null)) {
          own.add(conjunct);
        }
      }
      List<JoinPlan.Link> links = links(next, placed);
      members.add(
          new JoinPlan.Member(
              next,
              read(next, own),
              implied(links),
              links,
              false,
              isByKey(next, conjuncts, placed)));
      placed.add(next);
    }
    return members;
  }

  private int rank(Source source, List<Source> placed, @Nullable Source preferred) {
    boolean filtered =
        conjuncts.stream().anyMatch(each -> Set.of(source).equals(innerSourcesIn(each)));
    // Of two tables with conditions, the one that the other refers to has fewer rows to leave
    // undecided.
    boolean referred = isByKey(source, conjuncts, inner);
    return (isByKey(source, conjuncts, placed) ? 32 : 0)
        + (links(source, placed).stream().anyMatch(JoinPlan.Link::earlier) ? 16 : 0)
        + (source == preferred ? 8 : 0)
        + (filtered ? 4 : 0)
        + (referred == filtered ? 2 : 0);
  }

  /** A table that is joined on the left by this condition. */
  JoinPlan.Member optional(Source source, List<Expression> on) {
    List<Expression> own = new ArrayList<>();
    List<JoinPlan.Link> links = new ArrayList<>();
    for (Expression conjunct : on) {
      JoinPlan.Link link = link(source, conjunct, scope.sources);
      if (link != null) {
        links.add(link);
      } else {
        own.add(conjunct);
      }
    }
    // WHERE may drop any of its rows from the result.
    if (conjuncts.stream().anyMatch(each -> innerSourcesIn(each) == null)) {
      own.add(Expression.Keyword.UNKNOWN);
    }
    return new JoinPlan.Member(
        source,
        read(source, own),
        new Condition.Constant(true),
        links,
        true,
        isByKey(source, on, scope.sources));
  }

  /**
   * Whether each inner table has at most one link to those before it, and nothing else ties any.
   */
  boolean isTree() {
    return members(null).stream()
            .allMatch(member -> member.links().stream().filter(JoinPlan.Link::earlier).count() <= 1)
        && conjuncts.stream()
            .allMatch(
                each -> {
                  Set<Source> named = innerSourcesIn(each);
                  return named != null
                      && (named.size() <= 1 || link(named.iterator().next(), each, inner) != null);
                });
  }

  /** The inner table from which all others are looked up by key, or null. */
  @Nullable Source finest() {
    for (Source source : inner) {
      List<Source> reached = new ArrayList<>(List.of(source));
      for (int round = 1; round < inner.size(); round++) {
        inner.stream()
            .filter(each -> !reached.contains(each) && isByKey(each, conjuncts, reached))
            .findFirst()
            .ifPresent(reached::add);
      }
      if (reached.size() == inner.size()) {
        return source;
      }
    }
    return null;
  }

  private Condition read(Source source, List<Expression> own) {
    return new ConditionReader(scope, source, scope.dialect())
        .read(own.isEmpty() ? Expression.Keyword.TRUE : new Expression.Junction(true, own));
  }

  private Condition implied(List<JoinPlan.Link> links) {
    Condition all = new Condition.Constant(true);
    for (JoinPlan.Link link : links) {
      for (Expression conjunct : conjuncts) {
        if (equated(link.other(), conjunct) instanceof Expression.Slot value) {
          all = all.and(new Condition.Comparison(link.column(), "=", scope.operand(value)));
        }
      }
    }
    return all;
  }

  private List<JoinPlan.Link> links(Source source, List<Source> earlier) {
    return conjuncts.stream()
        .filter(each -> innerSourcesIn(each) != null)
        .map(each -> link(source, each, earlier))
        .filter(Objects::nonNull)
        .toList();
  }

  private JoinPlan.@Nullable Link link(Source source, Expression conjunct, List<Source> earlier) {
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
    return compareAlike(own.type(), other.column().type())
        ? new JoinPlan.Link(own, other, earlier.contains(other.source()))
        : null;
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

  /** Whether values, and the columns of at most one of these tables, fix a table's key. */
  private boolean isByKey(Source source, List<Expression> tests, List<Source> from) {
    return Stream.concat(Stream.of(source), from.stream())
        .anyMatch(
            one ->
                source.table.key().stream()
                    .allMatch(
                        column ->
                            tests.stream()
                                .anyMatch(
                                    test -> {
                                      Expression value =
                                          equated(new Scope.Field(source, column), test);
                                      Scope.Field field = scope.field(value);
                                      return value instanceof Expression.Slot
                                          || (field != null
                                              && field.source() == one
                                              && one != source);
                                    })));
  }

  /** What a conjunct sets a column equal to; unknown if it does not. */
  private Expression equated(Scope.Field field, Expression conjunct) {
    if (!(conjunct instanceof Expression.Comparison test && test.operator().equals("="))) {
      return Expression.Keyword.UNKNOWN;
    }
    return field.equals(scope.field(test.left()))
        ? test.right()
        : field.equals(scope.field(test.right())) ? test.left() : Expression.Keyword.UNKNOWN;
  }

  /**
   * The tables that an expression names; null if one is not inner, or if a part is not understood.
   */
  private @Nullable Set<Source> innerSourcesIn(Expression expression) {
    Set<Source> sources = new HashSet<>();
    Deque<Expression> due = new ArrayDeque<>(List.of(expression));
    while (!due.isEmpty()) {
      Expression next = due.remove();
      Scope.Field field = scope.field(next);
      if (field != null) {
        sources.add(field.source());
      } else if (next == Expression.Keyword.UNKNOWN
          || next instanceof Expression.Reference
          || next instanceof Expression.Subquery
          || next instanceof Expression.Exists) {
        return null;
      }
      due.addAll(next.operands());
    }
    return inner.containsAll(sources) ? sources : null;
  }
}
