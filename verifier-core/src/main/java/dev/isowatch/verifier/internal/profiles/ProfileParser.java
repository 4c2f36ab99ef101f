package dev.isowatch.verifier.internal.profiles;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Profile;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads profiles. A section {@code [name]} holds settings for every level, and {@code [name level
 * ...]} those for some. {@code like = other} starts from another profile.
 */
public final class ProfileParser {
  private final Map<String, Draft> drafts = new LinkedHashMap<>();
  private final List<ProfileDefinition> known;
  private @Nullable Draft draft;
  private List<IsolationLevel> levels = List.of();

  private static final class Draft {
    final String name;
    final Map<IsolationLevel, Map<String, String>> inherited = new EnumMap<>(IsolationLevel.class);
    final Map<String, String> shared = new TreeMap<>();
    final Map<IsolationLevel, Map<String, String>> own = new EnumMap<>(IsolationLevel.class);

    Profile.Evidence evidence = Profile.Evidence.DOCUMENTATION;

    Draft(String name) {
      this.name = name;
    }

    ProfileDefinition build() {
      Map<IsolationLevel, Map<String, String>> all = new EnumMap<>(IsolationLevel.class);
      for (IsolationLevel level : IsolationLevel.values()) {
        if (inherited.containsKey(level) || own.containsKey(level)) {
          Map<String, String> settings = new TreeMap<>(inherited.getOrDefault(level, Map.of()));
          settings.putAll(shared);
          settings.putAll(own.getOrDefault(level, Map.of()));
          all.put(level, settings);
        }
      }
      if (all.isEmpty()) {
        throw new IllegalArgumentException(
            "the profile '"
                + name
                + "' has no level; add a section such as ["
                + name
                + " serializable]");
      }
      return new ProfileDefinition(name, evidence, all);
    }
  }

  private ProfileParser(List<ProfileDefinition> known) {
    this.known = known;
  }

  /** Throws {@link IllegalArgumentException}, with the line and the cause, for a mistake. */
  public static List<ProfileDefinition> parse(String text, List<ProfileDefinition> known) {
    ProfileParser parser = new ProfileParser(known);
    int number = 0;
    for (String line : text.lines().toList()) {
      number++;
      int comment = line.indexOf('#');
      try {
        parser.read(
            (comment < 0 ? line : line.substring(0, comment)).strip().toLowerCase(Locale.ROOT));
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException("line " + number + ": " + e.getMessage(), e);
      }
    }
    List<ProfileDefinition> profiles = new ArrayList<>();
    for (Draft each : parser.drafts.values()) {
      profiles.add(each.build());
    }
    return List.copyOf(profiles);
  }

  private void read(String line) {
    int equals = line.indexOf('=');
    if (line.startsWith("[") && line.endsWith("]")) {
      openSection(line.substring(1, line.length() - 1).strip().split("[\\s,]+", -1));
    } else if (equals > 0) {
      set(line.substring(0, equals).strip(), line.substring(equals + 1).strip());
    } else if (!line.isEmpty()) {
      throw new IllegalArgumentException("expected [database level] or setting = value");
    }
  }

  private void openSection(String[] words) {
    if (words[0].isEmpty()) {
      throw new IllegalArgumentException("a section needs the name of its database");
    }
    Draft opened = drafts.get(words[0]);
    if (opened == null) {
      opened = new Draft(words[0]);
      drafts.put(opened.name, opened);
    }
    draft = opened;
    levels = new ArrayList<>();
    for (int i = 1; i < words.length; i++) {
      IsolationLevel level = IsolationLevel.parse(words[i]).orElse(null);
      if (level == null) {
        throw new IllegalArgumentException("'" + words[i] + "' is not an isolation level");
      }
      levels.add(level);
      opened.own.putIfAbsent(level, new TreeMap<>());
    }
  }

  private void set(String name, String value) {
    if (draft == null) {
      throw new IllegalArgumentException("a setting needs a [database] section above it");
    }
    if (name.equals("like") && levels.isEmpty()) {
      ProfileDefinition parent = find(value, draft);
      for (IsolationLevel level : parent.levels()) {
        draft.inherited.put(level, parent.settings(level));
      }
      return;
    }
    if (name.equals("evidence") && levels.isEmpty()) {
      draft.evidence = Rules.choice(name, value, Profile.Evidence.class);
      return;
    }
    Rules.of(Map.of(name, value));
    if (levels.isEmpty()) {
      draft.shared.put(name, value);
    }
    for (IsolationLevel level : levels) {
      requireNonNull(draft.own.get(level)).put(name, value);
    }
  }

  private ProfileDefinition find(String name, Draft asking) {
    Draft earlier = drafts.get(name);
    if (earlier != null && earlier != asking) {
      return earlier.build();
    }
    for (ProfileDefinition profile : known) {
      if (profile.name().equals(name)) {
        return profile;
      }
    }
    throw new IllegalArgumentException("there is no profile '" + name + "' to be like");
  }
}
