package dev.isowatch.console;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Guesses what a misspelt name was meant to be. */
public final class Suggestions {
  private Suggestions() {}

  /** "did you mean" and the nearest name; or empty if none is near. */
  public static Optional<String> didYouMean(String typed, Collection<String> names) {
    String plain = typed.strip().toLowerCase(Locale.ROOT).replaceAll("[._ ]", "-");
    return names.stream()
        .filter(
            name ->
                distance(plain, name) <= Math.min(3, name.length() / 2)
                    || (plain.length() > 2
                        && (name.startsWith(plain) || plain.startsWith(name + "-"))))
        .min(Comparator.comparingInt(name -> distance(plain, name)))
        .map(name -> "did you mean \"" + name + "\"?");
  }

  /** The error for a name that is none of these. */
  public static UserError unknown(String what, String typed, Collection<String> names) {
    String all = String.join(", ", names);
    return new UserError(
        "unknown "
            + what
            + " \""
            + typed
            + "\"; "
            + didYouMean(typed, names)
                .map(guess -> guess + " There are " + all)
                .orElse("use one of " + all));
  }

  /** Levenshtein's. */
  private static int distance(String from, String to) {
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int replace = diagonal + (from.charAt(i) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
