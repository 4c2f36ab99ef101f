package dev.isowatch.verifier;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.internal.profiles.Labels;
import dev.isowatch.verifier.internal.profiles.ProfileDefinition;
import dev.isowatch.verifier.internal.profiles.ProfileParser;
import dev.isowatch.verifier.internal.profiles.ProfileSummary;
import dev.isowatch.verifier.internal.profiles.Rules;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;

/** What one database promises at each of its isolation levels. Profiles are data, not code. */
@API(status = API.Status.STABLE)
public final class Profile {
  /** How far a profile has been put to the test. */
  public enum Evidence {
    /** Taken from the vendor's documentation alone. */
    DOCUMENTATION,
    /** Checked on recorded executions of the database. */
    RECORDED,
    /** Run against the database itself. */
    LIVE
  }

  /** What an application can rely on at a level. */
  @API(status = API.Status.INTERNAL)
  public enum Guarantee {
    /** A query shows nothing uncommitted. */
    COMMITTED_READS,
    /** All plain queries of a transaction show one state of the database. */
    ONE_SNAPSHOT,
    /** Of two transactions that read a row and then write it, one waits or fails. */
    NO_LOST_UPDATE,
    /** {@code FOR UPDATE} keeps other writers from the rows returned. */
    ROW_LOCKS,
    /** It also keeps other rows from entering its condition. */
    RANGE_LOCKS,
    SERIALIZABLE
  }

  private final ProfileDefinition definition;

  private Profile(ProfileDefinition definition) {
    this.definition = definition;
  }

  /** The profiles that ship with isowatch. */
  public static List<Profile> builtIn() {
    return BuiltIn.ALL;
  }

  /**
   * The built-in profile of this name, in any letter case.
   *
   * @throws IllegalArgumentException if there is none
   */
  public static Profile named(String name) {
    List<String> names = new ArrayList<>();
    for (Profile profile : builtIn()) {
      if (profile.name().equalsIgnoreCase(name.strip())) {
        return profile;
      }
      names.add(profile.name());
    }
    throw new IllegalArgumentException(
        "no profile for the database '" + name + "'; there are " + String.join(", ", names));
  }

  /**
   * Reads a user's own profile: the last in the text, which may be like a built-in one.
   *
   * @throws IllegalArgumentException with the line and the cause of a mistake
   */
  public static Profile parse(String text) {
    List<ProfileDefinition> profiles =
        ProfileParser.parse(text, builtIn().stream().map(Profile::definition).toList());
    if (profiles.isEmpty()) {
      throw new IllegalArgumentException(
          "there is no profile; begin one with a section such as [mydb serializable]");
    }
    return new Profile(profiles.get(profiles.size() - 1));
  }

  public String name() {
    return definition.name();
  }

  public Evidence evidence() {
    return definition.evidence();
  }

  /** What one of its levels promises, in a line. */
  public String describe(IsolationLevel level) {
    return ProfileSummary.of(Rules.of(definition.settings(level)));
  }

  /** Whether it gives a guarantee at one of its levels. */
  @API(status = API.Status.INTERNAL)
  public boolean gives(Guarantee guarantee, IsolationLevel level) {
    Rules rules = Rules.of(definition.settings(level));
    boolean serializable = rules.certifier() != Rules.Certification.NONE;
    return switch (guarantee) {
      case COMMITTED_READS -> rules.reads() != Rules.Reads.DIRTY;
      case ONE_SNAPSHOT ->
          rules.reads() == Rules.Reads.SNAPSHOT && rules.snapshotBy() != Rules.Anchor.STATEMENT;
      case NO_LOST_UPDATE ->
          serializable || rules.firstUpdaterWins() || rules.reads() == Rules.Reads.LONG_LOCK;
      case ROW_LOCKS -> rules.forUpdateLocks();
      case RANGE_LOCKS -> rules.forUpdateLocks() && rules.predicateLocks();
      case SERIALIZABLE -> serializable;
    };
  }

  /** Its settings, in the form that {@link #parse} reads. */
  public String text() {
    StringBuilder text =
        new StringBuilder("[" + name() + "]\nevidence = " + Labels.of(evidence()) + "\n");
    definition
        .byLevel()
        .forEach(
            (level, values) -> {
              text.append("[" + name() + " " + level.label() + "]\n");
              values.forEach((setting, value) -> text.append(setting + " = " + value + "\n"));
            });
    return text.toString();
  }

  /** The levels that the database has, weakest first. */
  public List<IsolationLevel> levels() {
    return definition.levels();
  }

  ProfileDefinition definition() {
    return definition;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Profile that
        && name().equals(that.name())
        && definition.byLevel().equals(that.definition.byLevel());
  }

  @Override
  public int hashCode() {
    return name().hashCode();
  }

  @Override
  public String toString() {
    return name();
  }

  private static final class BuiltIn {
    static final List<Profile> ALL = load();

    private static List<Profile> load() {
      try (InputStream in = requireNonNull(Profile.class.getResourceAsStream("profiles.conf"))) {
        return ProfileParser.parse(new String(in.readAllBytes(), UTF_8), List.of()).stream()
            .map(Profile::new)
            .toList();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
