package dev.isowatch.verifier.internal.profiles;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Profile;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** One profile as its text gives it: for each level, the settings that differ from the defaults. */
public record ProfileDefinition(
    String name, Profile.Evidence evidence, Map<IsolationLevel, Map<String, String>> byLevel) {
  public ProfileDefinition {
    byLevel = Collections.unmodifiableMap(new EnumMap<>(byLevel));
  }

  /** The levels that the database has, weakest first. */
  public List<IsolationLevel> levels() {
    return List.copyOf(byLevel.keySet());
  }

  public Map<String, String> settings(IsolationLevel level) {
    return requireNonNull(byLevel.get(level));
  }
}
