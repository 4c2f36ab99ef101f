package dev.isowatch.tracer.internal.schema;

import dev.isowatch.tracer.internal.sql.Span;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Finds the columns that a trigger may set in the row that is about to be stored. */
public final class NewRow {
  /** After one of these, a routine's next statement begins. */
  private static final Set<String> BEFORE_STATEMENT = Set.of(";", "begin", "then", "else", "loop");

  private NewRow() {}

  /** The columns that a body in PL/pgSQL, or in MySQL's language, may set. */
  public static List<Column> columnsSetBy(Span body, List<Column> columns) {
    boolean mySql = body.text().lexicon().dialect().isMySql();
    Set<String> names = new HashSet<>();
    boolean inTargets = false;
    for (int at = 0; at < body.size(); at++) {
      // The targets of INTO, and the arguments of a procedure, may be assigned.
      inTargets |= body.is(at, "call") || (body.is(at, "into") && !body.is(at - 1, "insert"));
      inTargets &= !body.is(at, ";") && !body.is(at, "from");
      boolean isNew = body.get(at).isName() && body.get(at).text().equalsIgnoreCase("new");
      if (isNew && body.is(at + 1, ".") && body.get(at + 2).isName()) {
        boolean assigned =
            mySql
                ? (body.is(at - 1, "set") || body.is(at - 1, ",") || body.is(at - 1, ":"))
                    && (body.is(at + 3, "=") || body.is(at + 3, ":="))
                : BEFORE_STATEMENT.contains(body.word(at - 1))
                    || body.is(at - 1, "for")
                    || body.is(at + 3, ":=");
        if (assigned || inTargets) {
          names.add(body.get(at + 2).text().toLowerCase(Locale.ROOT));
        }
      } else if (isNew && (inTargets || mayAssignWholeRow(body, at))) {
        return columns;
      } else if (!mySql && body.is(at, "return") && !returnsNewOrNothing(body.after(at + 1))) {
        return columns;
      }
    }
    return columns.stream()
        .filter(column -> names.contains(column.name().toLowerCase(Locale.ROOT)))
        .toList();
  }

  private static boolean mayAssignWholeRow(Span body, int at) {
    return BEFORE_STATEMENT.contains(body.word(at - 1))
        || body.is(at - 1, "for")
        || body.is(at - 1, "foreach")
        || body.is(at + 1, ":=");
  }

  private static boolean returnsNewOrNothing(Span value) {
    return value.is(0, "new", ";") || value.is(0, "null", ";");
  }
}
