package dev.isowatch.files.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.isowatch.trace.Field;
import dev.isowatch.trace.TraceFormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads the value on which a parser stands, as the type that a field of the format calls for. */
final class JsonValues {
  private static final int MAX_NAMES = 1024;
  private static final int MAX_QUOTED_CHARS = 60;

  @SuppressWarnings("NullAway.Init") // OperationParser sets it before it reads.
  JsonParser json;

  private final Map<String, Field> fields = new HashMap<>();

  /** Moves to the value of the object's next known field that is not null; null at its end. */
  @Nullable Field nextField() throws IOException {
    for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
      Field field = fields.get(name);
      if (field == null) {
        field = Field.named(name);
        if (fields.size() < MAX_NAMES) {
          fields.put(name, field);
        }
      }
      JsonToken token = json.nextToken();
      if (field != Field.OTHER && token != JsonToken.VALUE_NULL) {
        return field;
      }
      json.skipChildren();
    }
    return null;
  }

  /** Adds a field to the set of those that an object has had, as bits. */
  static long once(long seen, Field field) {
    @SuppressWarnings("EnumOrdinal") // Never stored.
    long bit = 1L << field.ordinal();
    if ((seen & bit) != 0) {
      throw new TraceFormatException(field.json + " is given twice");
    }
    return seen | bit;
  }

  String text(Field field) throws IOException {
    if (json.currentToken().isStructStart()) {
      throw wrong(field, "text");
    }
    return json.getText();
  }

  List<String> texts(Field field) throws IOException {
    expect(JsonToken.START_ARRAY, field, "an array of names");
    List<String> texts = new ArrayList<>();
    while (json.nextToken() != JsonToken.END_ARRAY) {
      if (json.hasToken(JsonToken.VALUE_NULL)) {
        throw wrong(field, "an array of names");
      }
      texts.add(text(field));
    }
    return List.copyOf(texts);
  }

  long integer(Field field) throws IOException {
    if (json.hasToken(JsonToken.VALUE_NUMBER_INT)
        && json.getNumberType() != JsonParser.NumberType.BIG_INTEGER) {
      return json.getLongValue();
    }
    String text = json.getText().strip();
    try {
      // A number with a point has been a double, which is exact only up to 15 digits.
      return Long.parseLong(
          text.matches("-?\\d{1,15}\\.0+") ? text.replaceFirst("\\..*", "") : text);
    } catch (NumberFormatException e) {
      throw wrong(field, "a 64-bit integer");
    }
  }

  boolean flag(Field field) throws IOException {
    return switch (json.getText().strip().toLowerCase(Locale.ROOT)) {
      case "true", "1" -> true;
      case "false", "0", "" -> false;
      default -> throw wrong(field, "true or false");
    };
  }

  /** A value of any shape that is not null, as text: scalars as written, the rest canonically. */
  String value() throws IOException {
    return json.currentToken().isStructStart() ? canonical() : json.getText();
  }

  /** Without spaces, and with sorted keys. The parser's limit on nesting bounds the recursion. */
  private String canonical() throws IOException {
    if (json.hasToken(JsonToken.START_ARRAY)) {
      StringJoiner items = new StringJoiner(",", "[", "]");
      while (json.nextToken() != JsonToken.END_ARRAY) {
        items.add(canonical());
      }
      return items.toString();
    }
    if (json.hasToken(JsonToken.START_OBJECT)) {
      Map<String, String> sorted = new TreeMap<>();
      for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
        json.nextToken();
        sorted.put(name, canonical());
      }
      StringJoiner members = new StringJoiner(",", "{", "}");
      sorted.forEach((name, value) -> members.add(literal(name) + ":" + value));
      return members.toString();
    }
    return json.hasToken(JsonToken.VALUE_STRING) ? literal(json.getText()) : json.getText();
  }

  private static String literal(String text) {
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
  }

  void expect(JsonToken token, Field field, String wanted) throws IOException {
    if (!json.hasToken(token)) {
      throw wrong(field, wanted);
    }
  }

  TraceFormatException wrong(Field field, String wanted) throws IOException {
    return new TraceFormatException(
        field.json + " must be " + wanted + ", but has " + describe(json));
  }

  static TraceFormatException missing(String owner, Field field) {
    return new TraceFormatException(owner + " has no " + field.json);
  }

  static String describe(JsonParser json) throws IOException {
    return switch (json.currentToken()) {
      case START_ARRAY -> "an array";
      case START_OBJECT -> "an object";
      case VALUE_STRING -> quote(json.getText());
      default -> shorten(json.getText());
    };
  }

  static String quote(String text) {
    return '"' + shorten(text) + '"';
  }

  private static String shorten(String text) {
    return text.length() <= MAX_QUOTED_CHARS ? text : text.substring(0, MAX_QUOTED_CHARS) + "...";
  }
}
