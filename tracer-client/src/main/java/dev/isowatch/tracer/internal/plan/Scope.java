package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Operand;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Expression;
import dev.isowatch.tracer.internal.sql.Item;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.NotUnderstood;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.TableReference;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The tables of one statement, and what its names mean among them. */
final class Scope {
  /** A column of one source. */
  record Field(Source source, Column column) {}

  final List<Source> sources = new ArrayList<>();

  /** A table that was sought in vain, in lower case. */
  @Nullable String missingTable;

  /** A schema that must be read before a table can be sought in it. */
  @Nullable String unreadSchema;

  private final Planner planner;

  private final List<String> path;

  /** For a view's text, its literals; else null. */
  private final @Nullable List<Object> fixedSlots;

  Scope(Planner planner) {
    this(planner, planner.session.path(), null);
  }

  Scope(Planner planner, List<String> path, @Nullable List<Object> fixedSlots) {
    this.planner = planner;
    this.path = path;
    this.fixedSlots = fixedSlots;
  }

  Dialect dialect() {
    return planner.dialect;
  }

  /** The value that an expression stands for. */
  Operand operand(Expression expression) {
    Operand operand = Operand.of(expression);
    return fixedSlots == null ? operand.at(planner.session.zone()) : operand.fixedTo(fixedSlots);
  }

  /** Adds a table that a query reads, and looks through it if it is a {@link Lens}. */
  Source addForReading(TableReference reference) throws NotUnderstood {
    Span query = reference.query();
    Lens lens =
        query != null ? Lens.ofQuery(planner, query) : Lens.ofView(planner, find(reference.name()));
    return lens == null ? add(reference) : add(lens.table(), reference, lens);
  }

  Source add(TableReference reference) throws NotUnderstood {
    if (reference.query() != null) {
      throw new NotUnderstood(Unfollowed.SUBQUERY);
    }
    return add(find(reference.name()), reference, null);
  }

  private Source add(Relation table, TableReference reference, @Nullable Lens lens) {
    Source source =
        new Source(table, reference, planner.traceName(table), planner.session.rights(), lens);
    sources.add(source);
    return source;
  }

  private Relation find(Name name) throws NotUnderstood {
    SessionState session = planner.session;
    String qualifier = name.qualifier();
    if (planner.dialect == Dialect.SQLITE && "main".equalsIgnoreCase(qualifier)) {
      qualifier = "";
    }
    // In MySQL a temporary table belongs to a database, and so can have a qualified name.
    boolean temporary =
        session.temporaries().contains(name.folded())
            && (qualifier == null || planner.dialect != Dialect.POSTGRESQL);
    // PostgreSQL looks among its own tables before all others.
    boolean system =
        qualifier == null
            ? planner.dialect == Dialect.POSTGRESQL && name.last().startsWith("pg_")
            : planner.catalog.isSystemSchema(qualifier);
    if (temporary || system) {
      throw new NotUnderstood(Unfollowed.UNKNOWN_TABLE);
    }
    boolean caseMatters = !session.is(SessionState.Mode.TABLE_NAMES_IGNORE_CASE);
    for (String schema : qualifier == null ? path : List.of(qualifier)) {
      if (!planner.catalog.hasRead(schema)) {
        unreadSchema = schema;
        throw new NotUnderstood(Unfollowed.UNKNOWN_TABLE);
      }
      Relation table = planner.catalog.find(schema, name.last(), caseMatters);
      if (table != null) {
        return table;
      }
    }
    missingTable = name.folded();
    throw new NotUnderstood(Unfollowed.UNKNOWN_TABLE);
  }

  /** The column that an expression is, or null. */
  @Nullable Field field(Expression expression) {
    return expression instanceof Expression.Reference reference ? field(reference.name()) : null;
  }

  /** The column that a name means, or null if it means none or several. */
  @Nullable Field field(Name name) {
    Field found = null;
    for (Source source : sources) {
      Column column = qualifies(name, 1, source) ? column(source, name.last()) : null;
      if (column != null && found != null) {
        return null;
      }
      found = column == null ? found : new Field(source, column);
    }
    return found;
  }

  /** The sources that a star stands for. */
  List<Source> of(Item star) {
    Name table = star.table();
    return sources.stream().filter(each -> table == null || qualifies(table, 0, each)).toList();
  }

  /** Whether a name, without its last {@code skipped} parts, is empty or names a source. */
  boolean qualifies(Name name, int skipped, Source source) {
    int parts = name.partCount() - skipped;
    return parts == 0
        || (parts <= 2
            && sameName(name.fromEnd(skipped), source.reference.label().last())
            && (parts == 1 || sameName(name.fromEnd(skipped + 1), source.table.schema())));
  }

  /**
   * The columns of a source that some tokens name. A name of a subquery's own may be taken for one.
   */
  Set<Column> mentioned(Source source, Span span) {
    Set<Column> columns = new HashSet<>();
    for (int at = 0; at < span.size(); at++) {
      Name name = span.is(at - 1, ".") || span.is(at - 1, "as") ? null : Name.at(span, at);
      if (name != null && !span.is(at + name.length(), "(") && !span.is(at + name.length(), ".")) {
        Column column = qualifies(name, 1, source) ? column(source, name.last()) : null;
        if (column != null) {
          columns.add(column);
        }
      }
    }
    return columns;
  }

  /** Whether a select list uses a source's row as one value, as in {@code to_json(t)}. */
  boolean usesWholeRow(Source source, Span list) {
    for (int at = 0; planner.dialect == Dialect.POSTGRESQL && at < list.size(); at++) {
      Name name = list.is(at - 1, ".") || list.is(at - 1, "as") ? null : Name.at(list, at);
      if (name != null && qualifies(name, 0, source) && field(name) == null) {
        return true;
      }
    }
    return false;
  }

  private @Nullable Column column(Source source, String name) {
    List<Column> found = new ArrayList<>(1);
    if (source.lens == null) {
      source.table.columns().stream()
          .filter(column -> sameColumn(column.name(), name))
          .forEach(found::add);
    } else {
      source.lens.columns().entrySet().stream()
          .filter(entry -> sameColumn(entry.getKey(), name))
          .map(Map.Entry::getValue)
          .forEach(found::add);
    }
    return found.size() == 1 ? found.get(0) : null;
  }

  private boolean sameColumn(String one, String other) {
    return planner.dialect == Dialect.POSTGRESQL ? one.equals(other) : one.equalsIgnoreCase(other);
  }

  private boolean sameName(String one, String other) {
    return planner.session.is(SessionState.Mode.TABLE_NAMES_IGNORE_CASE)
        ? one.equalsIgnoreCase(other)
        : one.equals(other);
  }
}
