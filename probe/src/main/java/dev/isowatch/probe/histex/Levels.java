package dev.isowatch.probe.histex;

import dev.isowatch.trace.IsolationLevel;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The notation's names for levels. */
public final class Levels {
  private static final Map<String, IsolationLevel> ANSI =
      Map.of(
          "RU",
          IsolationLevel.READ_UNCOMMITTED,
          "RC",
          IsolationLevel.READ_COMMITTED,
          "RCSI",
          IsolationLevel.READ_COMMITTED_SNAPSHOT,
          "RR",
          IsolationLevel.REPEATABLE_READ,
          "SI",
          IsolationLevel.SNAPSHOT,
          "SR",
          IsolationLevel.SERIALIZABLE);
  private static final Map<String, IsolationLevel> DB2 =
      Map.of(
          "UR",
          IsolationLevel.READ_UNCOMMITTED,
          "CS",
          IsolationLevel.READ_COMMITTED,
          "RS",
          IsolationLevel.REPEATABLE_READ,
          "RR",
          IsolationLevel.SERIALIZABLE);

  private Levels() {}

  /** With {@code db2}, RR is serializable. Full names, such as read-committed, count too. */
  public static Optional<IsolationLevel> parse(String name, boolean db2) {
    String upper = name.strip().toUpperCase(Locale.ROOT);
    IsolationLevel level =
        db2 || isDb2Only(name) ? DB2.getOrDefault(upper, ANSI.get(upper)) : ANSI.get(upper);
    return level == null ? IsolationLevel.parse(name) : Optional.of(level);
  }

  public static boolean isDb2Only(String name) {
    String upper = name.strip().toUpperCase(Locale.ROOT);
    return DB2.containsKey(upper) && !ANSI.containsKey(upper);
  }

  /** Such as RC. */
  public static String brief(IsolationLevel level) {
    return ANSI.entrySet().stream()
        .filter(each -> each.getValue() == level)
        .findFirst()
        .orElseThrow()
        .getKey();
  }
}
