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
import org.jspecify.annotations.Nullable;

/**
 * Reads a history in JSON: an array of objects, or objects one after another. Each value becomes
 * EDN's of the same type, so {@code 7}, {@code 7.0} and {@code "7"} stay apart.
 */
final class JsonEntries implements Entries {
  private final BoundedText in;
  private final JsonParser json;
  private long entryLine = 1;

  private boolean inArray;

  JsonEntries(Reader text) throws IOException {
    in = new BoundedText(text);
    json =
        JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA, JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(
                StreamReadConstraints.builder().maxStringLength(BoundedText.MAX_TEXT).build())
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
      Object entry = token == null ? null : value(0);
      in.endEntry();
      return entry;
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
    in.admit(depth);
    if (json.hasToken(JsonToken.START_ARRAY)) {
      List<Object> items = new ArrayList<>();
      while (json.nextToken() != JsonToken.END_ARRAY) {
        items.add(value(depth + 1));
      }
      return items;
    }
    if (json.hasToken(JsonToken.START_OBJECT)) {
      List<Object> items = new ArrayList<>();
      for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
        json.nextToken();
        items.add(string(name));
        items.add(value(depth + 1));
      }
      return new Edn.Pairs(items);
    }
    if (json.hasToken(JsonToken.VALUE_STRING)) {
      return string(json.getText());
    }
    return json.hasToken(JsonToken.VALUE_NULL) ? Edn.NIL : Edn.token(json.getText());
  }

  private String string(String text) {
    in.admitText(text);
    return Edn.string(text);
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
