package dev.isowatch.tracer.internal.schema;

import dev.isowatch.tracer.internal.sql.Span;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What some SQL may do directly. {@link Catalog#reach} follows it through triggers, cascades, views
 * and routines.
 *
 * @param temporaries the names, in lower case, of temporary tables that it may create
 */
public record Body(Set<Action> actions, Set<Risk> risks, Set<String> temporaries) {
  public static final Body NOTHING = of(List.of());
  public static final Body ANYTHING = new Body(Set.of(), Set.of(Risk.values()), Set.of());

  /** What it may do besides reading and writing the tables that it names. */
  public enum Risk {
    WRITES_ANY_TABLE,
    /** It may change the level, the schema path, the role or the modes. */
    CHANGES_SESSION,
    /** It may begin, commit or roll back a transaction. */
    CONTROLS_TRANSACTION,
    CHANGES_SCHEMA,
    /** It may ask MySQL how the statement before it went. */
    READS_DIAGNOSTICS
  }

  public static Body of(Collection<Action> actions) {
    return new Body(Set.copyOf(actions), Set.of(), Set.of());
  }

  public static Body of(Risk... risks) {
    return new Body(Set.of(), Set.of(risks), Set.of());
  }

  /** What these tokens may do. They may be several statements, or a routine's. */
  public static Body of(Span tokens) {
    return new BodyScanner(tokens).scan();
  }

  public Body and(Body other) {
    return new Body(
        union(actions, other.actions),
        union(risks, other.risks),
        union(temporaries, other.temporaries));
  }

  /** The same with only the actions that pass a test. */
  public Body keeping(java.util.function.Predicate<Action> test) {
    return new Body(
        actions.stream().filter(test).collect(Collectors.toUnmodifiableSet()), risks, temporaries);
  }

  private static <T> Set<T> union(Set<T> one, Set<T> other) {
    return Stream.concat(one.stream(), other.stream()).collect(Collectors.toUnmodifiableSet());
  }
}
