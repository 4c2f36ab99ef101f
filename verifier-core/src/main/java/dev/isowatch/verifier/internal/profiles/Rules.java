package dev.isowatch.verifier.internal.profiles;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What one database promises at one level: one row of a {@code Profile}. docs/profiles.md explains
 * each setting.
 *
 * @param snapshotFrom the snapshot is no older than the start of this
 * @param snapshotBy the snapshot is no newer than the finish of this
 */
public record Rules(
    Reads reads,
    Anchor snapshotFrom,
    Anchor snapshotBy,
    LockingReads lockingReads,
    boolean writeLocks,
    boolean forUpdateLocks,
    ShareLocks shareLocks,
    boolean predicateLocks,
    boolean autocommitReadsLock,
    boolean autocommitForUpdateLocks,
    boolean firstUpdaterWins,
    boolean insertMayFollowDelete,
    boolean sameValueWritesVanish,
    boolean savepointDropsSnapshot,
    boolean reinsertedKeyShowsTwice,
    boolean errorAborts,
    boolean holdersMayBeAborted,
    Conflicts conflicts,
    boolean singleWriter,
    Certification certifier) {

  /** What a plain {@code SELECT} sees. */
  public enum Reads {
    /** The latest committed row, or any newer write. */
    DIRTY,
    SNAPSHOT,
    /** Each row as of some instant in the span of the snapshot, not all as of one. */
    ROW_SNAPSHOT,
    /** The latest committed row, under a shared lock that is freed at once. */
    SHORT_LOCK,
    /** The latest committed row, under a shared lock that is held to the end. */
    LONG_LOCK,
    /** Any write, however old: only a model's cycles limit it. */
    ANY
  }

  /** A point in a transaction. */
  public enum Anchor {
    BEGIN,
    FIRST_STATEMENT,
    FIRST_READ,
    STATEMENT
  }

  /** What writes and locking reads see. */
  public enum LockingReads {
    LATEST,
    SNAPSHOT,
    EITHER
  }

  /** How long an explicit shared lock lasts. */
  public enum ShareLocks {
    NONE,
    SHORT,
    LONG
  }

  /** What is promised of the dependency graph. */
  public enum Certification {
    NONE,
    ACYCLIC,
    /** Also no dangerous structure. */
    SSI,
    /** Serial in the order of the snapshots. */
    TIMESTAMP_ORDER,
    /** Serial in the order of the writers' commits. */
    COMMIT_ORDER
  }

  /** What two operations must share in order to conflict. */
  public enum Conflicts {
    ROW,
    COLUMN,
    /** Writes exclude each other by row, and meet a read only in its columns. */
    COLUMN_READS
  }

  /** The settings, with the value that each has unless a profile gives another. */
  static final Map<String, String> DEFAULTS =
      Map.ofEntries(
          Map.entry("reads", "snapshot"),
          Map.entry("snapshot", "statement"),
          Map.entry("locking-reads", "latest"),
          Map.entry("write-locks", "yes"),
          Map.entry("for-update-locks", "yes"),
          Map.entry("share-locks", "long"),
          Map.entry("predicate-locks", "no"),
          Map.entry("autocommit-reads-lock", "yes"),
          Map.entry("autocommit-for-update-locks", "yes"),
          Map.entry("first-updater-wins", "no"),
          Map.entry("insert-may-follow-delete", "no"),
          Map.entry("same-value-writes-vanish", "no"),
          Map.entry("savepoint-drops-snapshot", "no"),
          Map.entry("reinserted-key-shows-twice", "no"),
          Map.entry("error-aborts", "no"),
          Map.entry("holders-may-be-aborted", "no"),
          Map.entry("conflicts", "row"),
          Map.entry("single-writer", "no"),
          Map.entry("certifier", "none"));

  /** For a database without a profile: only that a row's versions come in commit order. */
  public static final Rules UNKNOWN_DATABASE =
      of(
          Map.of(
              "reads",
              "any",
              "write-locks",
              "no",
              "for-update-locks",
              "no",
              "share-locks",
              "none",
              "error-aborts",
              "yes"));

  /** Whether a write shuts out every other write of its row until it ends. */
  public boolean locksWholeRows() {
    return writeLocks && conflicts != Conflicts.COLUMN;
  }

  /** Whether two commits that write one row are in a known order even where they overlap. */
  public boolean ordersWriters() {
    return locksWholeRows() || (firstUpdaterWins && conflicts != Conflicts.COLUMN);
  }

  /** Whether only what committed transactions read and lock means anything. */
  public boolean judgesOnlyCommitted() {
    return holdersMayBeAborted || reads == Reads.ANY;
  }

  public boolean locksPlainReads() {
    return reads == Reads.SHORT_LOCK || reads == Reads.LONG_LOCK;
  }

  /** Reads settings; throws {@link IllegalArgumentException} for a name or value that is none. */
  public static Rules of(Map<String, String> given) {
    Map<String, String> all = new TreeMap<>(DEFAULTS);
    for (Map.Entry<String, String> setting : given.entrySet()) {
      if (all.replace(setting.getKey(), setting.getValue()) == null) {
        throw new IllegalArgumentException(
            "unknown setting '"
                + setting.getKey()
                + "'; expected one of "
                + String.join(", ", all.keySet()));
      }
    }
    String snapshot = requireNonNull(all.get("snapshot"));
    int dots = snapshot.indexOf("..");
    Anchor from =
        choice("snapshot", dots < 0 ? snapshot : snapshot.substring(0, dots), Anchor.class);
    Anchor by = dots < 0 ? from : choice("snapshot", snapshot.substring(dots + 2), Anchor.class);
    if (from.compareTo(by) > 0) {
      throw new IllegalArgumentException("snapshot '" + snapshot + "' ends before it begins");
    }
    return new Rules(
        choice(all, "reads", Reads.class),
        from,
        by,
        choice(all, "locking-reads", LockingReads.class),
        flag(all, "write-locks"),
        flag(all, "for-update-locks"),
        choice(all, "share-locks", ShareLocks.class),
        flag(all, "predicate-locks"),
        flag(all, "autocommit-reads-lock"),
        flag(all, "autocommit-for-update-locks"),
        flag(all, "first-updater-wins"),
        flag(all, "insert-may-follow-delete"),
        flag(all, "same-value-writes-vanish"),
        flag(all, "savepoint-drops-snapshot"),
        flag(all, "reinserted-key-shows-twice"),
        flag(all, "error-aborts"),
        flag(all, "holders-may-be-aborted"),
        choice(all, "conflicts", Conflicts.class),
        flag(all, "single-writer"),
        choice(all, "certifier", Certification.class));
  }

  private enum Flag {
    YES,
    NO
  }

  private static boolean flag(Map<String, String> all, String name) {
    return choice(all, name, Flag.class) == Flag.YES;
  }

  private static <E extends Enum<E>> E choice(Map<String, String> all, String name, Class<E> type) {
    return choice(name, requireNonNull(all.get(name)), type);
  }

  static <E extends Enum<E>> E choice(String name, String value, Class<E> type) {
    List<String> labels = new ArrayList<>();
    for (E option : type.getEnumConstants()) {
      if (Labels.of(option).equalsIgnoreCase(value.strip())) {
        return option;
      }
      labels.add(Labels.of(option));
    }
    throw new IllegalArgumentException(
        name + " cannot be '" + value + "'; expected one of " + String.join(", ", labels));
  }
}
