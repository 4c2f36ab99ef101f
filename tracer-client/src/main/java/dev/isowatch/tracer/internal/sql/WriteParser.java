package dev.isowatch.tracer.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads a write clause by clause, and gives up at the first word that it does not know. */
final class WriteParser {
  /** The words that end a clause, those of clauses that are not understood included. */
  private static final Set<String> CLAUSES =
      Set.of(
          "where", "from", "order", "limit", "fetch", "returning", "on", "option", "output", "{");

  private static final Set<String> MODIFIERS = Set.of("low_priority", "high_priority", "quick");

  private final Tokens tokens;
  private final Dialect dialect;
  private @Nullable List<Name> columns;
  private List<List<Expression>> tuples = List.of();
  private Write.OnConflict onConflict = Write.OnConflict.FAIL;
  private List<Name> conflictColumns = List.of();
  private List<Write.Assignment> sets = List.of();
  private Span setSpan;
  private Expression where = Expression.Keyword.TRUE;
  private Span whereSpan;
  private boolean readsOtherRows;
  private @Nullable Span query;
  private boolean limited;

  WriteParser(Span statement) {
    this.tokens = new Tokens(statement);
    this.dialect = statement.text().lexicon().dialect();
    this.setSpan = statement.part(0, 0);
    this.whereSpan = setSpan;
  }

  Write parse() throws NotUnderstood {
    String verb = tokens.one().word(0);
    while (dialect.isMySql() && tokens.takeAny(MODIFIERS)) {
      // They only say who goes first.
    }
    Write.Kind kind =
        switch (verb) {
          case "update" -> Write.Kind.UPDATE;
          case "delete" -> Write.Kind.DELETE;
          default -> Write.Kind.INSERT;
        };
    TableReference table = kind == Write.Kind.INSERT ? insert(verb) : change(kind);
    List<Item> returning = null;
    if (tokens.take("returning")) {
      returning = Item.parseList(tokens.until(Set.of("into", "order", "limit")));
    }
    Tokens.require(tokens.atEnd());
    return new Write(
        kind,
        table,
        columns,
        tuples,
        onConflict,
        conflictColumns,
        sets,
        setSpan,
        where,
        whereSpan,
        readsOtherRows,
        query,
        limited,
        returning);
  }

  private TableReference change(Write.Kind kind) throws NotUnderstood {
    Tokens.require(kind == Write.Kind.UPDATE || tokens.take("from"));
    Tokens.require(!tokens.sees("ignore") && !tokens.sees("or"));
    TableReference table = TableReference.parse(tokens);
    Tokens.require(table.query() == null);
    if (kind == Write.Kind.UPDATE) {
      tokens.expect("set");
      sets = assignments();
    }
    if (dialect == Dialect.POSTGRESQL
        && tokens.take(kind == Write.Kind.UPDATE ? "from" : "using")) {
      readsOtherRows = true;
      tokens.until(Set.of("where", "returning"));
    }
    Span rest = tokens.rest();
    if (tokens.take("where")) {
      Tokens.require(!tokens.sees("current", "of"));
      Span condition = tokens.until(CLAUSES);
      where = readsOtherRows ? Expression.Keyword.UNKNOWN : ExpressionParser.parse(condition);
      whereSpan = rest.part(0, 1 + condition.size());
    } else if (readsOtherRows) {
      where = Expression.Keyword.UNKNOWN;
    }
    if (tokens.take("order", "by")) {
      tokens.until(CLAUSES);
    }
    if (tokens.take("limit") || tokens.take("fetch")) {
      limited = true;
      tokens.until(CLAUSES);
    }
    return table;
  }

  private TableReference insert(String verb) throws NotUnderstood {
    if (verb.equals("replace") || tokens.take("or", "replace")) {
      onConflict = Write.OnConflict.REPLACE;
    } else if (tokens.take("ignore") || tokens.take("or", "ignore")) {
      onConflict = Write.OnConflict.IGNORE;
    } else {
      Tokens.require(verb.equals("insert") || (verb.equals("merge") && dialect == Dialect.H2));
    }
    Tokens.require(tokens.take("into") || (dialect.isMySql() && !tokens.sees("delayed")));
    Name name = tokens.name();
    Tokens.require(name.partCount() <= 2);
    TableReference table = new TableReference(name, tokens.take("as") ? tokens.name() : null);
    if (tokens.sees("(") && !tokens.sees("(", "select") && !tokens.sees("(", "(")) {
      columns = names(tokens.bracket());
    }
    if (verb.equals("merge")) {
      tokens.expect("key");
      onConflict = Write.OnConflict.MERGE;
      conflictColumns = names(tokens.bracket());
    }
    tokens.take("overriding", "system", "value");
    rows();
    conflict();
    return table;
  }

  private void rows() throws NotUnderstood {
    if (tokens.take("default", "values")) {
      columns = List.of();
      tuples = List.of(List.of());
    } else if (tokens.take("values") || tokens.take("value")) {
      tuples = new ArrayList<>();
      do {
        Span tuple = tokens.bracket();
        tuples.add(
            tuple.isEmpty()
                ? List.of()
                : tuple.split(",").stream().map(ExpressionParser::parse).toList());
      } while (tokens.take(","));
      if (dialect.isMySql() && tokens.take("as")) {
        tokens.name();
      }
    } else if (dialect.isMySql() && tokens.take("set")) {
      List<Write.Assignment> given = assignments();
      columns = given.stream().map(Write.Assignment::column).toList();
      tuples = List.of(given.stream().map(Write.Assignment::value).toList());
    } else {
      Tokens.require(tokens.sees("select") || tokens.sees("with") || tokens.sees("("));
      Span rest = tokens.rest();
      while (!tokens.atEnd()
          && !tokens.sees("returning")
          && !tokens.sees("on", "conflict")
          && !tokens.sees("on", "duplicate")) {
        tokens.one();
      }
      fromQuery(rest.part(0, rest.size() - tokens.rest().size()));
    }
  }

  /**
   * A query of no table gives one row if its condition holds, as in {@code SELECT 1 WHERE NOT
   * EXISTS}.
   */
  private void fromQuery(Span text) {
    query = text;
    readsOtherRows = true;
    Query source = text.is(0, "select") ? Query.parseOrNull(text) : null;
    if (source == null
        || !source.readsNoTable()
        || !source.picksRows()
        || source.items().stream().anyMatch(Item::star)) {
      return;
    }
    readsOtherRows = false;
    where = source.where();
    // Elsewhere a function in the list may make several rows of it.
    if (dialect.isMySql() && tokens.atEnd()) {
      tuples = List.of(source.items().stream().map(Item::computed).toList());
      limited = true;
    }
  }

  private void conflict() throws NotUnderstood {
    if (!tokens.take("on")) {
      return;
    }
    Tokens.require(onConflict == Write.OnConflict.FAIL);
    if (!tokens.take("duplicate", "key", "update")) {
      tokens.expect("conflict");
      Span target = tokens.until(Set.of("do"));
      // A target that is more than a list of columns is taken for some other unique index.
      if (target.isBracketed()
          && target.inside(0).split(",").stream().allMatch(each -> each.size() == 1)) {
        conflictColumns = names(target.inside(0));
      }
      if (tokens.take("do", "nothing")) {
        onConflict = Write.OnConflict.SKIP;
        return;
      }
      tokens.expect("do", "update", "set");
    }
    onConflict = Write.OnConflict.UPDATE;
    sets = assignments();
    if (tokens.take("where")) {
      limited = true;
      whereSpan = tokens.until(CLAUSES);
    }
  }

  private List<Write.Assignment> assignments() throws NotUnderstood {
    setSpan = tokens.until(CLAUSES);
    List<Write.Assignment> assignments = new ArrayList<>();
    for (Span entry : setSpan.split(",")) {
      Tokens one = new Tokens(entry);
      boolean several = one.sees("(");
      List<Name> names = several ? names(one.bracket()) : List.of(one.name());
      boolean element = one.sees("[");
      while (one.sees("[")) {
        one.one();
      }
      one.expect("=");
      Expression value =
          several || element ? Expression.Keyword.UNKNOWN : ExpressionParser.parse(one.rest());
      names.forEach(name -> assignments.add(new Write.Assignment(name, value)));
    }
    return assignments;
  }

  private static List<Name> names(Span list) throws NotUnderstood {
    Tokens names = new Tokens(list);
    List<Name> all = list.isEmpty() ? List.of() : names.names();
    Tokens.require(names.atEnd());
    return all;
  }
}
