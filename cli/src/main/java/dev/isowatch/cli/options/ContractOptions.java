package dev.isowatch.cli.options;

import dev.isowatch.console.Suggestions;
import dev.isowatch.console.UserError;
import dev.isowatch.reports.ModelVerdicts;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say what a trace is held to. */
public final class ContractOptions {
  private static final Map<String, Model> ELLES_NAMES =
      Map.of(
          "causal-cerone",
          Model.CAUSAL,
          "pl-1",
          Model.READ_UNCOMMITTED,
          "pl-2",
          Model.READ_COMMITTED,
          "pl-2.99",
          Model.REPEATABLE_READ,
          "pl-si",
          Model.SNAPSHOT_ISOLATION,
          "pl-3",
          Model.SERIALIZABLE,
          "pl-ss",
          Model.STRICT_SERIALIZABLE);

  @Mixin ProfileOptions profile = new ProfileOptions();

  @Option(
      names = "--level",
      completionCandidates = Names.Levels.class,
      paramLabel = "LEVEL",
      description =
          "Hold every transaction to this level, such as read-committed, repeatable-read or"
              + " serializable. Default: the level in its trace.")
  @Nullable String level;

  @Option(
      names = "--model",
      completionCandidates = Names.Models.class,
      paramLabel = "MODEL",
      split = ",",
      description =
          "Check a database-independent model. check and explain take several, with commas, or all."
              + " They are ${COMPLETION-CANDIDATES}.")
  List<String> models = new ArrayList<>();

  @Option(
      names = "--untraced-writers",
      paramLabel = "TABLE",
      split = ",",
      description =
          "Tables that others also write, past the tracer; * for all. Their reads go unchecked, and"
              + " the verdict is at best inconclusive.")
  List<String> untraced = new ArrayList<>();

  /** Whether any of these options was given. */
  public boolean given() {
    return profile.given() || level != null || !models.isEmpty() || !untraced.isEmpty();
  }

  /** The one contract. Throws a {@link UserError} if the options make none, or several. */
  public Contract contract() {
    return contract(models.isEmpty() ? null : parseModel(String.join(",", models)));
  }

  /** A contract for each model. Throws a {@link UserError} if the options make none. */
  public List<Contract> contracts() {
    return models.isEmpty()
        ? List.of(contract(null))
        : parseModels(String.join(",", models)).stream().map(this::contract).toList();
  }

  /** All the {@link #contracts}, for people. */
  public String describe() {
    List<Contract> all = contracts();
    String labels =
        all.stream()
            .map(Contract::model)
            .filter(Objects::nonNull)
            .map(Model::label)
            .collect(Collectors.joining(", "));
    String first = all.get(0).describe();
    return all.size() == 1
        ? first
        : first.replaceFirst("the [a-z-]+ model", "the models " + labels);
  }

  private Contract contract(@Nullable Model model) {
    try {
      return Contract.of(profile.profile(), level == null ? null : parseLevel(level), model)
          .withUntracedWriters(untraced);
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  public static IsolationLevel parseLevel(String name) {
    return IsolationLevel.parse(name)
        .orElseThrow(() -> Suggestions.unknown("level", name, Names.levels()));
  }

  /** The model of a command that checks operations as they come, and so only once. */
  public static Model parseModel(String name) {
    List<Model> parsed = parseModels(name);
    if (parsed.size() > 1) {
      throw new UserError(
          "--model: a stream or a run is held to one model. Only check and explain take several;"
              + " save a trace for them, as with run --save");
    }
    return parsed.get(0);
  }

  private static List<Model> parseModels(String names) {
    Map<Model, Model> models = new LinkedHashMap<>();
    for (String word : names.split(",", -1)) {
      String name = word.strip().replaceFirst("^:", ""); // Elle's users write keywords.
      if (name.equalsIgnoreCase("all")) {
        Arrays.stream(Model.values())
            .sorted(ModelVerdicts.WEAKEST_FIRST)
            .forEach(model -> models.putIfAbsent(model.canonical(), model));
      } else if (!name.isEmpty()) {
        Model model =
            Model.parse(name)
                .or(() -> Optional.ofNullable(ELLES_NAMES.get(name.toLowerCase(Locale.ROOT))))
                .orElseThrow(() -> Suggestions.unknown("model", name, Names.models()));
        models.putIfAbsent(model.canonical(), model);
      }
    }
    if (models.isEmpty()) {
      throw Suggestions.unknown("model", names, Names.models());
    }
    return List.copyOf(models.values());
  }

  /** These options again, for a shell, each after a space. */
  public String arguments() {
    StringBuilder text = new StringBuilder();
    BiConsumer<String, @Nullable Object> add =
        (option, value) -> {
          if (value != null) {
            String word = value.toString();
            text.append(
                " "
                    + option
                    + " "
                    + (word.matches("[\\w./,-]+") ? word : "'" + word.replace("'", "'\\''") + "'"));
          }
        };
    add.accept("--db", profile.db);
    add.accept("--profile", profile.file == null ? null : profile.file.getFileName());
    add.accept("--level", level);
    add.accept("--model", models.isEmpty() ? null : String.join(",", models));
    add.accept("--untraced-writers", untraced.isEmpty() ? null : String.join(",", untraced));
    return text.toString();
  }
}
