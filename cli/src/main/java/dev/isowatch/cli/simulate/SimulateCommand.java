package dev.isowatch.cli.simulate;

import dev.isowatch.campaigns.Campaign;
import dev.isowatch.campaigns.CampaignReport;
import dev.isowatch.campaigns.Detection;
import dev.isowatch.campaigns.Setup;
import dev.isowatch.campaigns.Soundness;
import dev.isowatch.campaigns.Stability;
import dev.isowatch.campaigns.Trial;
import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.Names;
import dev.isowatch.cli.options.ReportOptions;
import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceOutput;
import dev.isowatch.reports.Report;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Summary;
import dev.isowatch.workload.simulation.Outcome;
import dev.isowatch.workload.simulation.scenario.Protocol;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs the simulated database and verifies its trace, once or as a campaign. */
@Command(
    name = "simulate",
    description = "Verify a simulated database, correct or with a fault.",
    sortOptions = false,
    footer =
        "%nExit codes: 0 no violation, 1 violation or a failed campaign, 2 error, 3 inconclusive.")
public final class SimulateCommand implements Callable<Integer> {
  private static final long RUN_TRANSACTIONS = 10_000;
  private static final long SOUND_TRANSACTIONS = 1_000_000;
  private static final long DETECTION_TRANSACTIONS = 300;
  private static final int MOST_JOBS = 256;

  /** The options that a sound or stable campaign varies by itself. */
  private static final List<String> VARIED =
      List.of(
          "--clients",
          "--rows",
          "--statements",
          "--features",
          "--shards",
          "--batch",
          "--row-cache",
          "--model",
          "--no-profile",
          "--runs");

  enum Kind {
    SOUND,
    STABLE,
    DETECTION
  }

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Mixin ScenarioOptions options = new ScenarioOptions();

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Fixes the whole run or campaign. Default: 1.")
  long seed = 1;

  @Option(
      names = "--shards",
      paramLabel = "N",
      description = "Verify on this many shards. Default: 1.")
  int shards = Setup.PLAIN.shards();

  @Option(
      names = "--batch",
      paramLabel = "N",
      description =
          "Operations in a batch. With 1, garbage is collected most eagerly. Default: 1024.")
  int batch = Setup.PLAIN.batch();

  @Option(
      names = "--row-cache",
      paramLabel = "N",
      description = "Rows that a shard keeps unpacked. Default: as the heap allows.")
  @Nullable Integer rowCache;

  @Option(
      names = "--model",
      completionCandidates = Names.Models.class,
      paramLabel = "MODEL",
      description = "Check this model, such as serializable, besides the protocol's profile.")
  @Nullable String model;

  @Option(names = "--no-profile", description = "Check the model alone.")
  boolean noProfile;

  @Option(
      names = "--save",
      paramLabel = "FILE",
      description = "Also write the trace: .jsonl, .jsonl.gz, .jsonl.zst or .trace.")
  @Nullable Path save;

  @Option(
      names = "--save-profile",
      paramLabel = "FILE",
      description = "Also write the protocol's profile, for check --profile.")
  @Nullable Path saveProfile;

  @Option(
      names = "--campaign",
      paramLabel = "KIND",
      description =
          "Make many runs. sound: correct ones raise no alarm. stable: findings do not depend on"
              + " shards, batches or the cache. detection: how often each fault is found.")
  @Nullable Kind kind;

  @Option(
      names = "--runs",
      paramLabel = "N",
      description = "For detection: runs for each fault, protocol and kind of values. Default: 20.")
  int runs = 20;

  @Option(names = "--jobs", paramLabel = "N", description = "A campaign's threads. Default: 1.")
  int jobs = 1;

  @Mixin ReportOptions reportOptions = new ReportOptions();

  @Override
  public Integer call() throws IOException {
    if (kind != null) {
      return runCampaign(kind);
    }
    refuse("without --campaign", List.of("--runs", "--jobs"));
    if (options.fault == null) {
      refuse("without --fault", List.of("--fault-rate", "--injections"));
    }
    List<Protocol> protocols = options.protocols();
    if (protocols.size() > 1) {
      refuse("without one --protocol", List.of("--save", "--save-profile"));
    }
    return printMuted(
        protocols.stream().map(this::runOnce).reduce(SimulateCommand::join).orElseThrow());
  }

  private Report runOnce(Protocol protocol) {
    boolean unique = options.values == ScenarioOptions.Values.UNIQUE;
    Trial trial = new Trial(options.scenario(protocol, RUN_TRANSACTIONS, unique), seed, setup());
    if (saveProfile != null) {
      try {
        Files.writeString(saveProfile, protocol.profile());
      } catch (IOException e) {
        throw Failures.cannot("write " + saveProfile, e);
      }
    }
    Trial.Result result;
    if (save == null) {
      result = trial.run(operation -> {});
    } else {
      try (TraceOutput output = new TraceOutput(save)) {
        result = trial.run(output);
        output.commit();
      }
    }
    Outcome outcome = result.outcome();
    PrintWriter err = spec.commandLine().getErr();
    err.printf(
        Locale.ROOT,
        "%s, seed %d: %,d committed, %,d aborted by conflicts, %,d waits, %,d injections, %,d"
            + " violations%n",
        protocol.label(),
        seed,
        outcome.committed(),
        outcome.aborted(),
        outcome.waits(),
        outcome.injections(),
        result.report().summary().violations());
    if (!result.report().findings().isEmpty()) {
      err.println("  replay: " + trial.replay());
    }
    err.flush();
    return result.report();
  }

  private static Coverage join(Coverage first, Coverage second) {
    Map<List<String>, Coverage.Unchecked> causes = new LinkedHashMap<>();
    for (Coverage.Unchecked cause :
        Stream.concat(first.causes().stream(), second.causes().stream()).toList()) {
      causes.merge(
          List.of(cause.reason(), cause.sql()),
          cause,
          (a, b) ->
              new Coverage.Unchecked(
                  a.reason(),
                  a.sql(),
                  a.operations() + b.operations(),
                  a.blinded() + b.blinded(),
                  a.advice()));
    }
    return new Coverage(
        first.reads() + second.reads(),
        first.checkedReads() + second.checkedReads(),
        causes.values().stream()
            .sorted(Comparator.comparingLong(Coverage.Unchecked::operations).reversed())
            .toList());
  }

  private static Report join(Report first, Report second) {
    Summary a = first.summary();
    Summary b = second.summary();
    Summary sum =
        new Summary(
            a.transactions() + b.transactions(),
            a.operations() + b.operations(),
            a.checkedOperations() + b.checkedOperations(),
            a.uncheckedOperations() + b.uncheckedOperations(),
            a.deducedDependencies() + b.deducedDependencies(),
            a.uncertainDependencies() + b.uncertainDependencies(),
            a.violations() + b.violations(),
            a.lostEvidence() + b.lostEvidence(),
            a.transactionsWithoutLevel() + b.transactionsWithoutLevel(),
            join(a.coverage(), b.coverage()));
    String contract =
        first.contract().equals(second.contract())
            ? first.contract()
            : "the contract of each simulated protocol";
    return new Report(
        contract,
        sum,
        Stream.concat(first.findings().stream(), second.findings().stream()).toList());
  }

  private int printMuted(Report report) {
    return reportOptions.print(report.muting(reportOptions.mutes()));
  }

  private int runCampaign(Kind chosen) throws IOException {
    String name = chosen.name().toLowerCase(Locale.ROOT);
    String where = "with --campaign " + name;
    refuse(
        where,
        List.of("--save", "--save-profile", "--values", "--fault-rate", "--injections", "--all"));
    refuse(where, chosen == Kind.DETECTION ? List.of() : VARIED);
    refuse(where, chosen == Kind.SOUND ? List.of("--fault") : List.of());
    if (jobs < 1 || jobs > MOST_JOBS) {
      throw new UserError("--jobs must be from 1 to " + MOST_JOBS + ", not " + jobs);
    }
    Campaign campaign = campaign(chosen);
    PrintWriter err = spec.commandLine().getErr();
    long start = System.nanoTime();
    Campaign.Failure failure =
        campaign.run(
            jobs,
            totals -> err.printf(Locale.ROOT, "%.0f s: %s%n", secondsSince(start), totals).flush());
    CampaignReport report = new CampaignReport(name, seed, campaign, failure, secondsSince(start));
    PrintWriter out = spec.commandLine().getOut();
    if (reportOptions.json()) {
      report.writeJson(out);
    } else {
      report.writeText(out);
    }
    out.flush();
    return failure == null ? 0 : 1;
  }

  private Campaign campaign(Kind chosen) {
    List<Protocol> protocols = options.protocols();
    return switch (chosen) {
      case SOUND -> new Soundness(protocols, options.transactionsOr(SOUND_TRANSACTIONS), seed);
      case STABLE ->
          new Stability(
              protocols, options.faults(), options.transactionsOr(RUN_TRANSACTIONS), seed);
      case DETECTION -> {
        if (runs < 1) {
          throw new UserError("--runs must be at least 1, not " + runs);
        }
        yield new Detection(
            protocols,
            options.faults(),
            cell -> options.scenario(cell.protocol(), DETECTION_TRANSACTIONS, cell.uniqueValues()),
            setup(),
            runs,
            seed);
      }
    };
  }

  private Setup setup() {
    return new Setup(
        !noProfile,
        model == null ? null : ContractOptions.parseModel(model),
        shards,
        batch,
        rowCache);
  }

  /** An option that would be ignored is an error, so that nobody trusts a run that never was. */
  private void refuse(String where, List<String> names) {
    for (String name : names) {
      if (spec.commandLine().getParseResult().hasMatchedOption(name)) {
        throw new UserError(name + " cannot be used " + where);
      }
    }
  }

  private static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }
}
