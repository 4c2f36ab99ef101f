package dev.isowatch.reports;

import dev.isowatch.reports.AnomalyPattern.Cure;
import dev.isowatch.reports.AnomalyPattern.Place;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Profile.Guarantee;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The usual cures for a pattern, as far as the database's profile vouches for them. A finding does
 * not say at which level its transactions ran, so a cure that needs a level names it.
 */
final class Cures {
  private static final Set<String> BY_DESIGN =
      Set.of("snapshot dropped by savepoint", "reinserted key shows twice");
  static final Set<String> DIRTY_READS = Set.of("G1a", "G1b", "G1c");
  private static final Pattern PLAIN_QUERY =
      Pattern.compile(
          "(?is)(?:select|with)\\b(?!.*\\b(?:for (?:update|share|no key)|lock in)\\b).*");

  /** Queries that PostgreSQL refuses to lock. */
  private static final Pattern UNLOCKABLE =
      Pattern.compile(
          "(?i)\\b(?:distinct|union|intersect|except|(?:left|right|full)(?: outer)? join)\\b");

  private static final String RETRY = " Retry a transaction that the database rolls back.";

  private final @Nullable Profile profile;
  private final Blame blame;
  private final List<Cure> cures = new ArrayList<>();

  private Cures(@Nullable Profile profile, Blame blame) {
    this.profile = profile;
    this.blame = blame;
  }

  /** {@code ofSet} is whether {@link Blame#ofSet} holds for any finding of the pattern. */
  static List<Cure> of(Contract contract, Finding example, Blame blame, boolean ofSet) {
    Cures list = new Cures(contract.profile(), blame);
    if (Blame.isAboutRecency(example)) {
      list.forStaleRead(example);
    } else if (blame.kind() == Blame.Kind.OTHER || !blame.ofModel()) {
      list.forDatabase(example, contract.model());
    } else if (blame.kind() == Blame.Kind.LOST_UPDATE) {
      list.forLostUpdate();
    } else if (blame.kind() == Blame.Kind.WRITE_SKEW) {
      list.forWriteSkew(ofSet);
    } else {
      list.forReadSkew();
    }
    return list.cures;
  }

  private void forLostUpdate() {
    lockRows();
    add(
        "atomic-update",
        "Let one UPDATE compute the new value from the old, as in SET n = n + ?, and drop the"
            + " read.");
    add(
        "version-check",
        "Read a version column too, and write with SET version = version + 1 WHERE version = ?."
            + " If that changes no row, roll back and retry. Every writer must raise the version.");
    if (profile != null && profile.name().equals("mariadb")) {
      add(
          "snapshot-isolation",
          "Set innodb_snapshot_isolation = ON, and run this transaction at repeatable-read."
              + RETRY);
    }
    weakest(Guarantee.NO_LOST_UPDATE)
        .ifPresent(level -> add("level", "Run this transaction at " + level.label() + "." + RETRY));
  }

  private void forWriteSkew(boolean ofSet) {
    if (!ofSet) {
      lockRows();
    } else {
      if (blame.places().stream().anyMatch(place -> startsWith(place, "INSERT"))) {
        add(
            "unique-index",
            "If the read makes sure that a value is not taken yet, put a unique index on that"
                + " value, and handle the INSERT's error.");
      }
      weakest(Guarantee.RANGE_LOCKS)
          .filter(level -> readsCanLock())
          .ifPresent(
              level ->
                  add(
                      "range-lock",
                      addForUpdate()
                          + ", and run at "
                          + level.label()
                          + ", where that also keeps new rows out."
                          + RETRY));
    }
    add(
        "guard-row",
        "Begin every transaction that changes what is read here with an UPDATE of one row that"
            + " stands for it all, such as a parent row, so that they take turns."
            + RETRY);
    serialize();
  }

  private void forReadSkew() {
    // A locking read may see past the snapshot.
    if (blame.places().stream().allMatch(Cures::isPlainQuery)) {
      weakest(Guarantee.ONE_SNAPSHOT)
          .ifPresent(
              level ->
                  add(
                      "level",
                      "Run this transaction at "
                          + level.label()
                          + ", where its queries share one snapshot."));
    }
    serialize();
  }

  private void forStaleRead(Finding example) {
    if (example.phenomenon().startsWith("G0")) {
      return;
    }
    add(
        "primary",
        "If this read goes to a replica or a cache, send it to the primary. If it does go there,"
            + " the database does not keep "
            + (example.phenomenon().endsWith("-process")
                ? "a session's order"
                : "the order of real time")
            + " as it is set up.");
  }

  private void forDatabase(Finding example, @Nullable Model model) {
    if (profile == null) {
      return;
    }
    String name = profile.name();
    if (BY_DESIGN.contains(example.anomaly())) {
      add("by-design", name + " does this by design. If it does no harm here, mute the pattern.");
    } else if (model != null
        && DIRTY_READS.contains(example.phenomenon())
        && !profile.gives(Guarantee.COMMITTED_READS, profile.levels().get(0))) {
      weakest(Guarantee.COMMITTED_READS)
          .ifPresent(
              level ->
                  add(
                      "level",
                      "Run the reader at "
                          + level.label()
                          + ". If it did run at that level or above, the fault is the"
                          + " database's."));
    } else if (!blame.ofModel()) {
      add(
          "database-fault",
          "This is the database's fault: "
              + name
              + " promises that it cannot happen. Make sure that --db and --level are right and"
              + " that every writer is traced. Then 'isowatch explain --finding "
              + example.id()
              + "' cuts the trace down for a bug report.");
    }
  }

  private void lockRows() {
    if (profile != null
        && profile.levels().stream().allMatch(level -> profile.gives(Guarantee.ROW_LOCKS, level))
        && readsCanLock()) {
      add("for-update", addForUpdate() + ", so that other writers wait until the commit.");
    }
  }

  private boolean readsCanLock() {
    return blame.reads().stream()
        .allMatch(read -> isPlainQuery(read) && !UNLOCKABLE.matcher(read.statement()).find());
  }

  private String addForUpdate() {
    List<String> reads =
        blame.reads().stream()
            .map(
                read ->
                    read.site().isEmpty()
                        ? read.statement()
                        : "the read at " + CallSites.line(read.site()))
            .distinct()
            .toList();
    return "Add FOR UPDATE to " + String.join(" and to ", reads);
  }

  private void serialize() {
    weakest(Guarantee.SERIALIZABLE)
        .ifPresent(
            level ->
                add(
                    "serializable",
                    "Run every transaction on these tables at " + level.label() + "." + RETRY));
  }

  private Optional<IsolationLevel> weakest(Guarantee guarantee) {
    Profile known = profile;
    return known == null
        ? Optional.empty()
        : known.levels().stream().filter(level -> known.gives(guarantee, level)).findFirst();
  }

  private static boolean isPlainQuery(Place place) {
    return PLAIN_QUERY.matcher(place.statement()).matches();
  }

  private static boolean startsWith(Place place, String verb) {
    return place.statement().regionMatches(true, 0, verb, 0, verb.length());
  }

  private void add(String kind, String advice) {
    cures.add(new Cure(kind, advice));
  }
}
