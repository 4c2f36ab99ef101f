package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.BitMixer;
import dev.isowatch.verifier.HistoryVerifier.TooLargeException;
import org.jspecify.annotations.Nullable;

/** Numbers texts from 0, and keeps them off the heap. */
final class Texts {
  private static final int RECENT = 1 << 10;
  private static final int LONGEST_RECENT = 256;

  private final Spill spill;
  private final Ints starts;

  /** Of each text its length, and then its characters, two to an int. */
  private final Ints characters;

  /** Open addressing. A slot is a hash and a number plus one. */
  private Ints table;

  private int slots = 16;
  private final @Nullable String[] recent = new String[RECENT];
  private final int[] recentNumbers = new int[RECENT];

  Texts(Spill spill) {
    this.spill = spill;
    starts = new Ints(spill);
    characters = new Ints(spill);
    table = new Ints(spill);
  }

  int size() {
    return starts.size();
  }

  /** Gives a text the next number, without a look at whether it has one. */
  int add(String text) {
    int start = characters.add(text.length());
    for (int i = 0; i < text.length(); i += 2) {
      characters.add(pair(text, i));
    }
    return starts.add(start);
  }

  /** The number of a text, which is the same for equal texts. */
  int intern(String text) {
    int hash = BitMixer.mix32(text.hashCode());
    int cached = hash & (RECENT - 1);
    if (text.equals(recent[cached])) {
      return recentNumbers[cached];
    }
    int number = findOrAdd(text, hash);
    if (text.length() <= LONGEST_RECENT) {
      recent[cached] = text;
      recentNumbers[cached] = number;
    }
    return number;
  }

  String get(int number) {
    int start = starts.get(number);
    char[] text = new char[characters.get(start)];
    for (int i = 0; i < text.length; i++) {
      text[i] = (char) (characters.get(start + 1 + i / 2) >>> (i % 2 * Character.SIZE));
    }
    return new String(text);
  }

  private int findOrAdd(String text, int hash) {
    int slot = hash & (slots - 1);
    for (; table.get(2 * slot + 1) != 0; slot = (slot + 1) & (slots - 1)) {
      if (table.get(2 * slot) == hash && spells(table.get(2 * slot + 1) - 1, text)) {
        return table.get(2 * slot + 1) - 1;
      }
    }
    int number = add(text);
    table.set(2 * slot, hash);
    table.set(2 * slot + 1, number + 1);
    if (size() > slots / 2) {
      doubleTable();
    }
    return number;
  }

  private boolean spells(int number, String text) {
    int start = starts.get(number);
    boolean same = characters.get(start) == text.length();
    for (int i = 0; same && i < text.length(); i += 2) {
      same = characters.get(start + 1 + i / 2) == pair(text, i);
    }
    return same;
  }

  private void doubleTable() {
    if (slots == 1 << 29) {
      throw new TooLargeException(
          "the history has more than 2^28 different keys or values; check it in parts");
    }
    try (Ints old = table) {
      table = new Ints(spill);
      slots *= 2;
      for (int from = 0; from < slots / 2; from++) {
        if (old.get(2 * from + 1) != 0) {
          int slot = old.get(2 * from) & (slots - 1);
          while (table.get(2 * slot + 1) != 0) {
            slot = (slot + 1) & (slots - 1);
          }
          table.setLong(slot, old.getLong(from));
        }
      }
    }
  }

  private static int pair(String text, int index) {
    int second = index + 1 < text.length() ? text.charAt(index + 1) : 0;
    return text.charAt(index) | second << Character.SIZE;
  }
}
