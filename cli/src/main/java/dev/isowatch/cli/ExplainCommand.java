package dev.isowatch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.checker.explain.ColumnScript;
import dev.isowatch.checker.explain.Cutter;
import dev.isowatch.checker.explain.Surroundings;
import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.HistoryOptions;
import dev.isowatch.cli.options.TracePaths;
import dev.isowatch.console.Failures;
import dev.isowatch.console.Terminal;
import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.files.TraceOutput;
import dev.isowatch.files.jepsen.HistoryInput;
import dev.isowatch.files.jepsen.JepsenWriter;
import dev.isowatch.reports.AnomalyPattern;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.TextReport;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.TimedTransaction;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Turns one finding into the files of a bug report. */
@Command(
    name = "explain",
    description =
        "Cut a finding down to the smallest trace that proves it, with a SQL script and a Markdown"
            + " summary.",
    sortOptions = false)
public final class ExplainCommand implements Callable<Integer> {
  /** A cut, ready to be written. */
  private record Explained(
      Finding finding,
      List<Operation> operations,
      String traceName,
      Consumer<Path> traceWriter,
      String script) {}

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Mixin TracePaths tracePaths = new TracePaths();

  @Mixin ContractOptions contractOptions = new ContractOptions();
  @Mixin HistoryOptions historyOptions = new HistoryOptions();

  @Option(
      names = "--finding",
      paramLabel = "ID|N",
      description = "Its id, its number in check's report, or the id of a pattern. Default: 1.")
  String which = "1";

  @Option(
      names = "--out",
      paramLabel = "FOLDER",
      description = "A new or empty folder for the files. Default: finding-ID.")
  @Nullable Path out;

  @Override
  public Integer call() {
    List<Contract> contracts = contractOptions.contracts();
    if (out != null) {
      requireEmpty(out);
    }
    Report whole;
    Explained explained;
    try (TraceInput input = tracePaths.open(spec.commandLine().getErr())) {
      HistoryInput history = historyOptions.history(input, contracts);
      if (history != null) {
        whole = Checker.check(Trace.of(history), contracts.get(0));
        explained = ofHistory(new Cutter(choose(whole), whole.findings()).cut(history));
      } else {
        Map<String, Contract> provenUnder = new HashMap<>();
        whole =
            Checker.checkEach(
                contracts,
                contractOptions.describe(),
                contract -> {
                  Report report = Checker.check(Trace.of(input), contract);
                  report.findings().forEach(each -> provenUnder.putIfAbsent(each.id(), contract));
                  report
                      .patterns()
                      .forEach(each -> provenUnder.putIfAbsent(each.example().id(), contract));
                  return report;
                });
        Finding finding = choose(whole);
        explained =
            ofTrace(
                new Cutter(finding, whole.findings())
                    .cut(
                        input.readWhole(() -> new Surroundings(finding)).operations(),
                        requireNonNull(provenUnder.get(finding.id()))));
      }
    }
    Path folder = out != null ? out : Path.of("finding-" + choose(whole).id());
    requireEmpty(folder);
    try {
      Files.createDirectories(folder);
      explained.traceWriter().accept(folder.resolve(explained.traceName()));
      Files.write(folder.resolve("replay.sql"), explained.script().getBytes(UTF_8));
      Files.write(folder.resolve("summary.md"), summary(whole, explained).getBytes(UTF_8));
    } catch (IOException e) {
      throw Failures.cannot("write to " + folder, e);
    }
    PrintWriter printed = spec.commandLine().getOut();
    printed.println(Terminal.escape(size(whole, explained)));
    List.of(explained.traceName(), "replay.sql", "summary.md")
        .forEach(name -> printed.println(Terminal.escape(folder.resolve(name).toString())));
    printed.flush();
    return 0;
  }

  private static Explained ofTrace(Cutter.Cut<Operation> cut) {
    return new Explained(
        cut.finding(),
        cut.parts(),
        "trace.jsonl",
        file -> {
          try (TraceOutput output = new TraceOutput(file)) {
            cut.parts().forEach(output);
            output.commit();
          }
        },
        ColumnScript.of(cut.parts()));
  }

  private static Explained ofHistory(Cutter.Cut<TimedTransaction> cut) {
    List<Operation> operations =
        cut.parts().stream()
            .sorted(Comparator.comparingLong(TimedTransaction::start))
            .flatMap(each -> each.operations().stream())
            .toList();
    return new Explained(
        cut.finding(),
        operations,
        "history.edn",
        file -> {
          try {
            Files.write(file, JepsenWriter.edn(cut.parts()).getBytes(UTF_8));
          } catch (IOException e) {
            throw Failures.cannot("write " + file, e);
          }
        },
        ColumnScript.ofComments(operations));
  }

  private Finding choose(Report whole) {
    List<Finding> findings = whole.findings();
    if (findings.isEmpty()) {
      throw new UserError(
          "there is nothing to explain: the trace proves no violation of " + whole.contract());
    }
    for (int i = 0; i < findings.size(); i++) {
      if (which.equalsIgnoreCase(findings.get(i).id()) || which.equals(Integer.toString(i + 1))) {
        return findings.get(i);
      }
    }
    for (AnomalyPattern pattern : whole.patterns()) {
      if (which.equalsIgnoreCase(pattern.id()) || which.equalsIgnoreCase(pattern.example().id())) {
        return pattern.example();
      }
    }
    throw new UserError(
        "--finding: there is no finding "
            + which
            + "; give an id that check prints, or a number from 1 to "
            + findings.size());
  }

  private static void requireEmpty(Path folder) {
    String[] inside = folder.toFile().list();
    if (Files.exists(folder) && (inside == null || inside.length > 0)) {
      throw new UserError(
          folder + " is there already, and is no empty folder; remove it, or give another --out");
    }
  }

  private static String size(Report whole, Explained explained) {
    return String.format(
        Locale.ROOT,
        "Cut from %,d operations to %,d, in %,d transactions.",
        whole.summary().operations(),
        explained.operations().size(),
        explained.operations().stream().map(Operation::transaction).distinct().count());
  }

  /** Whatever comes from the trace stands in a code block. */
  private String summary(Report whole, Explained explained) {
    StringWriter proof = new StringWriter();
    new TextReport(new PrintWriter(proof)).write("Violation", explained.finding());
    return "# Isolation violation: "
        + explained.finding().anomaly()
        + "\n\nFound by isowatch. "
        + size(whole, explained)
        + " It was held to:\n\n"
        + fenced("text", Terminal.escape(whole.contract()))
        + "\n"
        + "## Proof\n\n"
        + "Each operation took effect at some instant between its start and its finish.\n\n"
        + fenced("text", proof.toString())
        + "\n"
        + "## Schedule\n\n"
        + "Operations that overlap may have taken effect in either order, and a race may need many"
        + " tries.\n\n"
        + fenced("sql", explained.script())
        + "\n## Check it again\n\n"
        + fenced(
            "sh",
            "isowatch check "
                + explained.traceName()
                + contractOptions.arguments()
                + historyOptions.arguments());
  }

  private static String fenced(String language, String text) {
    int longest =
        Pattern.compile("`+")
            .matcher(text)
            .results()
            .mapToInt(run -> run.end() - run.start())
            .max()
            .orElse(0);
    String fence = "`".repeat(Math.max(3, longest + 1));
    return fence + language + "\n" + text.strip() + "\n" + fence + "\n";
  }
}
