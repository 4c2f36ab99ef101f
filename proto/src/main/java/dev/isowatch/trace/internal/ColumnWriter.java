package dev.isowatch.trace.internal;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Builds the bytes of one column of a block: packed protobuf varints, or text. */
public final class ColumnWriter {
  private static final int MAX_VARINT_BYTES = 10;

  private byte[] bytes = new byte[32];
  private int size;

  public int size() {
    return size;
  }

  public byte[] array() {
    return bytes;
  }

  public void unsigned(long value) {
    reserve(MAX_VARINT_BYTES);
    long rest = value;
    while ((rest & ~0x7FL) != 0) {
      bytes[size++] = (byte) (rest | 0x80);
      rest >>>= 7;
    }
    bytes[size++] = (byte) rest;
  }

  public void signed(long value) {
    unsigned((value << 1) ^ (value >> 63));
  }

  /**
   * Appends the characters here and their count to {@code lengths}. UTF-8 would be slower, and
   * would turn distinct strings with unpaired surrogates into one.
   */
  public void text(@Nullable String text, ColumnWriter lengths) {
    if (text == null) {
      lengths.unsigned(0);
      return;
    }
    int length = text.length();
    reserve(length);
    int seen = 0;
    for (int i = 0; i < length; i++) {
      char c = text.charAt(i);
      seen |= c;
      bytes[size + i] = (byte) c;
    }
    if (seen <= 0xFF) {
      size += length;
      lengths.unsigned(1 + 2L * length);
      return;
    }
    reserve(Math.multiplyExact(2, length));
    for (int i = 0; i < length; i++) {
      char c = text.charAt(i);
      bytes[size++] = (byte) c;
      bytes[size++] = (byte) (c >> 8);
    }
    lengths.unsigned(2 + 2L * length);
  }

  private void reserve(int more) {
    if (bytes.length - size < more) {
      bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, more), 2 * bytes.length));
    }
  }
}
