package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Condition;
import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import dev.isowatch.tracer.internal.sql.Query;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A view, a query of WITH or a query in FROM that only picks rows and columns of one table. Reading
 * it is reading that table, under one more condition.
 *
 * @param columns by the names that it gives them, in its order
 * @param tested the columns that its condition names
 * @param span its tokens in the statement; null for a view
 */
record Lens(
    Relation table,
    Map<String, Column> columns,
    Condition condition,
    Set<Column> tested,
    @Nullable Span span) {
  /** Null for a view that does more, or whose definition is not known. */
  static @Nullable Lens ofView(Planner planner, Relation view) {
    Relation.Definition definition = view.definition();
    if (definition == null) {
      return null;
    }
    SqlText text = SqlText.of(definition.sql(), definition.lexicon());
    // Its table is the one that the catalog names, whatever this session's path would find.
    List<String> path =
        view.follows(Action.Kind.READ).actions().stream()
            .filter(action -> action.kind() == Action.Kind.READ)
            .map(Action::schema)
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    try {
      return text.isDoubtful() || path.size() != 1
          ? null
          : of(new Scope(planner, path, text.slots()), text.all(), null);
    } catch (NotUnderstood e) {
      return null;
    }
  }

  static Lens ofQuery(Planner planner, Span query) throws NotUnderstood {
    return of(new Scope(planner), query, query);
  }

  private static Lens of(Scope scope, Span text, @Nullable Span span) throws NotUnderstood {
    Query query = Query.parse(text);
    require(
        query.joins().size() == 1
            && query.picksRows()
            && query.order().isEmpty()
            && !QueryPlanner.hasSubquery(text));
    Source source = scope.add(query.joins().get(0).table());
    require(source.isTraced() && !source.rowSecured);
    Map<String, Column> columns = new LinkedHashMap<>();
    List<Span> entries = query.list().split(",");
    for (int i = 0; i < entries.size(); i++) {
      Item item = query.items().get(i);
      Scope.Field field = scope.field(item.value());
      require(item.star() || field != null);
      for (Column column : field == null ? source.starred() : List.of(field.column())) {
        Name alias =
            item.label() == null ? null : Name.at(entries.get(i), entries.get(i).size() - 1);
        require(columns.put(alias == null ? column.name() : alias.last(), column) == null);
      }
    }
    Condition condition =
        new ConditionReader(scope, source, text.text().lexicon().dialect()).read(query.where());
    return new Lens(
        source.table,
        columns,
        condition,
        scope.mentioned(source, text.after(query.list().to() - text.from())),
        span);
  }

  private static void require(boolean understood) throws NotUnderstood {
    if (!understood) {
      throw new NotUnderstood(Unfollowed.SUBQUERY);
    }
  }
}
