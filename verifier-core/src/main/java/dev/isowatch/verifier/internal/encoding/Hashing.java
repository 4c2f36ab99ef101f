package dev.isowatch.verifier.internal.encoding;

/** A 64-bit hash that is the same in every process and release: ids are made of it. */
public final class Hashing {
  private static final long ODD_MULTIPLIER = 0x9E3779B97F4A7C15L;

  private Hashing() {}

  public static long of(String first, String second) {
    return add(add(0, first), second);
  }

  private static long add(long seed, String text) {
    long hash = mix(seed + text.length() + 1);
    for (int i = 0; i < text.length(); i++) {
      hash = mix(hash + text.charAt(i));
    }
    return hash;
  }

  private static long mix(long value) {
    long product = value * ODD_MULTIPLIER;
    return product ^ (product >>> 29);
  }
}
