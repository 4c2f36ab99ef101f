package dev.isowatch.tracer.internal.schema;

import dev.isowatch.trace.Operation;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * All that some SQL may do, through every trigger, cascade, view and routine.
 *
 * @param tables the names in the trace of the tables that it may write, or just {@code *}
 * @param reads it may read some table
 * @param temporaries the temporary tables that it may create
 * @param unreadSchemas those that it names and the catalog has not read, so that it may do anything
 */
public record Reach(
    List<String> tables,
    boolean reads,
    Set<Body.Risk> risks,
    Set<String> temporaries,
    Set<String> unreadSchemas) {
  public static final List<String> ALL_TABLES = List.of(Operation.ALL_TABLES);
  public static final Reach NOTHING = new Reach(List.of(), false, Set.of(), Set.of(), Set.of());
  public static final Reach ANYTHING =
      new Reach(ALL_TABLES, true, Body.ANYTHING.risks(), Set.of(), Set.of());

  public boolean may(Body.Risk risk) {
    return risks.contains(risk);
  }

  /** Whether it may read or write any row. */
  public boolean touchesRows() {
    return reads || !tables.isEmpty();
  }

  public Reach without(Body.Risk risk) {
    Set<Body.Risk> others = new HashSet<>(risks);
    others.remove(risk);
    return new Reach(tables, reads, others, temporaries, unreadSchemas);
  }

  /** Its tables, and one more. */
  public List<String> tablesAnd(String table) {
    return tables.equals(ALL_TABLES) || tables.contains(table)
        ? tables
        : Stream.concat(tables.stream(), Stream.of(table)).toList();
  }
}
