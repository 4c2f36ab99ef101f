package dev.isowatch.probe.histex;

import dev.isowatch.probe.ProbeException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A history's text without comments and with its macros expanded, and where each character came
 * from.
 */
final class Source {
  private static final int MOST_CHARACTERS = 4 << 20;

  /** A line of a file, after {@code prefix}, which a generator has put before it. */
  record Line(int number, String prefix, String text) {}

  /** A part of the text. */
  record Span(int from, int to) {
    boolean isEmpty() {
      return from == to;
    }
  }

  private final String file;
  private final StringBuilder text = new StringBuilder();
  private int[] lines = new int[256];
  private int[] columns = new int[256];

  /** {@code macros} returns null for a name that has no value. */
  Source(String file, List<Line> all, Function<String, @Nullable String> macros) {
    this.file = file;
    for (Line line : all) {
      append(line.prefix(), line.number(), 1);
      expand(line, macros);
    }
  }

  static List<Line> lines(String text) {
    List<Line> all = new ArrayList<>();
    text.lines().forEach(line -> all.add(new Line(all.size() + 1, "", line)));
    return all;
  }

  private void expand(Line line, Function<String, @Nullable String> macros) {
    // Word processors curl quotes, and pages paste with spaces that do not break.
    String typed = line.text().replace('“', '"').replace('”', '"').replace('\u00a0', ' ');
    boolean inSingle = false;
    boolean inDouble = false;
    int at = 0;
    while (at < typed.length() && (typed.charAt(at) != '#' || inSingle || inDouble)) {
      char c = typed.charAt(at);
      inSingle ^= c == '\'';
      inDouble ^= c == '"' && !inSingle;
      int end = at + 1;
      while (c == '$'
          && !inSingle
          && end < typed.length()
          && Character.isLetterOrDigit(typed.charAt(end))) {
        end++;
      }
      String value = end == at + 1 ? String.valueOf(c) : macros.apply(typed.substring(at + 1, end));
      if (value == null) {
        throw error(
            file,
            line.number(),
            at + 1,
            "expected a value for the macro "
                + typed.substring(at, end)
                + "; give it with -D "
                + typed.substring(at + 1, end)
                + "=VALUE");
      }
      append(value, line.number(), at + 1);
      at = end;
    }
    append("\n", line.number(), at + 1);
  }

  private void append(String part, int line, int column) {
    int from = text.length();
    if (text.append(part).length() > MOST_CHARACTERS) {
      throw error(
          file, line, column, "expected a history of at most " + MOST_CHARACTERS + " characters");
    }
    if (text.length() > lines.length) {
      lines = Arrays.copyOf(lines, 2 * text.length());
      columns = Arrays.copyOf(columns, lines.length);
    }
    Arrays.fill(lines, from, text.length(), line);
    Arrays.fill(columns, from, text.length(), column);
  }

  int length() {
    return text.length();
  }

  /** A line's end, beyond the text. */
  char at(int place) {
    return place < text.length() ? text.charAt(place) : '\n';
  }

  String text(Span span) {
    return text.substring(span.from(), span.to());
  }

  /** The span without the white space at its ends. */
  Span trimmed(int from, int to) {
    int first = from;
    int last = to;
    while (first < last && Character.isWhitespace(at(first))) {
      first++;
    }
    while (last > first && Character.isWhitespace(at(last - 1))) {
      last--;
    }
    return new Span(first, last);
  }

  ProbeException expected(Span span, String what) {
    if (text.isEmpty()) {
      return error(file, 1, 1, "expected " + what + ", but the file is empty");
    }
    int place = Math.min(span.from(), text.length() - 1);
    String found = text(new Span(span.from(), Math.min(span.to(), span.from() + 40)));
    return error(
        file,
        lines[place],
        columns[place],
        "expected " + what + (found.isBlank() ? "" : ", but found \"" + found + "\""));
  }

  static ProbeException error(String file, int line, int column, String problem) {
    return new ProbeException(file + ":" + line + ":" + column + ": " + problem);
  }
}
