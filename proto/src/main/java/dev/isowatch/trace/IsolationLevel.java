package dev.isowatch.trace;

import java.util.Locale;
import java.util.Optional;
import org.apiguardian.api.API;

/** The level that a transaction asked for, weakest first. A profile says what each one means. */
@API(status = API.Status.STABLE)
public enum IsolationLevel {
  READ_UNCOMMITTED,
  READ_COMMITTED,
  READ_COMMITTED_SNAPSHOT,
  REPEATABLE_READ,
  SNAPSHOT,
  SERIALIZABLE;

  /** Reads a name in any letter case, with hyphens, underscores or spaces between its words. */
  public static Optional<IsolationLevel> parse(String name) {
    String wanted = name.strip().toUpperCase(Locale.ROOT).replace('-', '_').replace(' ', '_');
    for (IsolationLevel level : values()) {
      if (level.name().equals(wanted)) {
        return Optional.of(level);
      }
    }
    return Optional.empty();
  }

  /** The name on the command line, such as {@code repeatable-read}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
