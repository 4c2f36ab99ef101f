package dev.isowatch.trace.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.isowatch.trace.TraceFormatException;
import org.jspecify.annotations.Nullable;

/** Reads what a {@link ColumnWriter} wrote, in place, and never past the column's end. */
public final class ColumnReader {
  private final byte[] bytes;
  private final int end;
  private int at;

  public ColumnReader(byte[] bytes, int from, int to) {
    this.bytes = bytes;
    this.at = from;
    this.end = to;
  }

  public int remaining() {
    return end - at;
  }

  public long unsigned() {
    if (at < end && bytes[at] >= 0) {
      return bytes[at++];
    }
    long value = 0;
    for (int shift = 0; shift < Long.SIZE && at < end; shift += 7) {
      byte next = bytes[at++];
      value |= (long) (next & 0x7F) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw damaged("a number is missing or too long");
  }

  public long signed() {
    long value = unsigned();
    return (value >>> 1) ^ -(value & 1);
  }

  public int signedInt() {
    long value = signed();
    if (value != (int) value) {
      throw damaged("a number is out of range");
    }
    return (int) value;
  }

  /** The next number, which must be less than {@code bound}. */
  public int below(long bound) {
    return checkBelow(unsigned(), bound);
  }

  public static int checkBelow(long value, long bound) {
    if (value < 0 || value >= bound) {
      throw damaged("a count or an index is out of range");
    }
    return (int) value;
  }

  /** The column that a length and so many bytes here hold. */
  public ColumnReader nested() {
    long claimed = unsigned();
    int length = checkBelow(claimed, remaining() + 1L);
    at += length;
    return new ColumnReader(bytes, at - length, at);
  }

  public @Nullable String text(ColumnReader lengths) {
    long code = lengths.unsigned() - 1;
    if (code == -1) {
      return null;
    }
    if ((code & 1) == 0) {
      int length = checkBelow(code >>> 1, remaining() + 1L);
      at += length;
      return new String(bytes, at - length, length, ISO_8859_1);
    }
    char[] chars = new char[checkBelow(code >>> 1, remaining() / 2 + 1L)];
    for (int i = 0; i < chars.length; i++, at += 2) {
      chars[i] = (char) ((bytes[at] & 0xFF) | (bytes[at + 1] << 8));
    }
    return new String(chars);
  }

  public String requiredText(ColumnReader lengths) {
    String text = text(lengths);
    if (text == null) {
      throw damaged("a name is missing");
    }
    return text;
  }

  public static TraceFormatException damaged(String cause) {
    return new TraceFormatException("damaged trace data: " + cause);
  }
}
