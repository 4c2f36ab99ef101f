package dev.isowatch.cli.live;

import dev.isowatch.checker.recognition.Server;
import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.DatabaseOptions;
import dev.isowatch.cli.options.Names;
import dev.isowatch.cli.options.ProfileOptions;
import dev.isowatch.cli.options.ReportOptions;
import dev.isowatch.cli.options.ShardOptions;
import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.UserError;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.RunFigures;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Statistics;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Summary;
import dev.isowatch.workload.Clients;
import dev.isowatch.workload.Connector;
import dev.isowatch.workload.Counts;
import dev.isowatch.workload.Tables;
import dev.isowatch.workload.Workload;
import dev.isowatch.workload.WorkloadException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Drives a database through the tracer, and verifies the trace in this process as it comes. */
@Command(
    name = "run",
    description = {
      "Run a workload on a database, and verify it as it runs.",
      "It creates tables named isowatch_..., and drops them at the end.",
      "Without --db or --profile, it holds the server to its own profile."
    },
    sortOptions = false,
    footer = "%nExit codes: 0 no violation, 1 violation, 2 error, 3 inconclusive.")
public final class RunCommand implements Callable<Integer> {
  private static final long TICK_NANOS = 250_000_000;
  private static final int ANNOUNCED = 10;

  /** The options' values, checked before anything is started. */
  private record Plan(
      Workload workload,
      IsolationLevel level,
      Duration duration,
      int threads,
      ShardRules rules,
      @Nullable Profile profile,
      @Nullable Model model) {}

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Mixin DatabaseOptions database = new DatabaseOptions();
  @Mixin WorkloadOptions options = new WorkloadOptions();
  @Mixin ProfileOptions profile = new ProfileOptions();

  @Option(
      names = "--model",
      completionCandidates = Names.Models.class,
      paramLabel = "MODEL",
      description = "Also check one database-independent model: ${COMPLETION-CANDIDATES}.")
  @Nullable String model;

  @Option(
      names = "--save",
      paramLabel = "FILE",
      description = "Keep the trace, as .trace, .jsonl or .jsonl.gz. It replaces the file.")
  @Nullable Path save;

  @Mixin ShardOptions shards = new ShardOptions();
  @Mixin ReportOptions reportOptions = new ReportOptions();

  private int findings;

  @Override
  public Integer call() {
    Plan plan = plan();
    Report report;
    try (Services services = new Services();
        StatusLine status = new StatusLine(spec.commandLine().getErr())) {
      status.show("Reaching the database");
      report = run(plan, Target.reach(database.open(services), plan.level()), services, status);
    } catch (WorkloadException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
    return reportOptions.print(report);
  }

  private Plan plan() {
    if (save != null && !save.toString().matches("(?i).*\\.(trace|jsonl)(\\.gz)?")) {
      throw new UserError("--save: end the name " + save + " with .trace, .jsonl or .jsonl.gz");
    }
    try {
      return new Plan(
          options.workload(),
          options.level(),
          options.duration(),
          options.threads(),
          shards.rules(),
          profile.profile(),
          model == null ? null : ContractOptions.parseModel(model));
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  private static Contract contract(Plan plan, Server server) {
    Profile profile = plan.profile() != null ? plan.profile() : server.profile().orElse(null);
    if (profile == null && plan.model() == null) {
      throw new UserError(
          "there is no profile for "
              + server.description()
              + "; say what to hold it to, with --profile or --model");
    }
    try {
      return Contract.of(profile, plan.level(), plan.model());
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  private Report run(Plan plan, Target target, Services services, StatusLine status) {
    LiveEngine engine =
        new LiveEngine(
            contract(plan, target.server()),
            plan.rules().shards(),
            reportOptions.mutes(),
            finding -> announce(finding, status));
    Tables tables =
        services.start(() -> Tables.create(plan.workload(), target.connector(), options.seed));
    Recorder recorder = services.start(() -> recorder(plan.rules(), engine));
    Connector traced = Tracing.through(recorder, target.connector());
    status.show("Loading " + options.name);
    tables.load(traced, target.isolation());

    Clients clients =
        services.start(() -> tables.start(traced, target.isolation(), plan.threads()));
    long begun = System.nanoTime();
    watch(clients, plan.duration(), engine, status);
    Counts counts = clients.finish();
    Duration time = Duration.ofNanos(System.nanoTime() - begun);
    status.show("Verifying the rest");
    recorder.close();

    List<String> warnings = new ArrayList<>();
    if (save != null && recorder.statistics().gaps() > 0) {
      warnings.add(save + " lacks part of the trace; is its disk full?");
    }
    try {
      tables.close();
    } catch (WorkloadException e) {
      warnings.add(String.valueOf(e.getMessage()));
    }
    return engine
        .report()
        .withWarnings(warnings)
        .withRun(
            new RunFigures(
                target.server().description(),
                options.name,
                plan.level(),
                plan.threads(),
                options.seed,
                time,
                counts.committed(),
                aborts(counts),
                tracing(recorder.statistics())));
  }

  private static Map<String, Long> aborts(Counts counts) {
    Map<String, Long> aborts = new LinkedHashMap<>();
    counts.aborts().forEach((why, times) -> aborts.put(why.label(), times));
    return aborts;
  }

  private static RunFigures.Tracing tracing(Statistics statistics) {
    return new RunFigures.Tracing(
        statistics.followed(),
        statistics.unfollowed(),
        statistics.unfollowedStatements().stream()
            .map(each -> new RunFigures.Unfollowed(each.statement(), each.reason(), each.count()))
            .toList(),
        statistics.gaps());
  }

  /** It blocks when full: here, verifying everything matters more than throughput. */
  private Recorder recorder(ShardRules rules, LiveEngine engine) {
    Map<String, String> settings = new HashMap<>(Map.of("when-full", "block"));
    try {
      if (save != null) {
        if (Files.isRegularFile(save)) {
          Files.delete(save);
        }
        settings.put("file", save.toString());
      }
      return Recorder.open(settings, rules, engine);
    } catch (IOException e) {
      throw new UserError("--save: cannot replace " + save, e);
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()).replace("isowatch.file", "the file"), e);
    }
  }

  private static void watch(
      Clients clients, Duration duration, LiveEngine engine, StatusLine status) {
    long begun = System.nanoTime();
    long left = duration.toNanos();
    while (left > 0 && clients.runFor(Duration.ofNanos(Math.min(left, TICK_NANOS)))) {
      Duration elapsed = Duration.ofNanos(System.nanoTime() - begun);
      left = duration.minus(elapsed).toNanos();
      Counts counts = clients.counts();
      Summary summary = engine.summary();
      status.progress(
          elapsed.toSeconds(),
          counts.committed(),
          counts.aborted(),
          summary.transactions(),
          summary.violations());
    }
  }

  private void announce(Finding finding, StatusLine status) {
    if (++findings <= ANNOUNCED) {
      status.announce(
          "violation "
              + findings
              + ": "
              + finding.anomaly()
              + ", in "
              + String.join("  ", finding.transactions()));
    } else if (findings == ANNOUNCED + 1) {
      status.announce("further violations are left to the report");
    }
  }
}
