package dev.isowatch.files.json;

/** Up to 24 bytes that have been parsed before, and what they stood for. */
record KnownText<T>(T meaning, int length, long first, long second, long third) {
  static final int MOST_BYTES = 3 * Long.BYTES;

  static <T> KnownText<T> of(T meaning, byte[] bytes, int from, int length) {
    return new KnownText<>(
        meaning,
        length,
        Bytes.word(bytes, from),
        Bytes.word(bytes, from + 8),
        Bytes.word(bytes, from + 16));
  }

  boolean standsAt(byte[] bytes, int at) {
    return (Bytes.head(Bytes.word(bytes, at) ^ first, length)
            | Bytes.head(Bytes.word(bytes, at + 8) ^ second, length - 8)
            | Bytes.head(Bytes.word(bytes, at + 16) ^ third, length - 16))
        == 0;
  }
}
