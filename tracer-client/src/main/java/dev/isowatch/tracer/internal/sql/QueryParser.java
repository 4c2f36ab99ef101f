package dev.isowatch.tracer.internal.sql;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.internal.Unfollowed;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a SELECT clause by clause, and gives up at the first word that it does not know. */
final class QueryParser {
  /** The words that end a clause, those of clauses that are not understood included. */
  private static final Set<String> CLAUSES =
      Set.of(
          ("connect except fetch for from group having intersect into limit lock minus offset"
                  + " option order procedure qualify union where window with {")
              .split(" ", -1));

  private static final Set<String> END_OF_ON =
      Stream.concat(
              CLAUSES.stream(),
              Stream.of(
                  ",",
                  "cross",
                  "full",
                  "inner",
                  "join",
                  "left",
                  "natural",
                  "on",
                  "right",
                  "straight_join",
                  "using"))
          .collect(Collectors.toUnmodifiableSet());

  /** MySQL's modifiers that leave the rows as they are. */
  private static final Set<String> MODIFIERS =
      Set.of(
          ("high_priority sql_big_result sql_buffer_result sql_cache sql_calc_found_rows"
                  + " sql_no_cache sql_small_result straight_join")
              .split(" ", -1));

  private static final Set<String> ROWS = Set.of("row", "rows");

  private record Named(String name, Span query) {}

  private final Map<String, Named> named = new HashMap<>();
  private final Tokens tokens;
  private final Dialect dialect;
  private boolean distinct;
  private boolean groups;
  private @Nullable Expression limit;
  private @Nullable Expression offset;
  private boolean skipsRows;
  private LockMode lock = LockMode.NONE;
  private List<Name> lockedTables = List.of();

  QueryParser(Span statement) {
    this.tokens = new Tokens(statement);
    this.dialect = statement.text().lexicon().dialect();
  }

  Query parse() throws NotUnderstood {
    with();
    tokens.expect("select");
    modifiers();
    Span list = tokens.until(CLAUSES);
    Tokens.require(!list.isEmpty());
    List<Query.Join> joins = tokens.take("from") ? joins() : List.of();
    Expression where =
        tokens.take("where")
            ? ExpressionParser.parse(tokens.until(CLAUSES))
            : Expression.Keyword.TRUE;
    List<Expression> grouping = List.of();
    if (tokens.take("group", "by")) {
      groups = true;
      grouping =
          tokens.until(CLAUSES).split(",").stream().map(entry -> order(entry).value()).toList();
    }
    if (tokens.take("having")) {
      groups = true;
      tokens.until(CLAUSES);
    }
    boolean ordered = tokens.take("order", "by");
    Span order = ordered ? tokens.until(CLAUSES) : list.part(0, 0);
    while (!tokens.atEnd()) {
      Tokens.require(limit() || lock());
    }
    return new Query(
        list,
        Item.parseList(list),
        joins,
        where,
        distinct,
        groups,
        grouping,
        ordered ? order.split(",").stream().map(QueryParser::order).toList() : List.of(),
        order,
        limit,
        offset,
        skipsRows,
        lock,
        lockedTables);
  }

  /** One query of WITH may not use another, nor be recursive, nor rename its columns. */
  private void with() throws NotUnderstood {
    if (!tokens.take("with")) {
      return;
    }
    do {
      Name name = tokens.name();
      tokens.expect("as");
      Span query = tokens.bracket();
      Tokens.require(query.is(0, "select"));
      named.put(name.folded(), new Named(name.last(), query));
    } while (tokens.take(","));
    for (Named each : named.values()) {
      Tokens.require(!SessionSettings.names(each.query(), named.keySet()));
    }
  }

  private void modifiers() throws NotUnderstood {
    while (true) {
      if (tokens.take("distinct", "on")) {
        groups = true;
        tokens.bracket();
      } else if (tokens.take("distinct") || (dialect.isMySql() && tokens.take("distinctrow"))) {
        distinct = true;
      } else if (!tokens.take("all") && !(dialect.isMySql() && tokens.takeAny(MODIFIERS))) {
        break;
      }
    }
    boolean known = dialect.isMySql() || dialect == Dialect.POSTGRESQL;
    Tokens.require(
        !tokens.sees("unique")
            && (known || Stream.of("top", "first", "skip").noneMatch(tokens::sees)));
  }

  private List<Query.Join> joins() throws NotUnderstood {
    List<Query.Join> joins = new ArrayList<>();
    for (Query.JoinKind kind = Query.JoinKind.INNER; kind != null; kind = joinKind()) {
      if (tokens.sees("(") && !tokens.sees("(", "select")) {
        throw new NotUnderstood(Unfollowed.SUBQUERY);
      }
      TableReference table = TableReference.parse(tokens);
      Tokens.require(
          table.query() == null || !SessionSettings.names(table.query(), named.keySet()));
      if (table.query() == null
          && table.name().partCount() == 1
          && named.containsKey(table.name().folded())) {
        Named its = requireNonNull(named.get(table.name().folded()));
        Tokens.require(its.name().equals(table.name().last()));
        table = new TableReference(table.name(), table.alias(), its.query());
      }
      Expression on =
          tokens.take("on")
              ? ExpressionParser.parse(tokens.until(END_OF_ON))
              : Expression.Keyword.TRUE;
      joins.add(new Query.Join(kind, table, on));
    }
    return joins;
  }

  private Query.@Nullable JoinKind joinKind() throws NotUnderstood {
    if (tokens.take(",")
        || tokens.take("join")
        || tokens.take("inner", "join")
        || tokens.take("cross", "join")
        || tokens.take("straight_join")) {
      return Query.JoinKind.INNER;
    }
    boolean left = tokens.take("left");
    if (!left && !tokens.take("right") && !tokens.take("full")) {
      return null;
    }
    tokens.take("outer");
    tokens.expect("join");
    return left ? Query.JoinKind.LEFT : Query.JoinKind.OTHER;
  }

  private static Query.Order order(Span entry) {
    int end = entry.size() - (entry.is(entry.size() - 2, "nulls") ? 2 : 0);
    boolean descending = entry.is(end - 1, "desc");
    end -= descending || entry.is(end - 1, "asc") ? 1 : 0;
    return new Query.Order(ExpressionParser.parse(entry.part(0, end)), !descending);
  }

  private boolean limit() throws NotUnderstood {
    if (tokens.take("limit")) {
      limit = tokens.take("all") ? null : ExpressionParser.parse(tokens.one());
      if (tokens.take(",")) {
        offset = limit;
        limit = ExpressionParser.parse(tokens.one());
      }
    } else if (tokens.take("offset")) {
      offset = ExpressionParser.parse(tokens.one());
      tokens.takeAny(ROWS);
    } else if (tokens.take("fetch", "first") || tokens.take("fetch", "next")) {
      // Without a number it is one row; an unknown limit claims less.
      limit =
          tokens.takeAny(ROWS) ? Expression.Keyword.UNKNOWN : ExpressionParser.parse(tokens.one());
      tokens.takeAny(ROWS);
      tokens.expect("only");
    } else {
      return false;
    }
    return true;
  }

  private boolean lock() throws NotUnderstood {
    if (tokens.take("for", "read", "only")) {
      return true;
    }
    Tokens.require(lock == LockMode.NONE);
    if (tokens.take("for", "update") || tokens.take("for", "no", "key", "update")) {
      lock = LockMode.EXCLUSIVE;
    } else if (tokens.take("for", "share") || tokens.take("lock", "in", "share", "mode")) {
      lock = LockMode.SHARE;
    } else if (tokens.take("for", "key", "share")) {
      lock = LockMode.KEY_SHARE;
    } else {
      return false;
    }
    lockedTables = tokens.take("of") ? tokens.names() : List.of();
    skipsRows = tokens.take("skip", "locked");
    if (!tokens.take("nowait") && tokens.take("wait")) {
      tokens.one();
    }
    return true;
  }
}
