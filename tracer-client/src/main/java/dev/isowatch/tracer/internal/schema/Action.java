package dev.isowatch.tracer.internal.schema;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a statement, a trigger or a routine may do.
 *
 * @param schema null if the name may be that of any schema
 * @param name in lower case
 * @param certain it is known to name a table or routine, so one that the catalog lacks may be any
 */
public record Action(Kind kind, @Nullable String schema, String name, boolean certain) {
  /** What is done. */
  public enum Kind {
    CALL,
    READ,
    INSERT,
    UPDATE,
    DELETE
  }

  public static Action of(Kind kind, @Nullable String schema, String name) {
    return new Action(kind, schema, name.toLowerCase(Locale.ROOT), true);
  }

  /** Every kind of write of a table. */
  public static List<Action> writesOf(@Nullable String schema, String name) {
    return Stream.of(Kind.INSERT, Kind.UPDATE, Kind.DELETE)
        .map(kind -> of(kind, schema, name))
        .toList();
  }
}
