package dev.isowatch.files.json;

import com.fasterxml.jackson.core.JsonParser;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.TraceFormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Some whole lines of a JSON trace, which any thread can parse without knowing what came before.
 */
final class LineChunk {
  /** In {@link #outline}: an operation, and whatever a chunk cannot parse by itself. */
  static final char OPERATION = 'o';

  static final char OTHER = '?';

  final List<Operation> operations = new ArrayList<>();

  /**
   * What stands outside the operations, in order: brackets, commas, line ends and the marks above.
   */
  final StringBuilder outline = new StringBuilder();

  final byte[] bytes;
  private final int length;

  private int at;

  /** Takes the first {@code length} bytes, the last of which ends a line. */
  LineChunk(byte[] bytes, int length) {
    this.bytes = bytes;
    this.length = length;
  }

  boolean isParsed() {
    return at == length;
  }

  /** Replaces the operations and the outline by the next, up to so many operations. */
  LineChunk parse(int most, LineParsers parsers) {
    PlainOperationParser plain = parsers.plain();
    operations.clear();
    outline.setLength(0);
    while (at < length && operations.size() < most) {
      byte next = bytes[at];
      if (next == '{') {
        Operation operation = plain.parse(bytes, at);
        if (operation != null) {
          operations.add(operation);
        }
        at = operation != null ? plain.end() : parseInGeneral(at, parsers.general());
        if (at < 0) {
          return giveUp();
        }
        outline.append(OPERATION);
        continue;
      }
      if (next == '\n' || next == ',' || next == '[' || next == ']') {
        outline.append((char) next);
      } else if (next != ' ' && next != '\t' && !(next == '\r' && bytes[at + 1] == '\n')) {
        return giveUp();
      }
      at++;
    }
    return this;
  }

  private LineChunk giveUp() {
    outline.append(OTHER);
    at = length;
    return this;
  }

  /** Returns where the operation ended, or -1 if its line holds no whole and valid one. */
  private int parseInGeneral(int from, OperationParser general) {
    int end = from;
    while (bytes[end] != '\n'
        && bytes[end] != '\r'
        && bytes[end] != 0) { // A zero would pass for UTF-16.
      end++;
    }
    try (JsonParser json = JsonTraceReader.JSON.createParser(bytes, from, end - from)) {
      json.nextToken();
      operations.add(general.on(json).parse(Draft.UNNUMBERED));
      return from + (int) json.currentLocation().getByteOffset();
    } catch (IOException | TraceFormatException e) {
      return -1;
    }
  }
}
