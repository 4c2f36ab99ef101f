package dev.isowatch.tracer.programs;

import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.tracer.programs.Outcome.Fault;
import dev.isowatch.tracer.programs.Outcome.Kind;
import dev.isowatch.workload.Connector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Runs a script without and with the tracer, compares what it saw, and checks its trace. */
final class Runner implements AutoCloseable {
  private static final int RERUNS = 4;

  private final Sandbox sandbox;
  private final Path folder = Files.createTempDirectory("isowatch-programs");
  private int traces;
  private JdbcTracer lastTracer;
  private List<Object> lastTables = List.of();

  Runner(Sandbox sandbox) throws IOException {
    this.sandbox = sandbox;
  }

  Outcome run(Script script, Driver driver) throws InterruptedException {
    return run(script, driver, null);
  }

  /** Also leaves both transcripts and the trace in {@code keep}, unless that is null. */
  Outcome run(Script written, Driver driver, Path keep) throws InterruptedException {
    Script script = sandbox.mysqlServer() ? heldToMySql(written) : written;
    List<Fault> faults = new ArrayList<>();
    Set<String> tolerated = new TreeSet<>();
    Verdict verdict = Verdict.NONE;
    List<String> plain = List.of();
    Path trace = newTrace();
    try {
      try {
        plain = plain(script, driver);
        List<String> traced = traced(script, driver, trace);
        if (keep != null) {
          Files.write(keep.resolve(script.name() + ".plain"), withSteps(script, plain));
          Files.write(keep.resolve(script.name() + ".traced"), withSteps(script, traced));
          Files.copy(
              trace, keep.resolve(script.name() + ".jsonl"), StandardCopyOption.REPLACE_EXISTING);
        }
        if (!plain.equals(traced)) {
          faults.add(difference(script, driver, plain, traced));
        }
        verdict = Verdict.of(trace, script.header("check"));
        judge(script, trace, verdict, faults, tolerated);
      } finally {
        Files.deleteIfExists(trace);
      }
    } catch (SQLException | IOException | RuntimeException e) {
      // A failed setup and a refused trace are different faults to the shrinker.
      faults.add(new Fault(Kind.NO_RESULT, e.getClass().getSimpleName(), "" + e.getMessage()));
    }
    return new Outcome(faults, tolerated, verdict, plain);
  }

  private static Script heldToMySql(Script script) {
    return script.withHeader("check", script.header("check").replaceAll("mariadb\\S*", "mysql"));
  }

  private static void judge(
      Script script, Path trace, Verdict verdict, List<Fault> faults, Set<String> tolerated)
      throws IOException {
    Verdict ofDatabase = verdict;
    if (script.expectsViolation()) {
      if (verdict.anomalies().isEmpty()) {
        Kind kind = verdict.unchecked() > 0 ? Kind.MISSED_OPENLY : Kind.MISSED_SILENTLY;
        faults.add(new Fault(kind, "", String.join(", ", verdict.causes().keySet())));
        return;
      }
      // An anomaly that only the model forbids is no fault of the database.
      String alone = script.header("check").replaceAll(" --model \\S+", "");
      ofDatabase = alone.equals(script.header("check")) ? Verdict.NONE : Verdict.of(trace, alone);
    }
    ofDatabase
        .anomalies()
        .forEach(
            (anomaly, explanation) -> {
              if (Tolerated.in(script).contains(anomaly)) {
                tolerated.add(anomaly);
              } else {
                faults.add(new Fault(Kind.FALSE_ALARM, anomaly, explanation));
              }
            });
  }

  /**
   * Runs both sides again, because a server is not always the same. InnoDB's locks, for one, depend
   * on whether a deleted row has been purged yet.
   */
  private Fault difference(Script script, Driver driver, List<String> plain, List<String> traced)
      throws SQLException, IOException, InterruptedException {
    int at =
        IntStream.range(0, plain.size())
            .filter(i -> !plain.get(i).equals(traced.get(i)))
            .findFirst()
            .orElseThrow();
    List<String> expected = plain.subList(0, at + 1);
    Kind kind = Kind.BEHAVIOUR_CHANGED;
    for (int rerun = 0; rerun < RERUNS; rerun++) {
      if (!plain(script, driver).subList(0, at + 1).equals(expected)) {
        kind = Kind.SERVER_VARIES;
        break;
      }
      if (kind == Kind.BEHAVIOUR_CHANGED) {
        Path trace = newTrace();
        try {
          if (traced(script, driver, trace).subList(0, at + 1).equals(expected)) {
            kind = Kind.NOT_REPEATED;
          }
        } finally {
          Files.deleteIfExists(trace);
        }
      }
    }
    String detail =
        script.steps().get(at) + "\nplain:  " + plain.get(at) + "\ntraced: " + traced.get(at);
    return new Fault(kind, "", detail);
  }

  private Path newTrace() {
    return folder.resolve(traces++ + ".jsonl");
  }

  private List<String> plain(Script script, Driver driver)
      throws SQLException, InterruptedException {
    sandbox.prepare(script);
    Connector connector = connector(script, driver);
    return Execution.transcript(script, sandbox, connector, connector);
  }

  private List<String> traced(Script script, Driver driver, Path trace)
      throws SQLException, InterruptedException {
    sandbox.prepare(script);
    Connector connector = connector(script, driver);
    try (Tracing tracing =
        wraps(script)
            ? Tracing.byWrapping(connector, trace, recorder -> tracer(script, driver, recorder))
            : Tracing.byUrl(sandbox.url(driver, script), trace)) {
      return Execution.transcript(script, sandbox, tracing, connector);
    }
  }

  private static boolean wraps(Script script) {
    return List.of("wrap", "warm").contains(script.header("tracing"));
  }

  /**
   * A warm tracer knows what earlier runs learned of the same tables, as in an application that has
   * been up for a while. It also spares reading the catalog, which takes longer than a program.
   */
  private JdbcTracer tracer(Script script, Driver driver, Recorder recorder) {
    if (!script.header("options").isEmpty()) {
      return new JdbcTracer(recorder);
    }
    List<Object> tables = List.of(driver, sandbox.generation());
    boolean warm = script.header("tracing").equals("warm") && tables.equals(lastTables);
    lastTracer = warm ? lastTracer.recordingTo(recorder) : new JdbcTracer(recorder);
    lastTables = tables;
    return lastTracer;
  }

  private Connector connector(Script script, Driver driver) {
    String url = sandbox.url(driver, script);
    boolean usual = wraps(script) && script.neverWaits() && script.header("options").isEmpty();
    return usual && sandbox.postgresql()
        ? () -> sandbox.spares().lend(url)
        : () -> DriverManager.getConnection(url);
  }

  private static List<String> withSteps(Script script, List<String> transcript) {
    return IntStream.range(0, transcript.size())
        .mapToObj(i -> script.steps().get(i) + "  => " + transcript.get(i))
        .toList();
  }

  @Override
  public void close() throws IOException {
    Files.delete(folder);
  }
}
