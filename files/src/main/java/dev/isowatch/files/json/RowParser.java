package dev.isowatch.files.json;

import com.fasterxml.jackson.core.JsonToken;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Field;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFormatException;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns a JSON tuple list into rows. */
final class RowParser {
  static final int MAX_ROWS = 1_000_000;
  static final int MAX_COLUMNS = 32_768;

  private final JsonValues values;
  private final SharedColumns shared;
  private final ShortTexts<String> tables = new ShortTexts<>(String::intern);
  private Columns lastColumns = Columns.NONE;

  // The columns of the row in hand.
  private String[] names = new String[8];
  private @Nullable String[] texts = new String[8];
  private Row.Kind[] kinds = new Row.Kind[8];
  private int size;
  private boolean onlyValues;

  RowParser(JsonValues values, SharedColumns shared) {
    this.values = values;
    this.shared = shared;
  }

  String table() throws IOException {
    return tables.read(values, Field.TABLE);
  }

  /** Reads the array on which the parser stands, the value of {@code list}. */
  List<Row> parse(Field list) throws IOException {
    values.expect(JsonToken.START_ARRAY, list, "an array of rows");
    if (values.json.nextToken() == JsonToken.END_ARRAY) {
      return List.of();
    }
    Row first = row(list);
    if (values.json.nextToken() == JsonToken.END_ARRAY) {
      return List.of(first);
    }
    List<Row> rows = new ArrayList<>();
    rows.add(first);
    do {
      if (rows.size() == MAX_ROWS) {
        throw new TraceFormatException(list.json + " has more than " + MAX_ROWS + " rows");
      }
      rows.add(row(list));
    } while (values.json.nextToken() != JsonToken.END_ARRAY);
    return List.copyOf(rows);
  }

  private Row row(Field list) throws IOException {
    values.expect(JsonToken.START_OBJECT, list, "an array of rows, each an object");
    boolean written = list == Field.WRITES;
    String table = null;
    String key = null;
    boolean hasValueMap = false;
    boolean absent = false;
    boolean unknown = false;
    size = 0;
    onlyValues = true;
    long seen = 0;
    for (Field field = values.nextField(); field != null; field = values.nextField()) {
      seen = JsonValues.once(seen, field);
      switch (field) {
        case TABLE -> table = table();
        case KEY -> key = values.value();
        case VALUES -> {
          valueMap();
          hasValueMap = true;
        }
        case DELTAS -> deltaMap(written);
        case UNKNOWN_COLUMNS -> {
          for (String name : values.texts(field)) {
            add(name, null, Row.Kind.UNKNOWN);
          }
        }
        case ABSENT -> absent = values.flag(field);
        case UNKNOWN -> unknown = values.flag(field);
        default -> values.json.skipChildren();
      }
    }
    if (table == null || key == null) {
      throw JsonValues.missing("a row of " + list.json, table == null ? Field.TABLE : Field.KEY);
    }
    if (unknown) {
      requireWritten(written, Field.UNKNOWN);
      return Row.unknown(table, key);
    }
    if (absent || (written && !hasValueMap && size == 0)) {
      return Row.absent(table, key);
    }
    return onlyValues
        ? Row.of(table, key, columns(), takeTexts())
        : Row.of(table, key, columns(), takeTexts(), Arrays.copyOf(kinds, size));
  }

  private void valueMap() throws IOException {
    values.expect(JsonToken.START_OBJECT, Field.VALUES, "an object");
    for (String name = values.json.nextFieldName();
        name != null;
        name = values.json.nextFieldName()) {
      add(
          name,
          values.json.nextToken() == JsonToken.VALUE_NULL ? null : values.value(),
          Row.Kind.VALUE);
    }
  }

  private void deltaMap(boolean written) throws IOException {
    values.expect(JsonToken.START_OBJECT, Field.DELTAS, "an object");
    for (String name = values.json.nextFieldName();
        name != null;
        name = values.json.nextFieldName()) {
      requireWritten(written, Field.DELTAS);
      values.json.nextToken();
      String delta = values.json.getText();
      if (!isDecimal(delta)) {
        throw values.wrong(Field.DELTAS, "an object of decimal numbers");
      }
      add(name, delta, Row.Kind.DELTA);
    }
  }

  /** Adding 1e999999999 to a number would take all memory, so the exponent has a bound. */
  private static boolean isDecimal(String text) {
    try {
      return text.length() <= 1000 && Math.abs((long) new BigDecimal(text).scale()) <= 1000;
    } catch (NumberFormatException e) {
      return false;
    }
  }

  private static void requireWritten(boolean written, Field field) {
    if (!written) {
      throw new TraceFormatException(field.json + " belongs only on a row of writeTupleList");
    }
  }

  private void add(String name, @Nullable String text, Row.Kind kind) {
    if (size == names.length) {
      if (size == MAX_COLUMNS) {
        throw new TraceFormatException("a row has more than " + MAX_COLUMNS + " columns");
      }
      names = Arrays.copyOf(names, size * 2);
      texts = Arrays.copyOf(texts, size * 2);
      kinds = Arrays.copyOf(kinds, size * 2);
    }
    names[size] = name;
    texts[size] = text;
    kinds[size++] = kind;
    onlyValues &= kind == Row.Kind.VALUE;
  }

  private @Nullable String[] takeTexts() {
    @Nullable String[] taken = new String[size];
    System.arraycopy(texts, 0, taken, 0, size);
    return taken;
  }

  private Columns columns() {
    List<String> last = lastColumns.names();
    boolean same = last.size() == size;
    for (int i = 0; same && i < size; i++) {
      same = names[i].equals(last.get(i));
    }
    if (!same) {
      lastColumns = shared.of(Arrays.asList(names).subList(0, size));
    }
    return lastColumns;
  }
}
