package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.Names;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import dev.isowatch.probe.Pace;
import dev.isowatch.probe.Site;
import dev.isowatch.probe.histex.Analyser;
import dev.isowatch.probe.histex.Exerciser;
import dev.isowatch.probe.histex.History;
import dev.isowatch.probe.histex.Layout;
import dev.isowatch.probe.histex.Levels;
import dev.isowatch.probe.histex.Template;
import dev.isowatch.trace.IsolationLevel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The options that say which histories are run and how, and the running of them on one database.
 */
final class Work {
  @Option(
      names = "--layout",
      paramLabel = "NAME",
      split = ",",
      description =
          "prkey_index, prkey_noindex, noprkey_index or noprkey_noindex. Default: the first for"
              + " histories, and all for a plan.")
  List<Layout> layouts = new ArrayList<>();

  @Option(
      names = "--rows",
      paramLabel = "N",
      description = "Rows in the table, a multiple of 100. Default: 200.")
  int rows = Exerciser.DEFAULT_ROWS;

  @Option(
      names = {"-D", "--define"},
      paramLabel = "NAME=VALUE",
      description = "The value of the macro $$NAME. May be repeated.")
  Map<String, String> macros = new LinkedHashMap<>();

  /** The options for histories of the user's own. */
  static final class Histories {
    @Option(
        names = "--mode",
        paramLabel = "sync|async|stepwise",
        description =
            "sync (default) stops at the first wait or failure. async does not await replies."
                + " stepwise goes on with the transactions that do not wait.")
    Pace pace = Pace.SYNC;

    @Option(
        names = "--level",
        completionCandidates = Names.Levels.class,
        paramLabel = "LEVEL",
        description = "For transactions without an IL. Default: read committed.")
    @Nullable String level;
  }

  /** The options for a template's histories. */
  static final class Plan {
    @Option(
        names = "--template",
        paramLabel = "FILE",
        description =
            "Generate the histories from this template. Default: the dissertation's plan.")
    @Nullable Path template;

    @Option(
        names = "--levels",
        paramLabel = "LEVEL",
        split = ",",
        description = "Pair these levels, such as RC,SR. Default: all above read uncommitted.")
    List<String> levels = new ArrayList<>();
  }

  /** Reads and checks the files now, and returns what runs them. */
  BiFunction<Site, StatusLine, ObjectNode> histories(List<Path> files, Histories options) {
    Exerciser.requireRows(rows);
    List<History> histories =
        files.stream()
            .map(file -> History.parse(file.toString(), TextFile.read(file), macros))
            .toList();
    if (histories.stream().map(History::name).distinct().count() < histories.size()) {
      throw new UserError(
          "two histories have the same file name, so their results could not be told apart");
    }
    Optional<IsolationLevel> level =
        Optional.ofNullable(options.level).map(name -> level(name, false));
    return (site, status) -> {
      Exerciser exerciser = new Exerciser(site, rows);
      HistexReport report = new HistexReport(site);
      for (History history : histories) {
        for (Layout layout : layouts.isEmpty() ? List.of(Layout.PRKEY_INDEX) : layouts) {
          status.show(history.name() + " " + layout.label());
          report.add(
              exerciser.run(
                  history, layout, options.pace, level.orElse(site.subject().defaultLevel())));
        }
      }
      return report.document;
    };
  }

  /**
   * Reads and checks the template now, and returns what runs its histories at each pair of levels.
   */
  BiFunction<Site, StatusLine, ObjectNode> plan(Plan options) {
    Exerciser.requireRows(rows);
    List<Template.Generated> histories = generate(options.template, macros);
    boolean db2 = options.levels.stream().anyMatch(Levels::isDb2Only);
    List<IsolationLevel> asked =
        options.levels.stream().map(name -> level(name, db2)).distinct().sorted().toList();
    return (site, status) -> {
      asked.forEach(site.subject()::isolation);
      Collection<IsolationLevel> levels =
          asked.isEmpty()
              ? site.subject().levels().tailMap(site.subject().defaultLevel()).keySet()
              : asked;
      Analyser analyser = new Analyser(new Exerciser(site, rows), macros);
      HistexReport report = new HistexReport(site);
      for (Template.Generated history : histories) {
        status.show(history.name() + " of " + histories.size());
        for (IsolationLevel first : levels) {
          for (IsolationLevel second : levels) {
            (layouts.isEmpty() ? List.of(Layout.values()) : layouts)
                .forEach(layout -> report.add(analyser.run(history, first, second, layout)));
          }
        }
      }
      ArrayNode versioned = report.document.putArray("multiVersionLevels");
      levels.stream()
          .filter(analyser::readsVersions)
          .forEach(level -> versioned.add(level.label()));
      analyser.dirtyWriteTest().ifPresent(report::add);
      return report.document;
    };
  }

  static List<Template.Generated> generate(@Nullable Path template, Map<String, String> macros) {
    return template == null
        ? Template.plan()
        : Template.generate(template.toString(), TextFile.read(template), macros);
  }

  private static IsolationLevel level(String name, boolean db2) {
    return Levels.parse(name, db2).orElseGet(() -> ContractOptions.parseLevel(name));
  }
}
