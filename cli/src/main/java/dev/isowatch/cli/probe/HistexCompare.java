package dev.isowatch.cli.probe;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.cli.options.LoginOptions;
import dev.isowatch.console.Failures;
import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs the same histories on several databases, and shows where they and saved runs differ. */
@Command(
    name = "compare",
    description = "Show where databases, or saved runs, differ on the same histories.",
    sortOptions = false,
    footer = {
      "%nExample:",
      "  isowatch histex compare --url embedded:postgresql --url embedded:mariadb --levels RR",
      "%nExit codes: 0 no difference, 1 a difference, 2 error."
    })
final class HistexCompare implements Callable<Integer> {
  @Parameters(
      paramLabel = "FILE",
      description = "Histories. Default: the testing plan, or --template.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "A JDBC URL, or embedded:NAME. May be repeated.")
  List<String> urls = new ArrayList<>();

  @Option(
      names = "--against",
      paramLabel = "FILE",
      description =
          "A saved run: what 'run' or 'matrix' printed with --format json. May be repeated.")
  List<Path> saved = new ArrayList<>();

  @Mixin LoginOptions login = new LoginOptions();
  @Mixin Work.Histories histories = new Work.Histories();
  @Mixin Work.Plan plan = new Work.Plan();
  @Mixin Work work = new Work();
  @Mixin SiteOptions siteOptions = new SiteOptions();
  @Mixin Printer.WithPage output = new Printer.WithPage();

  @Override
  public Integer call() {
    if (urls.size() + saved.size() < 2) {
      throw new UserError("give at least two of --url and --against");
    }
    if (!files.isEmpty() && (plan.template != null || !plan.levels.isEmpty())) {
      throw new UserError("give histories, or --template and --levels, not both");
    }
    List<JsonNode> documents = new ArrayList<>(saved.stream().map(HistexCompare::load).toList());
    var job = files.isEmpty() ? work.plan(plan) : work.histories(files, histories);
    for (String url : urls) {
      try (Services services = new Services();
          StatusLine status = output.printer.status()) {
        documents.add(
            job.apply(siteOptions.open(() -> login.open(url, services), services, status), status));
      }
    }
    ObjectNode comparison = compare(documents);
    output.printer.print(comparison, HistexCompare::text);
    return comparison.path("differences").isEmpty() ? 0 : 1;
  }

  private static JsonNode load(Path file) {
    JsonNode document;
    try (Reader in = TextFile.open(file)) {
      document = new ObjectMapper().readTree(in);
    } catch (JsonProcessingException e) {
      throw new UserError(
          file
              + (e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr())
              + ": not a saved run, since it is not valid JSON",
          e);
    } catch (IOException e) {
      throw Failures.cannot("read " + file, e);
    }
    if (!document.path("histexVersion").isInt()
        || !document.path("runs").isArray()
        || !(document instanceof ObjectNode object)) {
      throw new UserError(
          file
              + ": not a saved run; make one with 'isowatch histex run' or 'matrix', and --format"
              + " json");
    }
    if (document.path("histexVersion").asInt() > HistexReport.VERSION) {
      throw new UserError(file + ": saved by a newer isowatch; upgrade this one");
    }
    return object.put("database", document.path("database").asText() + " (" + file + ")");
  }

  private static ObjectNode compare(List<JsonNode> documents) {
    ObjectNode comparison = JsonNodeFactory.instance.objectNode();
    ArrayNode databases = comparison.putArray("databases");
    Map<String, Map<Integer, JsonNode>> byTitle = new LinkedHashMap<>();
    for (JsonNode document : documents) {
      int index = databases.size();
      databases.add(document.path("database").asText());
      document
          .path("runs")
          .forEach(
              run ->
                  byTitle
                      .computeIfAbsent(HistexReport.title(run), unused -> new TreeMap<>())
                      .put(index, run));
    }
    int all = byTitle.size();
    byTitle.values().removeIf(runs -> runs.size() < 2);
    if (byTitle.isEmpty()) {
      throw new UserError(
          "no two of them ran the same history at the same levels and in the same layout");
    }
    ArrayNode differences =
        comparison
            .put("compared", byTitle.size())
            .put("notCompared", all - byTitle.size())
            .putArray("differences");
    byTitle.forEach(
        (title, runs) -> {
          if (runs.values().stream()
                  .map(run -> List.of(run.path("outcome"), run.path("output")))
                  .distinct()
                  .count()
              > 1) {
            ArrayNode results = differences.addObject().put("run", title).putArray("results");
            runs.forEach(
                (index, run) ->
                    results
                        .addObject()
                        .put("database", index + 1)
                        .put("outcome", run.path("outcome").asText())
                        .set("output", run.path("output")));
          }
        });
    return comparison;
  }

  private static List<String> text(JsonNode comparison) {
    List<String> lines = new ArrayList<>();
    Printer.texts(comparison.path("databases"))
        .forEach(name -> lines.add("[" + (lines.size() + 1) + "] " + name));
    for (JsonNode difference : comparison.path("differences")) {
      List<List<String>> outputs =
          difference.path("results").findValues("output").stream().map(Printer::texts).toList();
      int shared = 0;
      while (agreeAt(outputs, shared)) {
        shared++;
      }
      lines.addAll(
          List.of("", difference.path("run").asText() + ", from operation " + (shared + 1) + ":"));
      List<List<String>> rows = new ArrayList<>();
      for (JsonNode result : difference.path("results")) {
        List<String> output = Printer.texts(result.path("output"));
        rows.add(
            List.of(
                "[" + result.path("database").asInt() + "]",
                result.path("outcome").asText(),
                String.join(" ", output.subList(shared, output.size()))));
      }
      lines.addAll(Printer.table("  ", rows));
    }
    int alone = comparison.path("notCompared").asInt();
    lines.addAll(
        List.of(
            "",
            comparison.path("differences").size()
                + " of "
                + comparison.path("compared").asInt()
                + " runs differ."
                + (alone == 0 ? "" : " " + alone + " more had nothing to be compared with.")));
    return lines;
  }

  private static boolean agreeAt(List<List<String>> outputs, int line) {
    return outputs.stream()
        .allMatch(
            output -> line < output.size() && output.get(line).equals(outputs.get(0).get(line)));
  }
}
