package dev.isowatch.files.jepsen;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The entries of a history, one at a time. A value is a map, a list, a text or {@link #NIL}. */
interface Entries {
  Object NIL = Optional.empty();
  int MAX_NESTING = 100;
  int MAX_VALUES = 1_000_000;
  int MAX_TEXT = 1 << 20;

  /** The text is no history. The caller adds the place. */
  final class Malformed extends IOException {
    private static final long serialVersionUID = 1;

    Malformed(String cause) {
      super(cause);
    }
  }

  /**
   * The next entry, or null at the end.
   *
   * @throws java.io.EOFException if the text stops inside one, or inside the list that holds them
   */
  @Nullable Object next() throws IOException;

  /** The line on which the last entry began. */
  long entryLine();

  /** The line that reading has reached. */
  long line();

  /**
   * Holds an entry to the limits, given the depth and the number of the value that is about to be
   * read.
   */
  static void admit(int depth, int values) throws Malformed {
    if (depth > MAX_NESTING) {
      throw new Malformed("nested more than " + MAX_NESTING + " levels deep");
    }
    if (values > MAX_VALUES) {
      throw new Malformed("an entry has more than " + MAX_VALUES + " values");
    }
  }
}
