package dev.isowatch.cli;

import dev.isowatch.console.Suggestions;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Completes a command line from the environment, and then from the file that {@code --config}
 * names.
 *
 * <p>Both become flags before anything is parsed. As picocli's defaults they would not count as
 * given, and a {@code --shards} that was not given is not compared with the stream's.
 */
final class SettingSources {
  private static final String CONFIG = "--config";

  private final Map<String, String> environment;
  private final Map<String, String> origins = new HashMap<>();

  SettingSources(Map<String, String> environment) {
    this.environment = environment;
  }

  static OptionSpec configOption() {
    return OptionSpec.builder(CONFIG)
        .type(Path.class)
        .paramLabel("FILE")
        .description(
            "A properties file of settings. Every --foo-bar is also the variable ISOWATCH_FOO_BAR"
                + " and the entry foo-bar; a flag wins over a variable, and that over an entry.")
        .build();
  }

  /** The options of a command that may be settings, without their dashes. */
  static Set<String> names(CommandSpec command) {
    Set<String> names = new TreeSet<>();
    for (OptionSpec option : command.options()) {
      if (!option.usageHelp() && !option.longestName().equals(CONFIG)) {
        names.add(option.longestName().replaceFirst("^-+", ""));
      }
    }
    return names;
  }

  /**
   * Returns {@code args}, whose first is the command's name, with the settings that they lack.
   *
   * @param tolerated the entries that other commands take from the same file
   */
  String[] complete(String[] args, CommandSpec command, Supplier<Set<String>> tolerated) {
    Map<String, String> flags = flags(args);
    if (flags.containsKey("--help") || flags.containsKey("-h")) {
      return args;
    }
    Set<String> names = names(command);
    String file = flags.containsKey(CONFIG) ? flags.get(CONFIG) : variable("config");
    Map<String, String> entries = file == null || file.isEmpty() ? Map.of() : read(Path.of(file));
    for (String entry : entries.keySet()) {
      if (!names.contains(entry) && !tolerated.get().contains(entry)) {
        throw new UserError(file + ": " + unknown(entry, args[0], names));
      }
    }
    List<String> completed = new ArrayList<>(List.of(args));
    for (String name : names) {
      String variable = variable(name);
      String value = variable != null ? variable : entries.getOrDefault(name, "");
      if (!value.isEmpty() && !flags.containsKey("--" + name)) {
        completed.add(1, "--" + name + "=" + value);
        origins.put("--" + name, variable != null ? variableName(name) : name + " in " + file);
      }
    }
    return completed.toArray(new String[0]);
  }

  /** Adds where they came from to a message that names flags which the user did not type. */
  String explain(String message) {
    StringBuilder explained = new StringBuilder(message);
    message
        .lines()
        .flatMap(line -> List.of(line.split("[^\\w-]+")).stream())
        .distinct()
        .filter(origins::containsKey)
        .forEach(flag -> explained.append(" (" + flag + " is set by " + origins.get(flag) + ")"));
    return explained.toString();
  }

  /** Each flag with what follows it, which is its value if it takes one. */
  private static Map<String, String> flags(String[] args) {
    Map<String, String> flags = new HashMap<>();
    for (int i = 1; i < args.length && !args[i].equals("--"); i++) {
      int equals = args[i].indexOf('=');
      if (equals >= 0) {
        flags.put(args[i].substring(0, equals), args[i].substring(equals + 1));
      } else {
        flags.put(args[i], i + 1 < args.length ? args[i + 1] : "");
      }
    }
    return flags;
  }

  private @Nullable String variable(String name) {
    String value = environment.getOrDefault(variableName(name), "").strip();
    // Kubernetes sets FOO_PORT=tcp://ADDRESS:PORT in every pod, for each service called foo.
    boolean serviceLink = name.endsWith("port") && value.matches("(tcp|udp|sctp)://.*");
    return value.isEmpty() || serviceLink ? null : value;
  }

  private static String variableName(String name) {
    return "ISOWATCH_" + name.toUpperCase(Locale.ROOT).replace('-', '_');
  }

  private static Map<String, String> read(Path file) {
    Properties properties = new Properties();
    try {
      properties.load(new StringReader(TextFile.read(file).replace('\u00a0', ' ')));
    } catch (IOException | IllegalArgumentException e) {
      throw new UserError(file + " is no properties file: " + e.getMessage(), e);
    }
    Map<String, String> entries = new TreeMap<>();
    // Quotes would otherwise become part of a path or a stream's name.
    properties.forEach(
        (name, value) ->
            entries.put(
                (String) name, ((String) value).strip().replaceFirst("^([\"'])(.*)\\1$", "$2")));
    return entries;
  }

  private static String unknown(String entry, String command, Set<String> names) {
    String problem = "'isowatch " + command + "' has no setting \"" + entry + "\"; ";
    if (entry.matches("(kafka|ssl|sasl|security)\\..*") && names.contains("kafka-config")) {
      return problem + "Kafka's own settings go in the file that kafka-config names";
    }
    String normal =
        entry.toLowerCase(Locale.ROOT).replaceAll("[._]", "-").replaceFirst("^(isowatch)?-+", "");
    return problem
        + Suggestions.didYouMean(normal, names).orElse("it has " + String.join(", ", names));
  }
}
