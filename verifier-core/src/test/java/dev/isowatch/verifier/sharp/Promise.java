package dev.isowatch.verifier.sharp;

import java.util.HashMap;
import java.util.Map;

/**
 * The settings of docs/profiles.md for one level, read here so that the search owes nothing to the
 * engine's parser. A setting that the search does not model is refused.
 */
record Promise(Map<String, String> settings) {
  private static final Map<String, String> DEFAULTS =
      Map.ofEntries(
          Map.entry("reads", "snapshot"),
          Map.entry("snapshot", "statement"),
          Map.entry("locking-reads", "latest"),
          Map.entry("write-locks", "yes"),
          Map.entry("for-update-locks", "yes"),
          Map.entry("share-locks", "long"),
          Map.entry("predicate-locks", "no"),
          Map.entry("autocommit-reads-lock", "yes"),
          Map.entry("first-updater-wins", "no"),
          Map.entry("insert-may-follow-delete", "no"),
          Map.entry("error-aborts", "no"),
          Map.entry("holders-may-be-aborted", "no"),
          Map.entry("single-writer", "no"),
          Map.entry("certifier", "none"),
          Map.entry("evidence", "documentation"));

  /** Reads a profile that has one level. */
  static Promise parse(String profile) {
    Map<String, String> settings = new HashMap<>(DEFAULTS);
    for (String line : profile.lines().map(String::strip).toList()) {
      if (line.isEmpty() || line.startsWith("[") || line.startsWith("#")) {
        continue;
      }
      String[] sides = line.split("\\s*=\\s*", 2);
      if (settings.put(sides[0], sides[1]) == null) {
        throw new IllegalArgumentException("the search does not model " + line);
      }
    }
    return new Promise(Map.copyOf(settings));
  }

  String get(String setting) {
    return settings.get(setting);
  }

  boolean is(String setting, String value) {
    return get(setting).equals(value);
  }

  boolean has(String setting) {
    return is(setting, "yes");
  }
}
