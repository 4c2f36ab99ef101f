package dev.isowatch.workload.simulation;

import dev.isowatch.trace.LockMode;
import dev.isowatch.workload.simulation.database.Schema;
import dev.isowatch.workload.simulation.database.Statement;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;

/** Draws the statements that clients send. */
final class Programs {
  private static final int[] NO_KEYS = {};

  private final Schema schema;
  private final SplittableRandom random;
  private final int rows;
  private final boolean partial;
  private final boolean predicates;
  private final boolean lockingReads;

  /** Each kind as often as its weight. */
  private final List<Statement.Kind> kinds = new ArrayList<>();

  Programs(Scenario scenario, Schema schema, SplittableRandom random) {
    this.schema = schema;
    this.random = random;
    rows = scenario.rows();
    partial = scenario.has(Feature.COLUMNS);
    predicates = scenario.has(Feature.PREDICATES);
    lockingReads = scenario.has(Feature.LOCKING_READS) && scenario.protocol().takesLocks();
    boolean churn = scenario.has(Feature.INSERTS_AND_DELETES);
    weigh(Statement.Kind.SELECT, 14);
    weigh(Statement.Kind.UPDATE, 8);
    weigh(Statement.Kind.ADD, scenario.has(Feature.DELTAS) ? 2 : 0);
    weigh(Statement.Kind.UPSERT, scenario.has(Feature.UPSERTS) ? 2 : 0);
    weigh(Statement.Kind.INSERT, churn ? 2 : 0);
    weigh(Statement.Kind.DELETE, churn ? 1 : 0);
  }

  Statement next() {
    Statement.Kind kind = kinds.get(random.nextInt(kinds.size()));
    if (kind != Statement.Kind.SELECT) {
      int columns = kind == Statement.Kind.UPDATE ? someColumns() : schema.all;
      return new Statement(
          kind, LockMode.NONE, columns, keys(kind == Statement.Kind.INSERT ? 1 : 2), 0);
    }
    LockMode lock = LockMode.NONE;
    if (lockingReads && random.nextInt(5) == 0) {
      lock = random.nextBoolean() ? LockMode.SHARE : LockMode.EXCLUSIVE;
    }
    if (predicates && random.nextInt(6) == 0) {
      int from = random.nextInt(Schema.BANDS);
      int to = random.nextInt(4) == 0 ? random.nextInt(from, Schema.BANDS) + 1 : from + 1;
      return new Statement(kind, lock, someColumns(), NO_KEYS, Schema.range(from, to));
    }
    return new Statement(kind, lock, someColumns(), keys(3), 0);
  }

  private void weigh(Statement.Kind kind, int weight) {
    kinds.addAll(Collections.nCopies(weight, kind));
  }

  private int someColumns() {
    int some = partial ? random.nextInt(schema.all + 1) & schema.all : 0;
    return some == 0 ? schema.all : some;
  }

  /** Usually one key, else a few neighbours. Low keys are the hotter. */
  private int[] keys(int most) {
    int[] keys = new int[random.nextInt(3) == 0 ? Math.min(rows, 1 + random.nextInt(most)) : 1];
    int first = Math.min(random.nextInt(rows), random.nextInt(rows));
    for (int i = 0; i < keys.length; i++) {
      keys[i] = (first + i) % rows;
    }
    return keys;
  }
}
