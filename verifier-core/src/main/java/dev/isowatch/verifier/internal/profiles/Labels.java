package dev.isowatch.verifier.internal.profiles;

import java.util.Locale;

/** The names of constants as profiles, flags and reports spell them. */
public final class Labels {
  private Labels() {}

  /** For example, {@code read-committed} for {@code READ_COMMITTED}. */
  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
