package dev.isowatch.verifier.internal.profiles;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Model;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A contract as the checks use it: the {@link Terms} that hold for a transaction at each level. */
public final class Promises {
  private final @Nullable ProfileDefinition profile;
  private final @Nullable IsolationLevel level;
  private final @Nullable Model model;
  private final Demands demands;
  private final List<String> untracedTables;
  private final Map<IsolationLevel, Terms> terms = new EnumMap<>(IsolationLevel.class);
  private final Terms withoutLevel;

  /** A {@code level} overrides the one that each transaction asked for. */
  public Promises(
      @Nullable ProfileDefinition profile,
      @Nullable IsolationLevel level,
      @Nullable Model model,
      List<String> untracedTables) {
    this.profile = profile;
    this.level = level;
    this.model = model;
    this.demands = Demands.of(model);
    this.untracedTables = untracedTables;
    for (IsolationLevel asked : IsolationLevel.values()) {
      terms.put(asked, termsAt(level == null ? asked : level));
    }
    withoutLevel = requireNonNull(terms.get(IsolationLevel.READ_UNCOMMITTED));
  }

  /** A level that the database lacks is taken for the nearest weaker one, which is always safe. */
  private Terms termsAt(IsolationLevel asked) {
    if (profile == null) {
      return new Terms(
          Rules.UNKNOWN_DATABASE, "the " + requireNonNull(model).label() + " model", false, true);
    }
    IsolationLevel held = profile.levels().get(0);
    for (IsolationLevel offered : profile.levels()) {
      if (offered.compareTo(asked) <= 0) {
        held = offered;
      }
    }
    Rules rules = Rules.of(profile.settings(held));
    boolean certified = rules.certifier() != Rules.Certification.NONE;
    return new Terms(
        rules,
        profile.name() + " at " + held.label(),
        certified,
        certified || model != null || rules.singleWriter());
  }

  public Terms terms(@Nullable IsolationLevel asked) {
    return asked == null ? withoutLevel : requireNonNull(terms.get(asked));
  }

  /** Whether a transaction's own level decides what it is held to. */
  public boolean needsLevels() {
    return profile != null && level == null && profile.levels().size() > 1;
  }

  /** Whether a read may be of any age. */
  public boolean allowsStaleReads() {
    for (Terms each : terms.values()) {
      if (each.rules().reads() == Rules.Reads.ANY) {
        return true;
      }
    }
    return false;
  }

  public @Nullable Model model() {
    return model;
  }

  public Demands demands() {
    return demands;
  }

  /** The tables that others write too, unseen. */
  public List<String> untracedTables() {
    return untracedTables;
  }
}
