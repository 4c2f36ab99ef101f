package dev.isowatch.probe.histex;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.isowatch.probe.ProbeException;
import dev.isowatch.probe.histex.Source.Line;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Groups of operations, and a matrix that says which to pair. Each pair of operations makes one
 * history.
 */
public final class Template {
  private static final int MOST_HISTORIES = 10_000;
  private static final Pattern MARKER = Pattern.compile("(?i)\\s*%(BEGIN|END)\\b\\s*(.*)");
  private static final Pattern SECTION = Pattern.compile("INIT|MATRIX|COMMON [12]|GROUP \\S+");
  private static final Pattern WORD = Pattern.compile("\\S+");

  /** One history, with its macros still in it. {@code conflict} is its line's tag in the matrix. */
  public static final class Generated {
    private final String file;
    private final String name;
    private final String conflict;
    private final List<Line> lines;

    private Generated(String file, String name, String conflict, List<Line> lines) {
      this.file = file;
      this.name = name;
      this.conflict = conflict;
      this.lines = lines;
    }

    /** Such as {@code h.07.w_w}. */
    public String name() {
      return name;
    }

    String conflict() {
      return conflict;
    }

    /** In the file form. */
    public String text() {
      return lines.stream()
          .map(line -> line.prefix() + line.text().strip() + "\n")
          .collect(Collectors.joining());
    }

    /** A mistake is reported at its place in the template. */
    public History history(Function<String, @Nullable String> macros) {
      return new HistoryParser(new Source(file, lines, macros)).parse(name);
    }
  }

  private final String file;
  private final Map<String, List<Line>> sections = new HashMap<>();

  private Template(String file) {
    this.file = file;
  }

  /** The dissertation's plan: every pair of operations that a locking level must keep apart. */
  public static List<Generated> plan() {
    try (InputStream in = requireNonNull(Template.class.getResourceAsStream("plan.template"))) {
      return generate("h", new String(in.readAllBytes(), UTF_8), Map.of());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The histories of a template, named after its file.
   *
   * @param macros values to check it with; $IL1 and $IL2 need none
   * @throws ProbeException with a mistake's line and column, and what was expected there
   */
  public static List<Generated> generate(String file, String text, Map<String, String> macros) {
    Template template = new Template(file);
    template.read(Source.lines(text));
    List<Generated> all = template.combine();
    all.forEach(
        each ->
            each.history(name -> macros.getOrDefault(name, name.matches("IL[12]") ? "RC" : null)));
    return all;
  }

  private void read(List<Line> lines) {
    String open = "";
    int openedAt = 0;
    for (Line line : lines) {
      String content = content(line);
      Matcher marker = MARKER.matcher(content);
      int column = content.length() - content.stripLeading().length() + 1;
      if (!marker.matches()) {
        if (!content.isBlank() && (open.isEmpty() || content.strip().startsWith("%"))) {
          throw expected(
              line,
              column,
              open.isEmpty() ? "%BEGIN and a section's name" : "an operation or %END");
        }
        if (!content.isBlank()) {
          requireNonNull(sections.get(open)).add(line);
        }
        continue;
      }
      String name = marker.group(2).strip().replaceAll("\\s+", " ").toUpperCase(Locale.ROOT);
      if (marker.group(1).equalsIgnoreCase("END")) {
        if (open.isEmpty() || !(name.isEmpty() || (open + " ").startsWith(name + " "))) {
          throw expected(line, column, open.isEmpty() ? "%BEGIN before %END" : "%END " + open);
        }
        open = "";
      } else if (!open.isEmpty()) {
        throw expected(line, column, "%END " + open + " before the next %BEGIN");
      } else if (!SECTION.matcher(name).matches()
          || sections.putIfAbsent(name, new ArrayList<>()) != null) {
        throw expected(
            line,
            marker.start(2) + 1,
            "INIT, MATRIX, COMMON 1, COMMON 2 or GROUP and a name, each at most once");
      } else {
        open = name;
        openedAt = line.number();
      }
    }
    if (!open.isEmpty()) {
      throw Source.error(file, openedAt, 1, "expected an %END for this section");
    }
    if (section("MATRIX").isEmpty()) {
      throw Source.error(
          file, Math.max(1, lines.size()), 1, "expected a MATRIX section with a pair of groups");
    }
  }

  private List<Generated> combine() {
    String prefix = file.replaceFirst("^.*[/\\\\]", "").replaceFirst("\\.[^.]*$", "");
    List<Generated> all = new ArrayList<>();
    for (Line row : section("MATRIX")) {
      List<MatchResult> words = WORD.matcher(content(row)).results().toList();
      if (words.size() < 2
          || words.size() > 3
          || (words.size() == 3 && !words.get(2).group().matches("\\w+"))) {
        throw expected(
            row,
            words.get(words.size() - 1).start() + 1,
            "two groups' names, and perhaps a tag of letters, digits and _");
      }
      String conflict = words.size() == 3 ? words.get(2).group() : "";
      for (Line first : group(row, words.get(0))) {
        for (Line second : group(row, words.get(1))) {
          if (all.size() == MOST_HISTORIES) {
            throw expected(row, 1, "at most " + MOST_HISTORIES + " histories");
          }
          List<Line> lines = new ArrayList<>();
          add(lines, 0, section("INIT"));
          add(lines, 1, section("COMMON 1"));
          add(lines, 1, List.of(first));
          add(lines, 2, section("COMMON 2"));
          add(lines, 2, List.of(second));
          all.add(
              new Generated(
                  file,
                  String.format(
                      Locale.ROOT,
                      "%s.%02d%s",
                      prefix,
                      all.size() + 1,
                      conflict.isEmpty() ? "" : "." + conflict),
                  conflict,
                  lines));
        }
      }
    }
    return all;
  }

  private static void add(List<Line> history, int transaction, List<Line> lines) {
    lines.forEach(line -> history.add(new Line(line.number(), transaction + ",", line.text())));
  }

  private List<Line> group(Line row, MatchResult name) {
    List<Line> group = section("GROUP " + name.group().toUpperCase(Locale.ROOT));
    if (group.isEmpty()) {
      throw expected(
          row,
          name.start() + 1,
          "the name of a GROUP with operations in it, but found \"" + name.group() + "\"");
    }
    return group;
  }

  private List<Line> section(String name) {
    return sections.getOrDefault(name, List.of());
  }

  /** Good for markers and the matrix, which have no quotes. */
  private static String content(Line line) {
    int comment = line.text().indexOf('#');
    return (comment < 0 ? line.text() : line.text().substring(0, comment)).replace('\u00a0', ' ');
  }

  private ProbeException expected(Line line, int column, String what) {
    return Source.error(file, line.number(), column, "expected " + what);
  }
}
