package dev.isowatch.probe.histex;

import dev.isowatch.probe.Pace;
import dev.isowatch.trace.IsolationLevel;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * Runs pairs of conflicting operations at pairs of levels, and marks each result.
 *
 * <p>The dissertation judges by which pairs a locking scheduler must keep apart. A level that reads
 * older versions need keep none apart, so there the engine judges the values that were read.
 */
public final class Analyser {
  /** What is said of one result. */
  public enum Mark {
    NONE("", "as the levels call for"),
    ANOMALY("*", "ran, though the levels forbid it"),
    RESTRICTIVE("+", "did not run, though the levels allow it"),
    VERSIONED("=", "ran without waiting, on an older version that the engine accepts"),
    UNJUDGED("?", "ran without waiting, and the engine could not judge what it read");

    public final String symbol;
    public final String meaning;

    Mark(String symbol, String meaning) {
      this.symbol = symbol;
      this.meaning = meaning;
    }
  }

  /** One history at one pair of levels, in one layout. */
  public record Result(Output output, IsolationLevel first, IsolationLevel second, Mark mark) {
    /** Such as {@code RC_SR}. */
    public String levels() {
      return Levels.brief(first) + "_" + Levels.brief(second);
    }

    /** How the engine's judgment differs from the table of locks; empty if it does not. */
    public String disagreement() {
      return mark == Mark.ANOMALY && output.judgment().violations().isEmpty()
          ? "a lock should have kept the two apart, but the values prove no violation of the"
              + " database's profile"
          : "";
    }
  }

  /** What a level does when a transaction at read uncommitted writes what it has read. */
  public record DirtyWriteTest(String conclusion, Output output) {}

  private static final String WRITTEN = "777";

  private final Exerciser exerciser;
  private final Map<String, String> macros;
  private final Map<IsolationLevel, Boolean> versioned = new EnumMap<>(IsolationLevel.class);

  /** The macros are those beyond $IL1 and $IL2. */
  public Analyser(Exerciser exerciser, Map<String, String> macros) {
    this.exerciser = exerciser;
    this.macros = macros;
  }

  public Result run(
      Template.Generated generated, IsolationLevel first, IsolationLevel second, Layout layout) {
    Map<String, String> all = new HashMap<>(macros);
    all.put("IL1", first.label());
    all.put("IL2", second.label());
    Output output = run(generated.history(all::get), layout);
    return new Result(
        output,
        first,
        second,
        mark(generated.conflict().toLowerCase(Locale.ROOT), first, second, output));
  }

  private Mark mark(String conflict, IsolationLevel first, IsolationLevel second, Output output) {
    if (!output.judgment().violations().isEmpty()) {
      return Mark.ANOMALY;
    }
    Optional<Boolean> allowed = allows(conflict, first, second);
    boolean ran = output.ending() == Output.Ending.EXECUTED;
    if (allowed.isEmpty() || allowed.get() == ran) {
      return Mark.NONE;
    }
    if (!ran) {
      return Mark.RESTRICTIVE;
    }
    if (!readsVersions(conflict.startsWith("w_") ? second : first)) {
      return Mark.ANOMALY;
    }
    return exerciser.site.subject().profile() != null
            && output.judgment().uncheckedOperations() == 0
        ? Mark.VERSIONED
        : Mark.UNJUDGED;
  }

  /**
   * Whether a locking scheduler lets the second operation run. Empty for a tag that names no
   * conflict.
   */
  static Optional<Boolean> allows(String conflict, IsolationLevel first, IsolationLevel second) {
    return switch (conflict) {
      case "w_w" -> Optional.of(false);
      case "w_r", "w_pr" -> Optional.of(second == IsolationLevel.READ_UNCOMMITTED);
      case "r_w" -> Optional.of(first.compareTo(IsolationLevel.REPEATABLE_READ) < 0);
      case "pr_w" -> Optional.of(first != IsolationLevel.SERIALIZABLE);
      default -> Optional.empty();
    };
  }

  /** Whether a read at this level gets the committed value of a row that is being written. */
  public boolean readsVersions(IsolationLevel level) {
    return versioned.computeIfAbsent(
        level,
        unused -> {
          List<String> lines =
              run(
                      History.parse(
                          "versions",
                          "W1(A," + WRITTEN + ") IL2(" + level.label() + ") R2(A)",
                          Map.of()),
                      Layout.PRKEY_INDEX)
                  .lines();
          return lines.get(lines.size() - 1).endsWith("[=10000])");
        });
  }

  /**
   * The standard lets no transaction write at read uncommitted. Empty if the database lacks that
   * level.
   */
  public Optional<DirtyWriteTest> dirtyWriteTest() {
    if (!exerciser.site.subject().levels().containsKey(IsolationLevel.READ_UNCOMMITTED)) {
      return Optional.empty();
    }
    Output output =
        run(
            History.parse(
                "read-uncommitted",
                "R1(A) R1(B) C1 W2(A,"
                    + WRITTEN
                    + ") IL3(RU) R3(A,A0) W3(B,A0) C3 A2 R4(A) R4(B,B0) C4",
                Map.of()),
            Layout.PRKEY_INDEX);
    String conclusion =
        switch (output.ending()) {
          case TIMEOUT -> "it waits for the uncommitted write, so it runs at a stronger level";
          case SQL_ERROR -> "it may not write, as the standard requires";
          case EXECUTED ->
              output.lines().stream().anyMatch(line -> line.endsWith("B0 [=" + WRITTEN + "])"))
                  ? "it may write, and it committed a value that was then rolled back"
                  : "it may write, but it reads only committed values";
        };
    return Optional.of(new DirtyWriteTest(conclusion, output));
  }

  private Output run(History history, Layout layout) {
    return exerciser.run(history, layout, Pace.SYNC, exerciser.site.subject().defaultLevel());
  }
}
