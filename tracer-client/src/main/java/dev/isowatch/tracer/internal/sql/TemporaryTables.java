package dev.isowatch.tracer.internal.sql;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Recognises the statements that create and drop temporary tables. */
public final class TemporaryTables {
  private static final Set<String> MARKERS = Set.of("temp", "temporary", "pg_temp");
  private static final Set<String> BEFORE_TABLE =
      Set.of("or", "replace", "local", "global", "cached", "memory", "temp", "temporary");

  private TemporaryTables() {}

  /** The temporary table that a statement creates, or null. */
  public static @Nullable Name createdBy(Span statement) {
    int at = 1;
    while (BEFORE_TABLE.contains(statement.word(at))) {
      at++;
    }
    if (!statement.is(0, "create") || !statement.is(at, "table") || statement.has("inherits")) {
      return null;
    }
    Name name = Name.at(statement, at + (statement.is(at + 1, "if", "not", "exists") ? 4 : 1));
    boolean inTemporarySchema =
        name != null
            && name.partCount() == 2
            && !statement.text().lexicon().dialect().isMySql()
            && MARKERS.contains(name.span().get(0).text());
    return statement.part(0, at).hasAny(MARKERS) || inTemporarySchema ? name : null;
  }

  /** The one table that a statement drops, temporary or not; or null. */
  public static @Nullable Name droppedBy(Span statement) {
    int at = statement.is(1, "temporary") ? 2 : 1;
    if (!statement.is(0, "drop") || !statement.is(at, "table")) {
      return null;
    }
    at += statement.is(at + 1, "if", "exists") ? 3 : 1;
    Name name = Name.at(statement, at);
    return name != null && name.partCount() == 1 && at + 1 == statement.size() ? name : null;
  }
}
