package dev.isowatch.verifier.internal.coverage;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.internal.SqlShape;
import dev.isowatch.trace.internal.Unfollowed;
import java.util.HashMap;
import java.util.Map;

/**
 * Makes the causes that name a statement. It uses none of the statement's rows, because each shard
 * sees only its own.
 */
public final class Causes {
  private static final int MOST_SHAPES = 1024;
  private static final int LONGEST_REMEMBERED = 4096;

  private final Map<String, String> shapes = new HashMap<>();

  /** A limit of the engine's that the statement met. */
  public UncheckedCause of(UncheckedCause.Kind kind, Operation op) {
    return new UncheckedCause(kind, "", shape(op));
  }

  /** Why the recorder could not tell all that the statement did. */
  public UncheckedCause unfollowed(Operation op) {
    String reason = op.reason();
    if (reason == null) {
      reason = op.type() == OperationType.DDL ? Unfollowed.DDL.code() : "";
    }
    return new UncheckedCause(
        UncheckedCause.Kind.UNFOLLOWED, SqlShape.shorten(reason.strip()), shape(op));
  }

  private String shape(Operation op) {
    String sql = op.sql();
    if (sql == null || sql.isBlank()) {
      Predicate predicate = op.predicate();
      if (predicate == null) {
        return op.type().name();
      }
      sql = op.type() + " " + predicate.table() + " WHERE " + predicate.where();
    }
    if (sql.length() > LONGEST_REMEMBERED) {
      return SqlShape.of(sql);
    }
    if (shapes.size() == MOST_SHAPES) {
      shapes.clear();
    }
    return shapes.computeIfAbsent(sql, SqlShape::of);
  }
}
