package dev.isowatch.probe.coo;

import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** What a level amounts to, judged by the weakest thing that happened in its runs. */
public enum LevelVerdict {
  NO_ISOLATION("no isolation", "a write can replace one that is not committed"),
  READ_UNCOMMITTED("read uncommitted", "reads see writes that are not committed"),
  READ_COMMITTED("read committed", "one transaction can see a row change, or half of a commit"),
  SNAPSHOT_READS(
      "snapshot reads without first updater wins", "reads repeat, but updates can be lost"),
  WITH_PHANTOMS(
      "weaker than both repeatable read and snapshot isolation", "it has write skew and phantoms"),
  SNAPSHOT_ISOLATION("snapshot isolation", "every anomaly is a write skew"),
  REPEATABLE_READ("repeatable read", "every anomaly needs a predicate"),
  SERIALIZABLE("serializable", "no schedule gave an anomaly");

  public final String label;
  public final String reason;

  LevelVerdict(String label, String reason) {
    this.label = label;
    this.reason = reason;
  }

  /** Judges one level's runs of at least {@link Catalogue#usual}. */
  public static LevelVerdict of(List<Cell> cells) {
    Set<LevelVerdict> shown = EnumSet.of(SERIALIZABLE);
    boolean phantoms = false;
    for (Cell cell : cells) {
      Cycle cycle = cell.cycle();
      if (cycle == null) {
        continue;
      }
      boolean skew =
          cycle.pairs().stream().filter(pair -> pair.kind().first() == Op.Type.R).count() > 1;
      if (cycle.has(Pair.Kind.WW)) {
        shown.add(NO_ISOLATION);
      } else if (cycle.has(Pair.Kind.WR)) {
        shown.add(READ_UNCOMMITTED);
      } else if (cell.anomaly().access() != Access.ITEM) {
        shown.add(REPEATABLE_READ);
        phantoms |= !skew;
      } else {
        shown.add(
            skew ? SNAPSHOT_ISOLATION : cycle.has(Pair.Kind.WCR) ? READ_COMMITTED : SNAPSHOT_READS);
      }
    }
    LevelVerdict weakest = Collections.min(shown);
    return weakest == SNAPSHOT_ISOLATION && phantoms ? WITH_PHANTOMS : weakest;
  }
}
