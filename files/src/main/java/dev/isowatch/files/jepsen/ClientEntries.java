package dev.isowatch.files.jepsen;

import dev.isowatch.files.jepsen.Entries.Malformed;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Takes the clients' entries from a history, in the order of the file. */
final class ClientEntries {
  private static final String TRANSACTION =
      "value must be a list of operations such as [:append k 1], [:w k 1] or [:r k nil]; only"
          + " list-append and read-write-register histories are read";
  private static final Set<String> TYPES = Set.of("invoke", "ok", "fail", "info");
  private static final int WORDS_KEPT = 1000;
  private static final int FUNCTIONS_NAMED = 5;

  /** What Jepsen prints for an index or a time that was never set. */
  private static final long UNSET = -1;

  private final Entries source;
  private final KeyKinds kinds;
  private final Map<String, String> words = new HashMap<>();
  private final Set<String> otherFunctions = new TreeSet<>();
  private long position = -1;
  private boolean lastIndexUnset;
  private long readsWithoutValue;

  ClientEntries(Entries source, KeyKinds kinds) {
    this.source = source;
    this.kinds = kinds;
  }

  /** The next one, or null at the end. */
  @Nullable Entry next() throws IOException {
    for (Object value = source.next(); value != null; value = source.next()) {
      position++;
      if (!(Edn.untagged(value) instanceof Edn.Pairs map)) {
        throw new Malformed(
            "expected an entry, which is a map, and not " + shortened(Edn.spell(value)));
      }
      Entry entry = entry(map.items());
      if (entry != null) {
        return entry;
      }
    }
    return null;
  }

  /** The first few {@code :f}s of entries that are no transactions. */
  Set<String> otherFunctions() {
    return otherFunctions;
  }

  /** How many reads of committed transactions were left out, since they give no result. */
  long readsWithoutValue() {
    return readsWithoutValue;
  }

  private @Nullable Entry entry(List<Object> fields) throws Malformed {
    Object type = Edn.NIL;
    Object function = Edn.NIL;
    Object process = Edn.NIL;
    Object value = Edn.NIL;
    Object index = Edn.NIL;
    Object time = Edn.NIL;
    for (int i = 0; i < fields.size(); i += 2) {
      Object field = fields.get(i + 1);
      switch (word(fields.get(i))) {
        case "type" -> type = field;
        case "f" -> function = field;
        case "process" -> process = field;
        case "value" -> value = field;
        case "index" -> index = field;
        case "time" -> time = field;
        default -> {}
      }
    }
    String name = Edn.spell(process);
    boolean numbered = Character.isDigit(name.charAt(name.length() - 1)) || name.equals(Edn.NIL);
    if (!numbered && word(name).equals("nemesis")) {
      return null;
    }
    List<?> operations = Edn.untagged(value) instanceof List<?> list ? list : null;
    boolean isTransaction = operations != null && anyAccess(operations);
    if (!numbered && !isTransaction && !TYPES.contains(word(type))) {
      return null; // Such as a line of a log.
    }
    Outcome outcome = outcome(type);
    boolean isOther =
        !isTransaction && !word(function).equals("txn") && !(numbered && function.equals(Edn.NIL));
    List<Access> accesses = null;
    if (isOther) {
      if (otherFunctions.size() < FUNCTIONS_NAMED) {
        otherFunctions.add(shortened(Edn.spell(function)));
      }
    } else if (operations != null && (isTransaction || operations.isEmpty())) {
      accesses = accesses(operations, outcome == Outcome.COMMITTED);
    } else if (!value.equals(Edn.NIL) && (outcome == null || outcome == Outcome.COMMITTED)) {
      // Other completions may carry an error in its place; the invocation says what was tried.
      throw new Malformed(TRANSACTION);
    }
    Long at = number(time, "time");
    return new Entry(
        source.entryLine(),
        index(number(index, "index")),
        !index.equals(Edn.NIL),
        at != null && at == UNSET ? null : at,
        name.equals(Edn.NIL) ? null : name,
        outcome,
        accesses,
        isOther);
  }

  private long index(@Nullable Long given) {
    boolean unset = given != null && given == UNSET;
    boolean unsetAgain = unset && lastIndexUnset;
    lastIndexUnset = unset;
    return given == null || unsetAgain ? position : given;
  }

  private @Nullable Outcome outcome(Object type) throws Malformed {
    return switch (word(type)) {
      case "invoke" -> null;
      case "ok" -> Outcome.COMMITTED;
      case "fail" -> Outcome.ABORTED;
      case "info" -> Outcome.UNKNOWN;
      default -> throw new Malformed("type must be invoke, ok, fail or info");
    };
  }

  private boolean anyAccess(List<?> operations) {
    for (Object operation : operations) {
      if (operation instanceof List<?> parts && parts.size() >= 2 && kind(parts.get(0)) != null) {
        return true;
      }
    }
    return false;
  }

  private @Nullable Kind kind(Object function) {
    return switch (word(function)) {
      case "append" -> Kind.APPEND;
      case "w", "write" -> Kind.WRITE;
      case "r", "read" -> Kind.READ_REGISTER;
      default -> null;
    };
  }

  private List<Access> accesses(List<?> operations, boolean answered) throws Malformed {
    List<Access> accesses = new ArrayList<>(operations.size());
    for (Object operation : operations) {
      if (!(operation instanceof List<?> parts) || parts.size() < 2) {
        throw new Malformed(TRANSACTION);
      }
      Kind kind = kind(parts.get(0));
      String key = Edn.spell(parts.get(1));
      if (kind == null) {
        throw new Malformed(
            "an operation must begin with r, w or append, not "
                + shortened(Edn.spell(parts.get(0))));
      } else if (kind != Kind.READ_REGISTER) {
        if (parts.size() < 3) {
          throw new Malformed("the write of " + shortened(key) + " lacks its value");
        }
        kinds.use(key, kind == Kind.APPEND);
        String value = Edn.spell(parts.get(2));
        boolean clears = kind == Kind.WRITE && value.equals(Edn.NIL);
        accesses.add(new Access(kind, key, clears ? List.of() : List.of(value)));
      } else if (!answered) {
        accesses.add(new Access(kind, key, List.of()));
      } else if (parts.size() < 3) {
        readsWithoutValue++; // To take it for nil would invent a stale read.
      } else {
        accesses.add(read(key, parts.get(2)));
      }
    }
    return accesses;
  }

  private Access read(String key, Object value) throws Malformed {
    if (value.equals(Edn.NIL)) {
      return new Access(Kind.READ_REGISTER, key, List.of());
    }
    if (value instanceof List<?> list && kinds.readsAsList(key)) {
      String[] elements = new String[list.size()];
      for (int i = 0; i < elements.length; i++) {
        elements[i] = Edn.spell(list.get(i));
      }
      return new Access(Kind.READ_LIST, key, Arrays.asList(elements));
    }
    kinds.use(key, false);
    return new Access(Kind.READ_REGISTER, key, List.of(Edn.spell(value)));
  }

  private static @Nullable Long number(Object value, String name) throws Malformed {
    if (value.equals(Edn.NIL)) {
      return null;
    }
    String text = Edn.spell(value);
    try {
      return Long.valueOf(text);
    } catch (NumberFormatException e) {
      // Some writers of JSON quote long numbers, and some know only floating-point ones.
      try {
        double approximate = Double.parseDouble(Edn.word(text));
        if (Math.abs(approximate) < Long.MAX_VALUE
            && (name.equals("time") || approximate == Math.rint(approximate))) {
          return (long) approximate;
        }
      } catch (NumberFormatException notANumber) {
        if (name.equals("time")) {
          return null; // Such as a date. The order of the entries is all that a check needs.
        }
      }
      throw new Malformed(name + " must be a 64-bit integer");
    }
  }

  private static String shortened(String text) {
    return text.length() > 40 ? text.substring(0, 40) + "..." : text;
  }

  private String word(Object value) {
    if (!(value instanceof String spelling) || spelling.length() > 20) {
      return "";
    }
    String word = words.get(spelling);
    if (word == null) {
      if (words.size() == WORDS_KEPT) {
        words.clear();
      }
      word = Edn.word(spelling);
      words.put(spelling, word);
    }
    return word;
  }
}
