package dev.isowatch.probe;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Profile;
import java.sql.Connection;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A database to probe.
 *
 * @param description its product and version, for people
 * @param levels those that it has, weakest first, each with its driver's number for it
 * @param profile what it promises, if that is known
 */
public record Subject(
    Callable<Connection> connector,
    String description,
    Dialect dialect,
    SortedMap<IsolationLevel, Integer> levels,
    @Nullable Profile profile) {
  /** The level for a transaction that names none: read committed, or else the weakest above it. */
  public IsolationLevel defaultLevel() {
    SortedMap<IsolationLevel, Integer> committed = levels.tailMap(IsolationLevel.READ_COMMITTED);
    return (committed.isEmpty() ? levels : committed).firstKey();
  }

  /** The driver's number. Throws a {@link ProbeException} if the database lacks the level. */
  public int isolation(IsolationLevel level) {
    Integer number = levels.get(level);
    if (number == null) {
      throw new ProbeException(
          description
              + " has no level "
              + level.label()
              + "; it has "
              + levels.keySet().stream()
                  .map(IsolationLevel::label)
                  .collect(Collectors.joining(", ")));
    }
    return number;
  }
}
