package dev.isowatch.tracer;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.checker.CheckOptions;
import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.reports.JsonReport;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Checks a recorder's files, with a contract written as for {@code isowatch check}. */
public final class Checks {
  private Checks() {}

  /** Knows --db, --level, --model, --mute and --min-checked. */
  public static Report report(String arguments, Path... files) {
    Map<String, String> given = new HashMap<>();
    String[] words = arguments.strip().split("[ =]+", -1);
    for (int i = 0; i < words.length; i += 2) {
      given.put(words[i], words[i + 1]);
    }
    Contract contract =
        Contract.of(
            take(given, "--db").map(Profile::named).orElse(null),
            take(given, "--level")
                .map(name -> IsolationLevel.parse(name).orElseThrow())
                .orElse(null),
            take(given, "--model").map(name -> Model.parse(name).orElseThrow()).orElse(null));
    Mutes mutes = new Mutes(take(given, "--mute").stream().toList(), List.of());
    Report report = Checker.check(Trace.of(files), contract, CheckOptions.DEFAULT.withMutes(mutes));
    report =
        report.withMinChecked(
            take(given, "--min-checked").map(Double::valueOf).orElse(report.minChecked()));
    if (!given.isEmpty()) {
      throw new IllegalArgumentException("unknown options " + given.keySet());
    }
    return report;
  }

  /** The report as {@code --format json} prints it. */
  public static JsonNode json(String arguments, Path... files) throws IOException {
    StringWriter out = new StringWriter();
    JsonReport.write(report(arguments, files), new PrintWriter(out));
    return new ObjectMapper().readTree(out.toString());
  }

  private static Optional<String> take(Map<String, String> given, String option) {
    return Optional.ofNullable(given.remove(option));
  }
}
