package dev.isowatch.checker.explain;

import dev.isowatch.console.Terminal;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/** Lays operations out in the order of their starts, with a column for each connection. */
public final class ColumnScript {
  private static final int WIDTH = 40;

  private final List<String> connections;
  private final List<String> lines = new ArrayList<>();

  private ColumnScript(List<Operation> trace) {
    connections = trace.stream().map(Operation::thread).distinct().toList();
    lines.add(
        "-- Run each statement on the connection in whose column it begins. Go on while one"
            + " waits.");
  }

  public static String of(List<Operation> trace) {
    ColumnScript script = new ColumnScript(trace);
    Statements statements = new Statements(trace);
    script.lines.addAll(statements.setUp());
    script.header();
    Set<String> begun = new HashSet<>();
    for (Operation op : trace) {
      if (begun.add(op.transaction()) && op.type() != OperationType.START) {
        script.add(
            op,
            statements
                    .of(
                        Operation.builder(
                                op.thread(), op.transaction(), "", OperationType.START, 0, 0)
                            .level(op.level())
                            .build())
                    .get(0)
                + ";");
      }
      statements.original(op).ifPresent(sql -> script.comment(op, "Recorded as: " + sql));
      // A comment at the end of a statement would swallow its semicolon.
      statements.of(op).forEach(sql -> script.add(op, sql + (sql.contains("--") ? "\n;" : ";")));
      script.result(op);
    }
    return String.join("\n", script.lines) + "\n";
  }

  /** For a Jepsen history, which has no SQL. */
  public static String ofComments(List<Operation> trace) {
    ColumnScript script = new ColumnScript(trace);
    script.lines.set(
        0,
        "-- A Jepsen history has no SQL and times only whole transactions. These are in the order"
            + " in which they began.");
    script.header();
    trace.forEach(
        op ->
            script.comment(
                op,
                op.sql() != null
                    ? op.sql()
                    : op.type()
                        + " "
                        + op.transaction()
                        + (op.outcomeUnknown() ? ", outcome unknown" : "")));
    return String.join("\n", script.lines) + "\n";
  }

  private void header() {
    lines.add("");
    lines.add(
        connections.stream()
            .map(
                name ->
                    String.format(
                        Locale.ROOT, "%-" + WIDTH + "s", "-- Connection " + Terminal.escape(name)))
            .collect(Collectors.joining())
            .strip());
  }

  private void result(Operation op) {
    op.reads().forEach(row -> comment(op, "=> " + row));
    if (op.error() != null) {
      comment(op, "=> failed: " + op.error());
    } else if (op.outcomeUnknown()) {
      comment(op, "=> the reply was lost");
    } else if (op.predicate() != null && op.reads().isEmpty()) {
      comment(op, "=> none of the rows here");
    }
  }

  private void comment(Operation op, String text) {
    add(op, "-- " + Terminal.escape(text));
  }

  private void add(Operation op, String text) {
    lines.add(" ".repeat(WIDTH * connections.indexOf(op.thread())) + text);
  }
}
