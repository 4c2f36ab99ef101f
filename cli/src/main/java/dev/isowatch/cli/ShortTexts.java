package dev.isowatch.cli;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what recent short ASCII texts stood for, by their bytes. One that repeats costs no
 * allocation.
 */
final class ShortTexts<T> {
  private static final int SLOT_BITS = 8;
  private static final int WORDS = 3;
  private static final long ODD_MULTIPLIER = 0x9E3779B97F4A7C15L;

  private final Function<String, T> meaning;

  /** For each slot, its text filled up with zeros, which no text holds. */
  private final long[] texts = new long[WORDS << SLOT_BITS];

  @SuppressWarnings("unchecked")
  private final @Nullable T[] meanings = (T[]) new Object[1 << SLOT_BITS];

  ShortTexts(Function<String, T> meaning) {
    this.meaning = meaning;
  }

  T of(byte[] bytes, int from, int to) {
    int length = to - from;
    if (length > WORDS * Long.BYTES) {
      return meaning.apply(Bytes.ascii(bytes, from, to));
    }
    long first = Bytes.head(Bytes.word(bytes, from), length);
    long second = Bytes.head(Bytes.word(bytes, from + 8), length - 8);
    long third = Bytes.head(Bytes.word(bytes, from + 16), length - 16);
    int slot =
        (int) (((first + 31 * second + 961 * third) * ODD_MULTIPLIER) >>> (Long.SIZE - SLOT_BITS))
            & ~1;
    // Two slots for each hash, or two names of the format that collide would evict each other for
    // ever.
    for (int way = slot; way < slot + 2; way++) {
      T known = meanings[way];
      if (texts[WORDS * way] == first
          && texts[WORDS * way + 1] == second
          && texts[WORDS * way + 2] == third
          && known != null) {
        return known;
      }
    }
    return remember(slot, first, second, third, meaning.apply(Bytes.ascii(bytes, from, to)));
  }

  private T remember(int slot, long first, long second, long third, T fresh) {
    System.arraycopy(texts, WORDS * slot, texts, WORDS * (slot + 1), WORDS);
    meanings[slot + 1] = meanings[slot];
    texts[WORDS * slot] = first;
    texts[WORDS * slot + 1] = second;
    texts[WORDS * slot + 2] = third;
    meanings[slot] = fresh;
    return fresh;
  }
}
