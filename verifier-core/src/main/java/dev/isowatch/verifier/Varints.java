package dev.isowatch.verifier;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.UnsafeByteOperations;
import java.util.Arrays;

/** A packed list of protobuf's sint64 values, which is written or read once from front to back. */
final class Varints {
  private static final int MOST_BYTES = 10;

  private byte[] bytes;
  private int at;

  /** An empty list, to write. */
  Varints() {
    bytes = new byte[256];
  }

  /** A list to read. Reading past its end throws {@link IndexOutOfBoundsException}. */
  Varints(ByteString stored) {
    bytes = stored.toByteArray();
  }

  void add(long number) {
    if (bytes.length - at < MOST_BYTES) {
      bytes = Arrays.copyOf(bytes, 2 * bytes.length);
    }
    long rest = CodedOutputStream.encodeZigZag64(number);
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      bytes[at++] = (byte) (rest | 0x80);
    }
    bytes[at++] = (byte) rest;
  }

  ByteString written() {
    return UnsafeByteOperations.unsafeWrap(bytes, 0, at);
  }

  boolean hasNext() {
    return at < bytes.length;
  }

  long next() {
    long value = bytes[at++];
    if (value < 0) {
      value &= 0x7F;
      int shift = 7;
      for (; bytes[at] < 0; shift += 7) {
        if (shift == 7 * (MOST_BYTES - 1)) {
          throw new IllegalArgumentException("a number is too long");
        }
        value |= (bytes[at++] & 0x7FL) << shift;
      }
      value |= (long) bytes[at++] << shift;
    }
    return CodedInputStream.decodeZigZag64(value);
  }
}
