package dev.isowatch.files.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import dev.isowatch.files.jepsen.JepsenHistory;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.TraceFormatException;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the operations in a JSON file: objects, or arrays of objects, one after another. */
public final class JsonTraceReader implements OperationReader {
  static final int MAX_NESTING = 100;
  private static final int MAX_TEXT_CHARS = 64 << 20;
  private static final int MAX_NUMBER_CHARS = 200_000;
  static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .disable(JsonFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(MAX_NESTING)
                  .maxStringLength(MAX_TEXT_CHARS)
                  .maxNumberLength(MAX_NUMBER_CHARS)
                  .build())
          .build();

  private final TraceFile file;
  private final FileContent content;
  private final Consumer<String> warnings;
  private final JsonParser json;
  private final OperationParser operations;
  private long line = 1;
  private long count;
  private boolean inArray;
  private boolean inOperation;
  private boolean done;
  private boolean cutShort;

  public JsonTraceReader(
      TraceFile file, FileContent content, SharedColumns columns, Consumer<String> warnings)
      throws IOException {
    this.file = file;
    this.content = content;
    this.warnings = warnings;
    this.json = JSON.createParser(content);
    this.operations = new OperationParser(columns).on(json);
  }

  @Override
  public @Nullable Operation next() {
    try {
      if (done || !findOperation()) {
        return null;
      }
      line = json.currentTokenLocation().getLineNr();
      inOperation = true;
      Operation operation = operations.parse(++count);
      inOperation = false;
      return operation;
    } catch (TraceFormatException e) {
      return isCutShort() ? endEarly() : fail(line, String.valueOf(e.getMessage()), e);
    } catch (StreamConstraintsException e) {
      return fail(currentLine(), e.getOriginalMessage().replaceAll(", from `[^`]*`", ""), e);
    } catch (JsonProcessingException e) {
      return isCutShort() ? endEarly() : syntaxError(e);
    } catch (IOException e) {
      throw Failures.cannot("read " + file.place(currentLine()), e);
    }
  }

  /** Moves to the opening brace of the next operation, if there is one. */
  private boolean findOperation() throws IOException {
    content.beginRecord();
    while (true) {
      JsonToken token = nextOuterToken();
      if (token == JsonToken.START_OBJECT) {
        return true;
      } else if (token == null) {
        done = true;
        if (content.truncated()) {
          endEarly();
        }
        return false;
      } else if (token == JsonToken.START_ARRAY && !inArray) {
        inArray = true;
      } else if (token == JsonToken.END_ARRAY) {
        inArray = false;
      } else if (token != JsonToken.VALUE_NULL) {
        line = json.currentTokenLocation().getLineNr();
        throw new TraceFormatException(
            "expected an operation, which is a JSON object, but found "
                + JsonValues.describe(json));
      }
    }
  }

  /** Jackson has no option for commas between top-level values, but can go on after one. */
  private @Nullable JsonToken nextOuterToken() throws IOException {
    while (true) {
      try {
        return json.nextToken();
      } catch (JsonParseException e) {
        if (inArray || !e.getOriginalMessage().startsWith("Unexpected character (','")) {
          throw e;
        }
      }
    }
  }

  /** Whether the text ran out. A broken line that its writer saw fit to end is no such accident. */
  private boolean isCutShort() {
    if (!content.ended() || !(inOperation || inArray)) {
      return false;
    }
    boolean wholeLine =
        inOperation
            && content.endsWithNewline()
            && currentLine() <= line + 1
            && json.currentToken() != JsonToken.START_OBJECT;
    return !wholeLine;
  }

  private @Nullable Operation endEarly() {
    done = true;
    cutShort = true;
    warnings.accept(OperationReader.cutShortWarning(file.place(line)));
    return null;
  }

  private Operation syntaxError(JsonProcessingException e) {
    String cause = e.getOriginalMessage();
    if (inOperation && content.ended()) {
      return fail(line, "not valid JSON: the operation is not closed", e);
    }
    if (cause.startsWith("Invalid UTF-8")) {
      return fail(currentLine(), "not UTF-8 text (" + cause + "); save the file as UTF-8", e);
    }
    // Jackson's advice on its own options is of no use to our users.
    cause =
        cause.replaceAll(
            " \\((for|start marker at) .*|: enable `.*|: maybe a \\(non-standard\\).*", "");
    long at = currentLine();
    String within = inOperation && at != line ? " (in the operation from line " + line + ")" : "";
    return fail(at, "not valid JSON: " + cause + within, e);
  }

  private Operation fail(long at, String cause, Exception e) {
    if (JepsenHistory.isHistory(file)) {
      throw new UserError(
          file.name() + " is a Jepsen history. Only check and explain read one, and only by itself",
          e);
    }
    throw new UserError(file.place(at) + ": " + cause, e);
  }

  private long currentLine() {
    return Math.max(1, json.currentLocation().getLineNr());
  }

  @Override
  public long position() {
    return line;
  }

  @Override
  public boolean cutShort() {
    return cutShort;
  }

  @Override
  public long heapBytes() {
    return 96 << 10;
  }

  @Override
  public void close() {
    try {
      json.close();
    } catch (IOException e) {
      throw Failures.cannot("close " + file.name(), e);
    }
  }
}
