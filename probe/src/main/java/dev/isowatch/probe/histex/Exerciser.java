package dev.isowatch.probe.histex;

import dev.isowatch.probe.Event;
import dev.isowatch.probe.Execution;
import dev.isowatch.probe.Fate;
import dev.isowatch.probe.Fixture;
import dev.isowatch.probe.Move;
import dev.isowatch.probe.Pace;
import dev.isowatch.probe.ProbeException;
import dev.isowatch.probe.Site;
import dev.isowatch.trace.IsolationLevel;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Runs histories on one database. Each finds the canonical table as new. */
public final class Exerciser {
  public static final int DEFAULT_ROWS = 200;
  private static final int MOST_ROWS = 100_000;

  private record Table(String name, Fixture fixture) {}

  final Site site;

  private final int rows;
  private final Map<Layout, Table> unchanged = new EnumMap<>(Layout.class);

  /** Its tables go when the site is closed. */
  public Exerciser(Site site, int rows) {
    requireRows(rows);
    this.site = site;
    this.rows = rows;
  }

  public static void requireRows(int rows) {
    if (rows < 100 || rows > MOST_ROWS || rows % 100 != 0) {
      throw new ProbeException(
          "--rows must be a multiple of 100, up to " + MOST_ROWS + ", not " + rows);
    }
  }

  /** Runs a history. {@code level} is for the transactions without an IL. */
  public Output run(History history, Layout layout, Pace pace, IsolationLevel level) {
    boolean mixed = false;
    for (History.Entry entry : history.entries) {
      if (entry.instruction() instanceof Instruction.SetLevel set) {
        site.subject().isolation(set.level());
        mixed = true;
      }
    }
    Table table = unchanged.computeIfAbsent(layout, this::create);
    Bindings names = new Bindings(history, table.name(), rows);
    List<Move> moves = history.entries.stream().map(entry -> move(entry, names)).toList();
    Execution execution = site.run(table.fixture(), moves, pace, level, mixed);
    if (history.commitsChanges()) {
      unchanged.remove(layout);
      site.drop(table.fixture());
    }
    List<String> lines = new ArrayList<>();
    List<String> errors = new ArrayList<>();
    Output.Ending ending = Output.Ending.EXECUTED;
    for (Event event : execution.events()) {
      lines.add(line(history.entries.get(event.move()), event));
      if (event.fate() == Fate.BLOCKED || event.fate() == Fate.TIMEOUT) {
        ending = ending == Output.Ending.EXECUTED ? Output.Ending.TIMEOUT : ending;
      } else if (event.fate().isFailure()) {
        ending = ending == Output.Ending.EXECUTED ? Output.Ending.SQL_ERROR : ending;
        errors.add(
            "transaction "
                + event.transaction()
                + ": "
                + event.result().replaceAll("(?i)" + table.name(), "T"));
      }
    }
    return new Output(history.name(), layout, ending, lines, errors, execution.judgment());
  }

  private Table create(Layout layout) {
    String name = site.newName();
    return new Table(
        name,
        site.create(List.of(CanonicalTable.of(name, layout, rows, site.subject().dialect()))));
  }

  private static Move move(History.Entry entry, Bindings names) {
    Instruction instruction = entry.instruction();
    Move.Kind kind =
        instruction instanceof Instruction.End
            ? Move.Kind.END
            : instruction.binds() ? Move.Kind.BINDING : Move.Kind.STATEMENT;
    return new Move(entry.transaction(), kind, lane -> instruction.run(lane, names));
  }

  private static String line(History.Entry entry, Event event) {
    String arguments = event.fate() == Fate.DONE ? event.result() : entry.written();
    return "("
        + entry.verb()
        + (arguments.isEmpty() ? "" : ", " + arguments)
        + ")"
        + (event.waited() && event.fate() != Fate.BLOCKED ? " WAITED" : "")
        + (event.fate() == Fate.DONE ? "" : " " + event.fate());
  }
}
