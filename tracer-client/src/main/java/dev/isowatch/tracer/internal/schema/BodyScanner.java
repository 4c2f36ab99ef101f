package dev.isowatch.tracer.internal.schema;

import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.TemporaryTables;
import dev.isowatch.tracer.internal.sql.Token;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds what some tokens may do, without parsing them. It errs on one side only: a word that might
 * name a table or a routine is taken to.
 */
final class BodyScanner {
  private static final Set<String> DDL =
      Set.of("create", "alter", "drop", "truncate", "rename", "refresh", "import");
  private static final Set<String> CONTROL =
      Set.of(
          "commit",
          "rollback",
          "savepoint",
          "start",
          "xa",
          "lock",
          "unlock",
          "flush",
          "analyze",
          "optimize",
          "repair",
          "grant",
          "revoke");

  /** Words after which a routine's next statement begins. */
  private static final Set<String> BEFORE_STATEMENT =
      Set.of("begin", "atomic", "then", "else", "do", "loop", "repeat");

  /** Words of a write that come before its table. */
  private static final Set<String> BEFORE_TABLE =
      Set.of(
          "into",
          "from",
          "only",
          "table",
          "ignore",
          "or",
          "replace",
          "low_priority",
          "high_priority",
          "delayed",
          "quick");

  /** Before one of these, UPDATE is part of another clause. */
  private static final Set<String> NOT_AN_UPDATE = Set.of("for", "key", "on");

  private static final Set<String> BEFORE_RELATION =
      Set.of("from", "join", "using", "table", "update");

  /** PostgreSQL's built-in functions that run a query given as text. */
  private static final Pattern RUNS_TEXT = Pattern.compile("query_to_xml.*|ts_stat|ts_rewrite");

  private static final Set<String> DIAGNOSTICS =
      Set.of(
          "row_count",
          "found_rows",
          "diagnostics",
          "warnings",
          "errors",
          "warning_count",
          "error_count");

  private final Span all;
  private final Dialect dialect;
  private final Set<Action> actions = new HashSet<>();
  private final Set<Body.Risk> risks = EnumSet.noneOf(Body.Risk.class);
  private final Set<String> temporaries = new HashSet<>();

  BodyScanner(Span all) {
    this.all = all;
    this.dialect = all.text().lexicon().dialect();
  }

  Body scan() {
    int start = 0;
    for (int index = 0; index <= all.size(); index++) {
      if (index == all.size() || all.is(index, ";")) {
        scan(all.part(start, index));
        start = index + 1;
      }
    }
    return new Body(Set.copyOf(actions), Set.copyOf(risks), Set.copyOf(temporaries));
  }

  private void scan(Span statement) {
    boolean mayNameRelations = statement.hasAny(BEFORE_RELATION);
    // The statement of a handler may follow any word.
    boolean handler = statement.has("handler", "for");
    boolean merging = statement.has("merge", "into");
    for (int at = 0; at < statement.size(); at++) {
      Name name = statement.is(at - 1, ".") ? null : Name.at(statement, at);
      if (name != null) {
        name(statement, at, name, mayNameRelations);
      } else if (dialect == Dialect.POSTGRESQL && statement.get(at).isName()) {
        actions.add(
            possible(Action.Kind.CALL, null, statement.get(at).text())); // PostgreSQL's (row).f
      }
      if (statement.get(at).kind() == Token.Kind.WORD
          && !statement.is(at - 1, "as")
          && !(merging && statement.is(at - 1, "then") && !statement.is(at, "merge"))) {
        keyword(
            statement, at, at == 0 || handler || BEFORE_STATEMENT.contains(statement.word(at - 1)));
      }
    }
  }

  private void name(Span statement, int at, Name name, boolean mayNameRelations) {
    String word = name.folded();
    if (statement.is(at + name.length(), "(") && !statement.is(at - 1, "into")) {
      actions.add(possible(Action.Kind.CALL, name.qualifier(), word));
      if (word.equals("set_config")) {
        risks.add(Body.Risk.CHANGES_SESSION);
      }
      if (RUNS_TEXT.matcher(word).matches()) {
        risks.add(Body.Risk.WRITES_ANY_TABLE);
      }
    } else if (dialect == Dialect.POSTGRESQL && name.partCount() > 1) {
      actions.add(possible(Action.Kind.CALL, null, word)); // t.f calls f(t)
    }
    if (mayNameRelations) {
      boolean isRelation = BEFORE_RELATION.contains(statement.word(at - 1));
      actions.add(possible(Action.Kind.READ, isRelation ? name.qualifier() : null, word));
    }
    if (dialect.isMySql() && DIAGNOSTICS.contains(word.replace("@", ""))) {
      risks.add(Body.Risk.READS_DIAGNOSTICS);
    }
  }

  private void keyword(Span statement, int at, boolean begins) {
    String word = statement.word(at);
    boolean function = statement.is(at + 1, "(");
    switch (word) {
      case "insert", "replace", "merge", "upsert" -> {
        if (!function && (begins || word.equals("insert") || statement.is(at + 1, "into"))) {
          insert(statement, at);
        }
      }
      case "update" -> {
        if (!NOT_AN_UPDATE.contains(statement.word(at - 1)) && !statement.is(at + 1, "set")) {
          change(statement, at, Action.Kind.UPDATE);
        }
      }
      case "delete" -> change(statement, at, Action.Kind.DELETE);
      case "call" -> {
        Name routine = Name.at(statement, at + 1);
        if (routine != null && (begins || statement.is(0, "{") || dialect.isMySql())) {
          actions.add(Action.of(Action.Kind.CALL, routine.qualifier(), routine.last()));
        }
      }
      case "execute", "exec" -> {
        // In a routine EXECUTE may stand anywhere, but in a query it is a column.
        if (!all.is(0, "select")) {
          risks.addAll(Body.ANYTHING.risks());
        }
      }
      case "copy", "load" -> {
        if (begins) {
          risks.add(Body.Risk.WRITES_ANY_TABLE);
        }
      }
      case "set", "reset", "discard", "use" -> {
        if (begins && SessionSettings.mayMatter(statement.after(at))) {
          risks.add(Body.Risk.CHANGES_SESSION);
          if (SessionSettings.names(statement.after(at), Set.of("autocommit"))) {
            risks.add(Body.Risk.CONTROLS_TRANSACTION);
          }
        }
      }
      default -> other(statement, at, begins);
    }
  }

  private void other(Span statement, int at, boolean begins) {
    String word = statement.word(at);
    if (DDL.contains(word) && begins && !statement.is(at + 1, "(")) {
      Name temporary = TemporaryTables.createdBy(statement.after(at));
      if (temporary != null) {
        temporaries.add(temporary.folded());
        risks.add(Body.Risk.CHANGES_SESSION);
      } else if (!statement.is(at, "drop", "temporary")) {
        risks.addAll(Body.ANYTHING.risks());
      }
    } else if (CONTROL.contains(word) && begins) {
      risks.add(Body.Risk.CONTROLS_TRANSACTION);
    }
  }

  private void insert(Span statement, int at) {
    Name table = tableAfter(statement, at);
    if (table == null) {
      risks.add(Body.Risk.WRITES_ANY_TABLE);
    } else if (statement.is(at, "insert")
        && !statement.has("update")
        && !statement.has("or", "replace")) {
      actions.add(Action.of(Action.Kind.INSERT, table.qualifier(), table.last()));
    } else {
      actions.addAll(Action.writesOf(table.qualifier(), table.last()));
    }
  }

  private void change(Span statement, int at, Action.Kind kind) {
    Name table = tableAfter(statement, at);
    if (table == null) {
      risks.add(Body.Risk.WRITES_ANY_TABLE);
      return;
    }
    actions.add(Action.of(kind, table.qualifier(), table.last()));
    if (statement.has("or", "replace")) {
      actions.addAll(Action.writesOf(table.qualifier(), table.last()));
    }
    // Outside PostgreSQL, every table of a join may be written.
    Span rest = statement.after(at + 1);
    Span tables = rest.part(0, rest.find(Set.of(kind == Action.Kind.UPDATE ? "set" : "where")));
    for (int index = 0; dialect != Dialect.POSTGRESQL && index < tables.size(); index++) {
      Name other = tables.is(index - 1, ".") ? null : Name.at(tables, index);
      if (other != null) {
        boolean isRelation =
            BEFORE_RELATION.contains(tables.word(index - 1)) || tables.is(index - 1, ",");
        actions.add(possible(kind, isRelation ? other.qualifier() : null, other.last()));
      }
    }
  }

  private static @Nullable Name tableAfter(Span statement, int verb) {
    int at = verb + 1;
    while (BEFORE_TABLE.contains(statement.word(at))) {
      at++;
    }
    return Name.at(statement, at);
  }

  private static Action possible(Action.Kind kind, @Nullable String schema, String name) {
    return new Action(kind, schema, name.toLowerCase(Locale.ROOT), false);
  }
}
