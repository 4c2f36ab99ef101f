package dev.isowatch.files.jepsen;

import dev.isowatch.files.jepsen.Entries.Malformed;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Tells lists from registers. {@code [:r x [1 2]]} reads a list, unless x is a register that holds
 * a vector.
 *
 * <p>Nearly every history has only lists, or only registers of plain values, and then nothing need
 * be kept. Another is read once more, to learn the kind of each key.
 */
final class KeyKinds {
  private static final int BYTES_PER_KEY = 400;

  private final long mostKeys;
  private boolean anyList;
  private boolean anyRegister;

  /** Whether each key is a list. Null until {@link #learnEachKey}. */
  private @Nullable Map<String, Boolean> isList;

  KeyKinds(long heapBytes) {
    mostKeys = heapBytes / BYTES_PER_KEY;
  }

  /** Notes an access that only a list allows, or only a register. */
  void use(String key, boolean asList) throws Malformed {
    anyList |= asList;
    anyRegister |= !asList;
    if (isList == null) {
      return;
    }
    if (isList.computeIfAbsent(key, unused -> asList) != asList) {
      throw new Malformed("the key " + key + " is used both as a list and as a register");
    }
    if (isList.size() > mostKeys) {
      throw new Malformed(
          "too many keys for a history that has both vectors and registers; give Java more heap,"
              + " for example with JAVA_OPTS=-Xmx8g");
    }
  }

  /** Whether a vector that was read from this key is a list of appended elements. */
  boolean readsAsList(String key) {
    anyList = true;
    return isList == null || isList.getOrDefault(key, true);
  }

  /** Whether what was read so far may have been misread, for want of {@link #learnEachKey}. */
  boolean inDoubt() {
    return anyList && anyRegister && isList == null;
  }

  /** Keeps the kind of each key from now on. It is known after one pass. */
  void learnEachKey() {
    isList = new HashMap<>();
  }
}
