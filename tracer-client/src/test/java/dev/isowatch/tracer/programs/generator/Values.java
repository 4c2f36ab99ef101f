package dev.isowatch.tracer.programs.generator;

import dev.isowatch.tracer.programs.generator.ColumnType.Family;
import dev.isowatch.tracer.programs.generator.Schema.Column;
import java.util.List;
import java.util.regex.Pattern;

/** Writes values as literals or as bound parameters. */
final class Values {
  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?(e\\d+)?");
  private static final Pattern SMALL_INTEGER = Pattern.compile("-?\\d{1,9}");
  private static final Pattern DATE = Pattern.compile("[12]\\d{3}-\\d\\d-(?!30)\\d\\d");
  private static final Pattern TIMESTAMP = Pattern.compile("[\\d-]{10} [\\d:.]{8,}");

  private final Dice dice;
  private final boolean postgresql;

  Values(Dice dice, boolean postgresql) {
    this.dice = dice;
    this.postgresql = postgresql;
  }

  /** Usually one of the column's values, and now and then a null or one that does not fit. */
  String any(Column column, boolean bound) {
    if (dice.percent(2)) {
      return bound ? "?{null:}" : "NULL";
    }
    if (dice.percent(3)) {
      Family family = dice.pick(List.of(Family.INTEGER, Family.FRACTION, Family.TEXT));
      String text = dice.pick(dice.percent(60) ? Samples.AWKWARD : column.values());
      return bound ? parameter(family, List.of(text)) : literal(family, text);
    }
    List<String> values = dice.percent(10) ? column.type().values() : column.values();
    return write(column, dice.pick(values), bound);
  }

  String write(Column column, String text, boolean bound) {
    Family family = column.type().family();
    return bound && !text.contains("}") ? parameter(family, List.of(text)) : literal(family, text);
  }

  String literal(Family family, String text) {
    String quoted = "'" + text.replace("'", "''") + "'";
    if (family.numeric() && NUMBER.matcher(text).matches()) {
      return dice.percent(95) ? text : dice.of(quoted, "(" + text + ")", text + " + 0", "+" + text);
    }
    return switch (family) {
      case BOOLEAN -> text;
      case BYTES -> postgresql ? "'\\x" + text + "'" : "x'" + text + "'";
      case DATE -> dice.maybe(30, "DATE ") + quoted;
      case TIMESTAMP -> (text.length() > 10 ? dice.maybe(20, "TIMESTAMP ") : "") + quoted;
      case TEXT ->
          dice.percent(94)
              ? quoted
              : postgresql
                  ? dice.of("E" + quoted, quoted + "::text", "$q$" + text + "$q$", "U&" + quoted)
                  : dice.of("N" + quoted, '"' + text + '"', "_utf8mb4" + quoted, quoted + " ''");
      default -> quoted;
    };
  }

  /** A parameter with one value, or with one for each entry of a batch. */
  String parameter(Family family, List<String> texts) {
    String joined = String.join("|", texts);
    if (joined.contains("}")) {
      return literal(family, texts.get(0));
    }
    String untyped = postgresql ? "other" : "string";
    String type =
        switch (family) {
          case INTEGER -> all(texts, SMALL_INTEGER) ? dice.of("int", "int", "long") : untyped;
          case FRACTION ->
              all(texts, NUMBER) ? dice.of("decimal", "decimal", "double", "float") : untyped;
          case TEXT -> dice.of("text", "string");
          case BOOLEAN -> "bool";
          case DATE -> all(texts, DATE) ? "date" : untyped;
          case TIMESTAMP -> all(texts, TIMESTAMP) ? dice.of("time", "timestamp") : untyped;
          case UUID -> postgresql ? "uuid" : untyped;
          case BYTES -> "bytes";
          case OTHER -> untyped;
        };
    return "?{" + type + ":" + (type.equals("time") ? joined.replace(' ', 'T') : joined) + "}";
  }

  private static boolean all(List<String> texts, Pattern pattern) {
    return texts.stream().allMatch(text -> pattern.matcher(text).matches());
  }
}
