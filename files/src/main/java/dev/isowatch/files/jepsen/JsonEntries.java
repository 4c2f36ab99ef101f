package dev.isowatch.files.jepsen;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.EOFException;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads a history in JSON: an array of objects, or objects one after another. */
final class JsonEntries implements Entries {
  private final JsonParser json;
  private long entryLine = 1;
  private int values;
  private boolean inArray;

  JsonEntries(Reader in) throws IOException {
    json =
        JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
            .streamReadConstraints(
                StreamReadConstraints.builder().maxStringLength(MAX_TEXT).build())
            .build()
            .createParser(in);
  }

  @Override
  public @Nullable Object next() throws IOException {
    try {
      JsonToken token = json.nextToken();
      for (;
          token == (inArray ? JsonToken.END_ARRAY : JsonToken.START_ARRAY);
          token = json.nextToken()) {
        inArray = !inArray;
      }
      entryLine = Math.max(entryLine, json.currentTokenLocation().getLineNr());
      values = 0;
      return token == null ? null : value(0);
    } catch (JsonProcessingException e) {
      if (e instanceof JsonEOFException
          || e.getOriginalMessage().startsWith("Unexpected end-of-input")) {
        throw new EOFException();
      }
      throw new Malformed(
          "not valid JSON: "
              + e.getOriginalMessage()
                  .replaceAll(", from `[^`]*`| \\((for|start marker at) .*|: enable `.*", ""));
    }
  }

  /** The limit on nesting bounds the recursion. */
  private Object value(int depth) throws IOException {
    Entries.admit(depth, ++values);
    if (json.hasToken(JsonToken.START_ARRAY)) {
      List<Object> items = new ArrayList<>();
      while (json.nextToken() != JsonToken.END_ARRAY) {
        items.add(value(depth + 1));
      }
      return items;
    }
    if (json.hasToken(JsonToken.START_OBJECT)) {
      Map<String, Object> map = new TreeMap<>();
      for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
        json.nextToken();
        map.put(keyword(name), value(depth + 1));
      }
      return map;
    }
    return json.hasToken(JsonToken.VALUE_NULL) ? NIL : keyword(json.getText());
  }

  /** Some converters leave a keyword its colon. */
  private static String keyword(String text) {
    return text.startsWith(":") ? text.substring(1) : text;
  }

  @Override
  public long entryLine() {
    return entryLine;
  }

  @Override
  public long line() {
    return Math.max(1, json.currentLocation().getLineNr());
  }
}
