package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.cli.options.DatabaseOptions;
import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.probe.Site;
import dev.isowatch.probe.histex.Analyser;
import dev.isowatch.probe.histex.Output;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Output histories as a JSON document, which is also a saved run, and the texts of it. Add names,
 * but never change one.
 */
final class HistexReport {
  static final int VERSION = 1;
  static final String EXIT_CODES =
      "%nExit codes: 0 nothing that the database's profile forbids, 1 something, 2 error.";

  final ObjectNode document;

  private final ArrayNode runs;

  HistexReport(Site site) {
    document = Printer.describe(site).put("histexVersion", VERSION);
    Arrays.stream(Analyser.Mark.values())
        .filter(mark -> !mark.symbol.isEmpty())
        .map(mark -> mark.symbol + " " + mark.meaning)
        .forEach(document.putArray("marks")::add);
    runs = document.putArray("runs");
  }

  static int runAndPrint(
      BiFunction<Site, StatusLine, ObjectNode> work,
      DatabaseOptions database,
      SiteOptions siteOptions,
      Printer printer,
      Function<JsonNode, List<String>> text) {
    ObjectNode document;
    try (Services services = new Services();
        StatusLine status = printer.status()) {
      document =
          work.apply(siteOptions.open(() -> database.open(services), services, status), status);
    }
    printer.print(document, text);
    return document.findValues("violations").stream().allMatch(JsonNode::isEmpty) ? 0 : 1;
  }

  void add(Output output) {
    describe(output, runs.addObject());
  }

  void add(Analyser.Result result) {
    describe(result.output(), runs.addObject())
        .put("levels", result.levels())
        .put("mark", result.mark().symbol)
        .put("disagreement", result.disagreement());
  }

  void add(Analyser.DirtyWriteTest test) {
    describe(
        test.output(), document.putObject("readUncommitted").put("conclusion", test.conclusion()));
  }

  private static ObjectNode describe(Output output, ObjectNode json) {
    json.put("history", output.history())
        .put("layout", output.layout().label())
        .put("outcome", output.ending().name());
    output.lines().forEach(json.putArray("output")::add);
    output.errors().forEach(json.putArray("errors")::add);
    Printer.addFindings(json.putArray("violations"), output.judgment().violations());
    Printer.addFindings(json.putArray("anomalies"), output.judgment().anomalies());
    return json.put("uncheckedOperations", output.judgment().uncheckedOperations());
  }

  /** Such as {@code h.07.w_w RC_SR prkey_index}. */
  static String title(JsonNode run) {
    return run.path("history").asText()
        + (run.has("levels") ? " " + run.path("levels").asText() : "")
        + " "
        + run.path("layout").asText();
  }

  static List<String> outputs(JsonNode document) {
    List<String> lines = Printer.heading(document);
    document.path("runs").forEach(run -> lines.addAll(output(run)));
    return lines;
  }

  private static List<String> output(JsonNode run) {
    List<String> lines =
        new ArrayList<>(
            List.of(
                "", title(run) + ": " + run.path("outcome").asText() + run.path("mark").asText()));
    Printer.texts(run.path("output")).forEach(line -> lines.add("  " + line));
    Printer.texts(run.path("errors"))
        .forEach(error -> error.lines().forEach(line -> lines.add("  " + line)));
    if (run.path("violations").isEmpty()) {
      run.path("anomalies")
          .forEach(anomaly -> lines.add("  Not serializable: " + anomaly.path("anomaly").asText()));
    }
    if (run.path("uncheckedOperations").asLong() > 0) {
      lines.add(
          "  Operations that the engine could not check: "
              + run.path("uncheckedOperations").asLong());
    }
    lines.addAll(Printer.judgment(run));
    return lines;
  }

  static List<String> matrix(JsonNode document, boolean details) {
    List<String> lines = Printer.heading(document);
    Set<String> layouts = new LinkedHashSet<>(document.path("runs").findValuesAsText("layout"));
    Set<String> columns =
        details ? layouts : new LinkedHashSet<>(document.path("runs").findValuesAsText("levels"));
    Map<String, Map<String, List<String>>> grid = new LinkedHashMap<>();
    for (JsonNode run : document.path("runs")) {
      String outcome = run.path("outcome").asText();
      grid.computeIfAbsent(
              run.path("history").asText() + (details ? "." + run.path("levels").asText() : ""),
              unused -> new LinkedHashMap<>())
          .computeIfAbsent(
              run.path(details ? "layout" : "levels").asText(), unused -> new ArrayList<>())
          .add((details ? outcome : outcome.substring(0, 1)) + run.path("mark").asText());
    }
    List<List<String>> rows =
        new ArrayList<>(List.of(Stream.concat(Stream.of("History"), columns.stream()).toList()));
    grid.forEach(
        (name, cells) ->
            rows.add(
                Stream.concat(
                        Stream.of(name),
                        cells.values().stream()
                            .map(
                                each ->
                                    Set.copyOf(each).size() == 1
                                        ? each.get(0)
                                        : String.join("/", each)))
                    .toList()));
    lines.add("");
    lines.addAll(Printer.table("", rows));
    lines.add("");
    if (!details) {
      lines.add(
          "E executed, T blocked (timeout), S SQL error. Where layouts differ: "
              + String.join("/", layouts)
              + ".");
    }
    lines.addAll(Printer.texts(document.path("marks")));
    List<String> versioned = Printer.texts(document.path("multiVersionLevels"));
    lines.add("");
    lines.add(
        "Levels that read older versions: "
            + (versioned.isEmpty() ? "none" : String.join(", ", versioned))
            + ".");
    JsonNode dirty = document.path("readUncommitted");
    if (dirty.isObject()) {
      lines.add("A transaction at read uncommitted: " + dirty.path("conclusion").asText() + ".");
      lines.addAll(Printer.judgment(dirty));
    }
    long disputed =
        document.path("runs").findValuesAsText("disagreement").stream()
            .filter(text -> !text.isEmpty())
            .count();
    if (disputed > 0 && !details) {
      lines.add(
          "The engine proves no violation of the profile in "
              + disputed
              + " of the runs marked *. --details shows them.");
    }
    for (JsonNode run : document.path("runs")) {
      if (!run.path("violations").isEmpty()
          || (details && !run.path("disagreement").asText().isEmpty())) {
        lines.addAll(output(run));
      }
    }
    return lines;
  }
}
