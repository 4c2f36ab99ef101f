package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.console.UserError;
import dev.isowatch.probe.coo.Anomaly;
import dev.isowatch.probe.coo.Catalogue;
import dev.isowatch.probe.coo.Cycle;
import dev.isowatch.probe.coo.CycleGenerator;
import dev.isowatch.probe.coo.Pair;
import dev.isowatch.probe.coo.PopGraph;
import dev.isowatch.probe.coo.Schedule;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Classifies a schedule by its partial order pairs, with no database. */
@Command(
    name = "classify",
    description =
        "Find and name the anomaly in a schedule. Without one, list the schedules that probe"
            + " knows.",
    sortOptions = false)
public final class ClassifyCommand implements Callable<Integer> {
  private static final Pattern SIZE = Pattern.compile("(\\d{1,3})[x,](\\d{1,3})");

  @Parameters(
      paramLabel = "SCHEDULE",
      description = "In Coo's notation. Versions are optional: R1[x0] or R1[x].")
  List<String> words = new ArrayList<>();

  @Option(
      names = "--cycles",
      paramLabel = "NxM",
      description = "List every simplest cycle of N transactions on M objects, such as 3x2.")
  @Nullable String cycles;

  @Mixin Printer printer = new Printer();

  @Override
  public Integer call() {
    if (!words.isEmpty() && cycles != null) {
      throw new UserError("give a schedule or --cycles, not both");
    }
    if (words.isEmpty()) {
      list(
          cycles != null
              ? generate(cycles)
              : Stream.concat(Catalogue.standard().stream(), Catalogue.predicates().stream())
                  .toList());
    } else {
      classify(Schedule.parse(String.join(" ", words)));
    }
    return 0;
  }

  static List<Anomaly> generate(String size) {
    Matcher numbers = SIZE.matcher(size.toLowerCase(Locale.ROOT));
    if (!numbers.matches()) {
      throw new UserError("--cycles takes transactions and objects, such as 3x2, not " + size);
    }
    return CycleGenerator.generate(
        Integer.parseInt(numbers.group(1)), Integer.parseInt(numbers.group(2)));
  }

  private void list(List<Anomaly> anomalies) {
    ObjectNode document = JsonNodeFactory.instance.objectNode();
    ArrayNode array = document.putArray("schedules");
    List<List<String>> rows = new ArrayList<>();
    for (Anomaly anomaly : anomalies) {
      array
          .addObject()
          .put("id", anomaly.id())
          .put("name", anomaly.name())
          .put("class", anomaly.classes())
          .put("schedule", anomaly.schedule().toString());
      rows.add(
          List.of(anomaly.id(), anomaly.name(), anomaly.classes(), anomaly.schedule().toString()));
    }
    printer.print(document, unused -> Printer.table("", rows));
  }

  private void classify(Schedule schedule) {
    PopGraph graph = new PopGraph(schedule);
    Optional<Cycle> simplest = graph.simplestCycle();
    ObjectNode document =
        JsonNodeFactory.instance
            .objectNode()
            .put("schedule", schedule.toString())
            .put("anomaly", simplest.isPresent());
    ArrayNode pairs = document.putArray("pairs");
    graph
        .pairs()
        .forEach(
            pair ->
                pairs
                    .addObject()
                    .put("kind", pair.kind().name())
                    .put("from", pair.from())
                    .put("to", pair.to())
                    .put("object", pair.object()));
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("Schedule:", schedule.toString()));
    rows.add(
        List.of(
            "Pairs:",
            pairs.isEmpty()
                ? "none"
                : graph.pairs().stream().map(Pair::toString).collect(Collectors.joining(" "))));
    rows.add(List.of("Cycle:", simplest.map(Cycle::toString).orElse("none, so it is consistent")));
    simplest.ifPresent(
        cycle -> {
          document
              .put("cycle", cycle.toString())
              .put("type", cycle.type())
              .put("size", cycle.size());
          rows.add(List.of("Class:", cycle.type() + " " + cycle.size()));
          cycle
              .anomaly()
              .ifPresent(
                  known -> {
                    document.put("number", known.number()).put("name", known.name());
                    rows.add(List.of("Anomaly:", known.number() + " " + known.name()));
                  });
        });
    printer.print(document, unused -> Printer.table("", rows));
  }
}
