package dev.isowatch.cli.options;

import dev.isowatch.console.Suggestions;
import dev.isowatch.console.UserError;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say what a trace is held to. */
public final class ContractOptions {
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
      description =
          "Check a database-independent model: read-committed, repeatable-read,"
              + " snapshot-isolation, serializable or strict-serializable.")
  @Nullable String model;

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
    return profile.given() || level != null || model != null || !untraced.isEmpty();
  }

  /** The contract. Throws a {@link UserError} if the options make none. */
  public Contract contract() {
    try {
      return Contract.of(
              profile.profile(),
              level == null ? null : parseLevel(level),
              model == null ? null : parseModel(model))
          .withUntracedWriters(untraced);
    } catch (IllegalArgumentException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
  }

  public static IsolationLevel parseLevel(String name) {
    return IsolationLevel.parse(name)
        .orElseThrow(() -> Suggestions.unknown("level", name, Names.levels()));
  }

  public static Model parseModel(String name) {
    return Model.parse(name).orElseThrow(() -> Suggestions.unknown("model", name, Names.models()));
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
    add.accept("--model", model);
    add.accept("--untraced-writers", untraced.isEmpty() ? null : String.join(",", untraced));
    return text.toString();
  }
}
