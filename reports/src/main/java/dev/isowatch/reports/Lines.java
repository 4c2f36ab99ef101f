package dev.isowatch.reports;

import dev.isowatch.console.Terminal;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;

/** The layout of text reports. All goes through here, so no text reaches a terminal unescaped. */
record Lines(PrintWriter out) {
  private static final int LABEL_WIDTH = 16;
  private static final int PROSE_WIDTH = 92;

  void line(String text) {
    out.append(Terminal.escape(text)).append('\n');
  }

  /** With an empty label, it continues the field above. */
  void field(String label, String text) {
    String head = label.isEmpty() ? "" : label + ":";
    line(head + " ".repeat(LABEL_WIDTH - head.length()) + text);
  }

  /** A field that is an item of a list, with its words wrapped. */
  void item(String label, String text) {
    wrapped(label, "- ", text);
  }

  /** A field with its words wrapped. */
  void wrapped(String label, String text) {
    wrapped(label, "", text);
  }

  private void wrapped(String label, String bullet, String text) {
    String head = label;
    StringBuilder line = new StringBuilder(bullet);
    String gap = "";
    for (String word : text.split(" ", -1)) {
      if (!gap.isEmpty() && line.length() + 1 + word.length() > PROSE_WIDTH) {
        field(head, line.toString());
        head = "";
        line = new StringBuilder(" ".repeat(bullet.length()));
        gap = "";
      }
      line.append(gap).append(word);
      gap = " ";
    }
    field(head, line.toString());
  }

  /** A last cell of several lines keeps them, under its first. */
  void table(List<List<String>> rows) {
    int[] widths = new int[rows.get(0).size() - 1];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], Terminal.escape(row.get(i)).length());
      }
    }
    for (List<String> row : rows) {
      StringBuilder text = new StringBuilder("  ");
      for (int i = 0; i < widths.length; i++) {
        String cell = Terminal.escape(row.get(i));
        text.append(cell).append(" ".repeat(widths[i] - cell.length() + 2));
      }
      for (String part : row.get(widths.length).lines().toList()) {
        line(text + part.replace('\t', ' '));
        text = new StringBuilder(" ".repeat(text.length()));
      }
    }
  }

  static String pad(String text, int width) {
    return " ".repeat(Math.max(0, width - text.length())) + text;
  }

  static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  static String count(long number, String noun) {
    return number(number) + " " + noun + (number == 1 ? "" : "s");
  }
}
