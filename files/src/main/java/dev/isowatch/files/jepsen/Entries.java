package dev.isowatch.files.jepsen;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The entries of a history, one at a time, as {@link Edn} values. */
interface Entries {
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
}
