package dev.isowatch.reports;

import dev.isowatch.console.Failures;
import dev.isowatch.console.Terminal;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A file of the patterns that a team has accepted: an id on each line, and comments after {@code
 * #}. Failures are {@link UserError}s.
 */
public final class MuteFile {
  private static final Pattern ID = Pattern.compile("p[0-9a-f]{12}");
  private static final int LONGEST_QUOTE = 40;

  private MuteFile() {}

  /** The id in its usual form. {@code place} says where the user gave it. */
  public static String requireId(String given, String place) {
    String id = given.strip().toLowerCase(Locale.ROOT);
    if (!ID.matcher(id).matches()) {
      String quote =
          given.length() > LONGEST_QUOTE ? given.substring(0, LONGEST_QUOTE) + "..." : given;
      throw new UserError(
          place + ": '" + quote + "' is not the id of a pattern, which is p and 12 hex digits");
    }
    return id;
  }

  public static List<String> read(Path file) {
    return parse(file, TextFile.read(file));
  }

  /** Adds those that the file lacks, and keeps all that it has. Returns how many it added. */
  public static int add(Path file, List<AnomalyPattern> patterns) {
    String before = Files.exists(file) ? TextFile.read(file) : "";
    Set<String> known = Set.copyOf(parse(file, before));
    StringBuilder text = new StringBuilder(before);
    if (!before.isEmpty() && !before.endsWith("\n")) {
      text.append('\n');
    }
    int added = 0;
    for (AnomalyPattern pattern : patterns) {
      if (!known.contains(pattern.id()) && !pattern.id().equals(Patterns.OTHER)) {
        String about = pattern.title() + ": " + String.join("; ", pattern.statements());
        text.append(pattern.id()).append("  # ").append(Terminal.escape(about)).append('\n');
        added++;
      }
    }
    try {
      Files.writeString(file, text);
    } catch (IOException e) {
      throw Failures.cannot("write " + file, e);
    }
    return added;
  }

  private static List<String> parse(Path file, String text) {
    List<String> ids = new ArrayList<>();
    List<String> lines = text.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      String given = lines.get(i).split("#", 2)[0].replace('\u00a0', ' ').strip();
      if (!given.isEmpty()) {
        ids.add(requireId(given, file + ":" + (i + 1)));
      }
    }
    return ids;
  }
}
