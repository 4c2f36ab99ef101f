package dev.isowatch.files.json;

import dev.isowatch.trace.Field;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.TraceFormatException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** How JSON traces spell types, lock modes and levels. Letter case and separators do not matter. */
final class Spellings {
  private Spellings() {}

  static String normal(String text) {
    return text.strip().toUpperCase(Locale.ROOT).replace('-', '_').replace(' ', '_');
  }

  static OperationType type(String text) {
    String name = normal(text);
    for (OperationType type : OperationType.values()) {
      if (type.name().equals(name)) {
        return type;
      }
    }
    return switch (name) {
      case "BEGIN" -> OperationType.START;
      case "FAULT", "DISTRIBUTESCHEDULE", "DISTRIBUTE_SCHEDULE" -> OperationType.NOTE;
      default -> throw unknown(Field.TYPE, text, (Object[]) OperationType.values());
    };
  }

  static LockMode lock(String text) {
    return switch (normal(text)) {
      case "NON_LOCK", "" -> LockMode.NONE;
      case "KEY_SHARE_LOCK" -> LockMode.KEY_SHARE;
      case "SHARE_LOCK" -> LockMode.SHARE;
      case "EXCLUSIVE_LOCK" -> LockMode.EXCLUSIVE;
      default ->
          throw unknown(
              Field.LOCK, text, "NON_LOCK", "KEY_SHARE_LOCK", "SHARE_LOCK", "EXCLUSIVE_LOCK");
    };
  }

  /** Empty for a blank text. JDBC's names, such as TRANSACTION_SERIALIZABLE, count too. */
  static Optional<IsolationLevel> level(String text) {
    String name = normal(text);
    String prefix = "TRANSACTION_";
    Optional<IsolationLevel> level =
        IsolationLevel.parse(name.startsWith(prefix) ? name.substring(prefix.length()) : name);
    if (level.isEmpty() && !name.isEmpty()) {
      throw unknown(Field.LEVEL, text, (Object[]) IsolationLevel.values());
    }
    return level;
  }

  static TraceFormatException unknown(Field field, String text, Object... known) {
    String list = Arrays.toString(known);
    return new TraceFormatException(
        "unknown "
            + field.json
            + " "
            + JsonValues.quote(text)
            + "; use one of "
            + list.substring(1, list.length() - 1));
  }
}
