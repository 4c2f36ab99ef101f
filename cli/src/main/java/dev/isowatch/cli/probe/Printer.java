package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.cli.options.PageFile;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.Terminal;
import dev.isowatch.probe.Site;
import dev.isowatch.reports.ReportPage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Profile;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The option that picks text or JSON, and the printing of either. */
final class Printer {
  enum Format {
    TEXT,
    JSON
  }

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec(Spec.Target.MIXEE)
  CommandSpec command;

  @Option(
      names = "--format",
      paramLabel = "text|json",
      description = "The report's format. Default: text.")
  Format format = Format.TEXT;

  /** Where to write the document as a page too. */
  @Nullable Path page;

  /** For the commands whose document is a matrix. */
  static final class WithPage {
    @Mixin Printer printer = new Printer();

    @Option(
        names = "--report",
        paramLabel = "FILE.html",
        converter = PageFile.Converter.class,
        description = "Also write the matrix as one HTML page, in which each cell opens its run.")
    void setPage(Path file) {
      printer.page = file;
    }
  }

  StatusLine status() {
    return new StatusLine(command.commandLine().getErr());
  }

  /** Prints the document, or the lines that {@code text} makes of it. */
  void print(JsonNode document, Function<JsonNode, List<String>> text) {
    PrintWriter out = command.commandLine().getOut();
    if (format == Format.JSON) {
      out.println(document.toPrettyString());
    } else {
      text.apply(document).forEach(line -> out.println(Terminal.escape(line).stripTrailing()));
    }
    out.flush();
    if (page != null) {
      PageFile.save(
          page,
          file ->
              ReportPage.write(
                  file,
                  ReportPage.resource(Printer.class, "matrix.js"),
                  json -> new ObjectMapper().writeTree(json, document)));
    }
  }

  /** What every report says of the database. */
  static ObjectNode describe(Site site) {
    Profile profile = site.subject().profile();
    return JsonNodeFactory.instance
        .objectNode()
        .put("database", site.subject().description())
        .put("profile", profile == null ? null : profile.name())
        .put("waitsSeenBy", site.seesLocks() ? "lock view" : "timeout");
  }

  static List<String> heading(JsonNode document) {
    return new ArrayList<>(
        List.of(
            "Database:  " + document.path("database").asText(),
            "Held to:   "
                + document
                    .path("profile")
                    .asText("nothing: it has no profile, and --db or --profile gives one"),
            "Waits:     seen by " + document.path("waitsSeenBy").asText()));
  }

  static void addFindings(ArrayNode array, List<Finding> findings) {
    findings.forEach(
        finding ->
            array
                .addObject()
                .put("mechanism", finding.mechanism().name())
                .put("anomaly", finding.anomaly())
                .put("explanation", finding.explanation()));
  }

  /** The engine's proofs, and a disagreement with it, of one run. */
  static List<String> judgment(JsonNode run) {
    List<String> lines = new ArrayList<>();
    for (JsonNode violation : run.path("violations")) {
      lines.add("  Forbidden by the profile: " + violation.path("anomaly").asText());
      violation.path("explanation").asText().lines().forEach(line -> lines.add("    " + line));
      lines.add("    The proof numbers transactions in its own order, not in the schedule's.");
    }
    if (!run.path("disagreement").asText().isEmpty()) {
      lines.add("  The judgments disagree: " + run.path("disagreement").asText());
    }
    return lines;
  }

  static List<String> texts(JsonNode array) {
    List<String> texts = new ArrayList<>();
    array.forEach(each -> texts.add(each.asText()));
    return texts;
  }

  /** Lines in which each column is as wide as its widest cell. */
  static List<String> table(String indent, List<List<String>> rows) {
    Map<Integer, Integer> widths = new HashMap<>();
    rows.forEach(
        row ->
            IntStream.range(0, row.size())
                .forEach(i -> widths.merge(i, row.get(i).length() + 2, Math::max)));
    return rows.stream()
        .map(
            row ->
                IntStream.range(0, row.size())
                    .mapToObj(
                        i ->
                            row.get(i)
                                + " ".repeat(widths.getOrDefault(i, 0) - row.get(i).length()))
                    .collect(Collectors.joining("", indent, "")))
        .toList();
  }
}
