package dev.isowatch.benchmark;

import java.math.BigDecimal;
import java.math.MathContext;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A study's figures. It prints as Markdown. */
final class Table {
  final String title;
  final List<String> columns;
  final List<List<Object>> rows = new ArrayList<>();

  Table(String title, String... columns) {
    this.title = title;
    this.columns = List.of(columns);
  }

  void add(Object... cells) {
    rows.add(List.of(cells));
  }

  @Override
  public String toString() {
    StringBuilder text =
        new StringBuilder(
            "## " + title + "\n\n" + line(columns) + "|---".repeat(columns.size()) + "|\n");
    rows.forEach(row -> text.append(line(row)));
    return text.toString();
  }

  private static String line(List<?> cells) {
    return cells.stream().map(Table::cell).collect(Collectors.joining(" | ", "| ", " |\n"));
  }

  /** Fractions get three significant digits. */
  static String cell(Object value) {
    if (value instanceof Double number && Double.isFinite(number)) {
      return new DecimalFormat("#,##0.######", DecimalFormatSymbols.getInstance(Locale.ROOT))
          .format(BigDecimal.valueOf(number).round(new MathContext(3)));
    }
    return value instanceof Integer || value instanceof Long
        ? String.format(Locale.ROOT, "%,d", ((Number) value).longValue())
        : value.toString();
  }
}
