package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.probe.Event;
import dev.isowatch.probe.Fate;
import dev.isowatch.probe.Site;
import dev.isowatch.probe.coo.Anomaly;
import dev.isowatch.probe.coo.Cell;
import dev.isowatch.probe.coo.LevelVerdict;
import dev.isowatch.probe.coo.Outcome;
import dev.isowatch.trace.IsolationLevel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * A probe's results as a JSON document, and the text of that document. Add names, but never change
 * one.
 */
final class CooReport {
  private static final int VERSION = 1;

  private CooReport() {}

  /** With {@code whole}, enough was run to say what each level amounts to. */
  static ObjectNode document(
      Site site, List<Cell> cells, Map<IsolationLevel, Duration> times, boolean whole) {
    ObjectNode document = Printer.describe(site).put("probeVersion", VERSION);
    ArrayNode levels = document.putArray("levels");
    times.forEach(
        (level, time) -> {
          ObjectNode entry =
              levels
                  .addObject()
                  .put("level", level.label())
                  .put("seconds", time.toMillis() / 1000.0);
          if (whole) {
            LevelVerdict verdict =
                LevelVerdict.of(cells.stream().filter(cell -> cell.level() == level).toList());
            entry.put("amountsTo", verdict.label).put("because", verdict.reason);
          }
        });
    ArrayNode results = document.putArray("results");
    ArrayNode further = document.putArray("furtherResults");
    cells.forEach(
        cell -> describe(cell, (cell.anomaly().isStandard() ? results : further).addObject()));
    return document;
  }

  private static void describe(Cell cell, ObjectNode json) {
    Anomaly anomaly = cell.anomaly();
    json.put("id", anomaly.id())
        .put("number", anomaly.number())
        .put("name", anomaly.name())
        .put("class", anomaly.classes())
        .put("level", cell.level().label())
        .put("outcome", cell.outcome().name())
        .put("intended", cell.intended().toString())
        .put("executed", cell.executed().toString())
        .put("cycle", cell.cycle() == null ? "" : cell.cycle().toString())
        .put("forbidden", cell.forbidden())
        .put("disagreement", cell.disagreement());
    ArrayNode steps = json.putArray("steps");
    for (Event event : cell.execution().events()) {
      steps
          .addObject()
          .put("operation", cell.intended().ops().get(event.move()).toString())
          .put("sql", event.sql())
          .put("waited", event.waited())
          .put("fate", event.fate().label())
          .put("result", event.result().lines().findFirst().orElse(""));
    }
    Printer.addFindings(json.putArray("violations"), cell.execution().judgment().violations());
    json.put("script", cell.script());
  }

  static List<JsonNode> cells(JsonNode document) {
    List<JsonNode> cells = new ArrayList<>();
    document.path("results").forEach(cells::add);
    document.path("furtherResults").forEach(cells::add);
    return cells;
  }

  static List<String> scripts(JsonNode document) {
    return cells(document).stream()
        .flatMap(cell -> (cell.path("script").asText() + "\n").lines())
        .toList();
  }

  static List<String> text(JsonNode document, boolean details) {
    List<String> lines = Printer.heading(document);
    List<String> header = new ArrayList<>(List.of("No", "Anomaly", "Class"));
    document.path("levels").forEach(level -> header.add(level.path("level").asText()));
    Map<String, List<String>> rows = new LinkedHashMap<>(Map.of("", header));
    for (JsonNode cell : cells(document)) {
      rows.computeIfAbsent(
              cell.path("id").asText(),
              id ->
                  new ArrayList<>(
                      List.of(id, cell.path("name").asText(), cell.path("class").asText())))
          .add(letter(cell));
    }
    lines.add("");
    lines.addAll(Printer.table("", List.copyOf(rows.values())));
    lines.add("");
    lines.add(
        Arrays.stream(Outcome.values())
                .map(outcome -> outcome + " " + outcome.meaning)
                .collect(Collectors.joining(", "))
            + ".");
    lines.add(
        "! the profile forbids it, ? the engine disagrees. --only ID --level LEVEL --script replays"
            + " a cell.");
    if (document.path("levels").path(0).has("amountsTo")) {
      lines.add("");
      for (JsonNode level : document.path("levels")) {
        lines.add(
            level.path("level").asText().replace('-', ' ')
                + " here is "
                + level.path("amountsTo").asText()
                + ": "
                + level.path("because").asText()
                + ".");
      }
    }

    cells(document).stream()
        .filter(cell -> details || letter(cell).length() > 1)
        .forEach(cell -> lines.addAll(details(cell)));
    return lines;
  }

  private static String letter(JsonNode cell) {
    return cell.path("outcome").asText()
        + (cell.path("forbidden").asBoolean() ? "!" : "")
        + (cell.path("disagreement").asText().isEmpty() ? "" : "?");
  }

  private static List<String> details(JsonNode cell) {
    List<String> lines =
        new ArrayList<>(
            List.of(
                "",
                cell.path("id").asText()
                    + " "
                    + cell.path("name").asText()
                    + " at "
                    + cell.path("level").asText()
                    + ": "
                    + Outcome.valueOf(cell.path("outcome").asText()).meaning));
    String[] intended = cell.path("intended").asText().split(" ", -1);
    String[] executed = cell.path("executed").asText().split(" ", -1);
    List<List<String>> rows = new ArrayList<>(List.of(List.of("Intended", "Executed")));
    for (int i = 0; i < Math.max(intended.length, executed.length); i++) {
      rows.add(
          List.of(i < intended.length ? intended[i] : "", i < executed.length ? executed[i] : ""));
    }
    lines.addAll(Printer.table("  ", rows));
    for (JsonNode step : cell.path("steps")) {
      String fate = step.path("fate").asText();
      boolean failed = !fate.equals(Fate.DONE.label()) && !fate.equals(Fate.SKIPPED.label());
      if (failed || step.path("waited").asBoolean()) {
        lines.add(
            "  "
                + step.path("operation").asText()
                + (step.path("waited").asBoolean() ? " waited" : "")
                + (failed ? " failed (" + fate + "): " + step.path("result").asText() : ""));
      }
    }
    if (!cell.path("cycle").asText().isEmpty()) {
      lines.add("  Cycle: " + cell.path("cycle").asText());
    }
    lines.addAll(Printer.judgment(cell));
    return lines;
  }
}
