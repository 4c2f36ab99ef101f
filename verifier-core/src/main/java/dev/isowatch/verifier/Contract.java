package dev.isowatch.verifier;

import dev.isowatch.proto.ContractRecord;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.internal.encoding.Stored;
import dev.isowatch.verifier.internal.profiles.Promises;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** What a trace is checked against: a database's profile, a model, or both. */
@API(status = API.Status.STABLE)
public final class Contract {
  private final @Nullable Profile profile;
  private final @Nullable IsolationLevel level;
  private final @Nullable Model model;
  private final Promises promises;
  private final List<String> untraced;

  private Contract(
      @Nullable Profile profile,
      @Nullable IsolationLevel level,
      @Nullable Model model,
      List<String> untraced) {
    this.untraced = untraced;
    this.profile = profile;
    this.level = level;
    this.model = model;
    this.promises =
        new Promises(profile == null ? null : profile.definition(), level, model, untraced);
  }

  /**
   * Makes a contract.
   *
   * @param level overrides the levels in the trace. Without it, a transaction whose trace gives no
   *     level is held to the database's weakest.
   * @throws IllegalArgumentException without profile and model, or if the database lacks the level
   */
  public static Contract of(
      @Nullable Profile profile, @Nullable IsolationLevel level, @Nullable Model model) {
    if (profile == null && model == null) {
      throw new IllegalArgumentException(
          "say what to check against: --db NAME, --model MODEL, or both");
    }
    if (profile != null && level != null && !profile.levels().contains(level)) {
      throw new IllegalArgumentException(
          profile.name()
              + " has no level "
              + level.label()
              + "; it has "
              + profile.levels().stream()
                  .map(IsolationLevel::label)
                  .collect(Collectors.joining(", ")));
    }
    return new Contract(profile, level, model, List.of());
  }

  /**
   * This contract for a database in which others write these tables too, unseen; {@code *} stands
   * for all. Reads of them go unchecked, and the verdict is at best inconclusive.
   */
  public Contract withUntracedWriters(Collection<String> tables) {
    return new Contract(profile, level, model, List.copyOf(new TreeSet<>(tables)));
  }

  /** This contract's profile alone. It must have one. */
  @API(status = API.Status.INTERNAL)
  public Contract withoutModel() {
    return of(profile, level, null).withUntracedWriters(untraced);
  }

  /** This contract's model alone. It must have one. */
  @API(status = API.Status.INTERNAL)
  public Contract withoutProfile() {
    return of(null, null, model).withUntracedWriters(untraced);
  }

  /** The database's profile, or null if only a model is checked. */
  public @Nullable Profile profile() {
    return profile;
  }

  /** The model, or null if only a profile is checked. */
  public @Nullable Model model() {
    return model;
  }

  Promises promises() {
    return promises;
  }

  /** For people, such as "postgresql at read-committed, and the serializable model". */
  public String describe() {
    List<String> parts = new ArrayList<>();
    if (profile != null) {
      parts.add(
          profile.name()
              + " at "
              + (level == null ? "each transaction's own level" : level.label()));
    }
    if (model != null) {
      parts.add("the " + model.label() + " model");
    }
    return String.join(", and ", parts)
        + (untraced.isEmpty() ? "" : ", with untraced writers of " + String.join(", ", untraced));
  }

  public byte[] encode() {
    return ContractRecord.newBuilder()
        .setFormatVersion(Stored.VERSION)
        .setDatabase(profile == null ? "" : profile.name())
        .setProfile(profile == null || Profile.builtIn().contains(profile) ? "" : profile.text())
        .addAllUntracedTables(untraced)
        .setLevel(level == null ? "" : level.label())
        .setModel(model == null ? "" : model.label())
        .build()
        .toByteArray();
  }

  public static Contract decode(byte[] bytes) {
    ContractRecord stored = Stored.parse(ContractRecord.parser(), bytes, "contract");
    Stored.checkVersion(stored.getFormatVersion(), "contract");
    Profile profile = null;
    if (!stored.getDatabase().isEmpty()) {
      profile =
          stored.getProfile().isEmpty()
              ? Profile.named(stored.getDatabase())
              : Profile.parse(stored.getProfile());
    }
    Model model = Model.parse(stored.getModel()).orElse(null);
    if (model == null && !stored.getModel().isEmpty()) {
      throw new TraceFormatException(
          "the contract names the model '" + stored.getModel() + "', which this release lacks");
    }
    return of(profile, IsolationLevel.parse(stored.getLevel()).orElse(null), model)
        .withUntracedWriters(stored.getUntracedTablesList());
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Contract that
        && Objects.equals(profile, that.profile)
        && level == that.level
        && model == that.model
        && untraced.equals(that.untraced);
  }

  @Override
  public int hashCode() {
    return Objects.hash(profile, level, model, untraced);
  }

  @Override
  public String toString() {
    return describe();
  }
}
