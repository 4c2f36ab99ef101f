package dev.isowatch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.console.UserError;
import dev.isowatch.files.TraceInput;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.probe.ProbeException;
import dev.isowatch.probe.coo.PopGraph;
import dev.isowatch.probe.histex.History;
import dev.isowatch.probe.histex.Template;
import dev.isowatch.reports.Report;
import dev.isowatch.tracer.SqlFuzzing;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * Jazzer's target, as docs/testing.md runs it. The first byte picks a parser, which must take the
 * rest or refuse it in words.
 */
public final class Fuzzing {
  static final int PARSERS = 7;

  private static final Contract CONTRACT =
      Contract.of(Profile.named("postgresql"), null, Model.SERIALIZABLE);
  private static final Map<String, String> MACROS = Map.of("IL", "RC");

  private Fuzzing() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    if (input.length > 0) {
      var unused =
          accepts(
              Math.floorMod(input[0] - '0', PARSERS), Arrays.copyOfRange(input, 1, input.length));
    }
  }

  static boolean accepts(int parser, byte[] bytes) throws IOException {
    String text = new String(bytes, UTF_8);
    try {
      return switch (parser) {
        case 0 -> check(bytes);
        case 1 -> !History.parse("h", text, MACROS).name().isEmpty();
        case 2 -> !Template.generate("t", text, MACROS).isEmpty();
        case 3 ->
            new PopGraph(dev.isowatch.probe.coo.Schedule.parse(text))
                .simplestCycle()
                .map(cycle -> !cycle.anomaly().toString().isEmpty())
                .orElse(true);
        case 4 -> !Contract.of(Profile.parse(text), null, null).describe().isEmpty();
        case 5 -> ShardRules.parse(text, 4).shardOf("t", "1") >= 0;
        default -> SqlFuzzing.follows(text);
      };
    } catch (UserError | ProbeException refusal) {
      return false;
    } catch (IllegalArgumentException refusal) {
      if (parser < 4 || parser == 6 || refusal.getClass() != IllegalArgumentException.class) {
        throw refusal;
      }
      return false;
    }
  }

  /** A trace of any format, or a Jepsen history, all the way through the engine. */
  private static boolean check(byte[] bytes) throws IOException {
    try (TraceInput input =
        new TraceInput(
            List.of(Path.of("-")),
            new ByteArrayInputStream(bytes),
            new PrintWriter(Writer.nullWriter()),
            64 << 20)) {
      Report report = Checker.check(Trace.of(input), CONTRACT);
      return report.exitCode() != Main.FAILED;
    }
  }
}
