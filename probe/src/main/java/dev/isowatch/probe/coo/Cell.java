package dev.isowatch.probe.coo;

import dev.isowatch.probe.Event;
import dev.isowatch.probe.Execution;
import dev.isowatch.probe.Fate;
import dev.isowatch.probe.Fixture;
import dev.isowatch.probe.Pace;
import dev.isowatch.probe.ProbeException;
import dev.isowatch.probe.Site;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Finding;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One schedule, run at one level.
 *
 * @param intended the anomaly's schedule with its commits
 * @param cycle the executed schedule's simplest, if it has one
 * @param script SQL that replays the run
 */
public record Cell(
    Anomaly anomaly,
    IsolationLevel level,
    Outcome outcome,
    Schedule intended,
    Schedule executed,
    @Nullable Cycle cycle,
    Execution execution,
    String script) {
  /** Runs it in new tables, and drops them. */
  public static Cell run(Site site, Anomaly anomaly, IsolationLevel level, Placement placement) {
    String name = site.newName();
    Stage stage = new Stage(anomaly, placement, name);
    Schedule intended = anomaly.schedule().completed();
    List<Fixture.Table> tables = stage.tables(site.subject().dialect());
    Fixture fixture = site.create(tables);
    Execution execution =
        site.run(
            fixture,
            intended.ops().stream().map(stage::move).toList(),
            Pace.STEPWISE,
            level,
            false);
    site.drop(fixture);
    for (Event event : execution.events()) {
      if (event.fate() == Fate.ERROR) {
        throw new ProbeException(
            "schedule "
                + anomaly.id()
                + " at "
                + level.label()
                + " cannot run: "
                + event.sql()
                + ": "
                + event.result());
      }
    }
    Schedule executed = Executed.of(intended, execution, stage);
    Cycle cycle = new PopGraph(executed).simplestCycle().orElse(null);
    Outcome outcome =
        cycle != null
            ? Outcome.A
            : execution.events().stream()
                .flatMap(event -> outcome(event.fate()).stream())
                .findFirst()
                .orElse(Outcome.P);
    String script =
        ReplayScript.of(anomaly, level, outcome, site.subject(), tables, execution.events())
            .replace(name, "isowatch_replay");
    return new Cell(anomaly, level, outcome, intended, executed, cycle, execution, script);
  }

  private static Optional<Outcome> outcome(Fate fate) {
    return switch (fate) {
      case RULE -> Optional.of(Outcome.R);
      case DEADLOCK -> Optional.of(Outcome.D);
      case TIMEOUT, BLOCKED -> Optional.of(Outcome.T);
      default -> Optional.empty();
    };
  }

  /** Whether the engine proves that the database broke its profile. */
  public boolean forbidden() {
    return !execution.judgment().violations().isEmpty();
  }

  /**
   * How the engine's judgment of the trace differs from that of the pairs; empty if it does not.
   */
  public String disagreement() {
    List<Finding> anomalies = execution.judgment().anomalies();
    if ((cycle == null) == anomalies.isEmpty()) {
      return "";
    }
    return cycle == null
        ? "the executed schedule has no cycle, but the engine finds: " + anomalies.get(0).anomaly()
        : "the executed schedule has the cycle "
            + cycle
            + ", but the engine proves no anomaly ("
            + execution.judgment().uncheckedOperations()
            + " operations unchecked)";
  }
}
