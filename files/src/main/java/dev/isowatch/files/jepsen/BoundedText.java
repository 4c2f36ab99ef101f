package dev.isowatch.files.jepsen;

import dev.isowatch.files.jepsen.Entries.Malformed;
import java.io.IOException;
import java.io.Reader;

/**
 * The text of a history, held to limits that bound the memory for an entry and the time spent on
 * text that holds none.
 *
 * <p>Every character uses up an allowance, and every entry earns back more than it needs in any
 * layout. So blanks run it out soon, whether they stand in one place or between many entries.
 */
final class BoundedText extends Reader {
  static final int MAX_NESTING = 100;
  static final int MAX_TEXT = 1 << 20;
  static final int ALLOWANCE = 32 << 20;
  private static final int MAX_VALUES = 1_000_000;

  private static final int EARNED_BY_VALUE = 256;

  private final Reader in;
  private long allowance = ALLOWANCE;
  private long textCharacters;
  private int values;

  BoundedText(Reader in) {
    this.in = in;
  }

  /** Counts a value that is about to be read. */
  void admit(int depth) throws Malformed {
    if (depth > MAX_NESTING) {
      throw new Malformed("nested more than " + MAX_NESTING + " levels deep");
    }
    if (++values > MAX_VALUES) {
      throw new Malformed("an entry has more than " + MAX_VALUES + " values");
    }
  }

  /** Counts a string, which may be far longer than other values. */
  void admitText(String text) {
    textCharacters += text.length();
  }

  void endEntry() {
    long earned = (long) values * EARNED_BY_VALUE + 6 * textCharacters; // An escape takes up to 6.
    allowance = Math.min(ALLOWANCE, allowance + earned);
    values = 0;
    textCharacters = 0;
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    if (allowance < 0) {
      throw new Malformed(
          "more than "
              + (ALLOWANCE >> 20)
              + " MiB of blanks or comments, or an entry as long; no history has that");
    }
    int count = in.read(into, offset, length);
    allowance -= Math.max(0, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
