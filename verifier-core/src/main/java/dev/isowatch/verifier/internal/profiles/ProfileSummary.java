package dev.isowatch.verifier.internal.profiles;

import java.util.ArrayList;
import java.util.List;

/** Says in a line what a level's rules promise. */
public final class ProfileSummary {
  private ProfileSummary() {}

  public static String of(Rules rules) {
    List<String> parts = new ArrayList<>();
    parts.add(
        switch (rules.reads()) {
          case DIRTY -> "dirty reads";
          case SNAPSHOT -> snapshot(rules);
          case ROW_SNAPSHOT -> "for each row a " + snapshot(rules);
          case SHORT_LOCK -> "short read locks";
          case LONG_LOCK -> "long read locks";
          case ANY -> "reads of any age";
        });
    parts.add(
        !rules.writeLocks()
            ? "no write locks"
            : rules.singleWriter() ? "one writer at a time" : "");
    parts.add(rules.predicateLocks() ? "predicate locks" : "");
    parts.add(
        !rules.firstUpdaterWins()
            ? ""
            : rules.writeLocks() ? "first updater wins" : "first committer wins");
    parts.add(rules.conflicts() == Rules.Conflicts.COLUMN ? "conflicts by column" : "");
    parts.add(rules.conflicts() == Rules.Conflicts.COLUMN_READS ? "read locks by column" : "");
    parts.add(rules.holdersMayBeAborted() ? "lock holders may be aborted" : "");
    parts.add(
        switch (rules.certifier()) {
          case NONE -> "";
          case ACYCLIC -> "no cycle";
          case SSI -> "no cycle (SSI)";
          case TIMESTAMP_ORDER -> "serial in timestamp order";
          case COMMIT_ORDER -> "serial in commit order";
        });
    parts.removeIf(String::isEmpty);
    return String.join("; ", parts);
  }

  private static String snapshot(Rules rules) {
    return rules.snapshotFrom() == rules.snapshotBy()
        ? "snapshot at " + name(rules.snapshotBy())
        : "snapshot between " + name(rules.snapshotFrom()) + " and " + name(rules.snapshotBy());
  }

  private static String name(Rules.Anchor anchor) {
    return switch (anchor) {
      case BEGIN -> "BEGIN";
      case FIRST_STATEMENT -> "the first statement";
      case FIRST_READ -> "the first plain read";
      case STATEMENT -> "each statement";
    };
  }
}
