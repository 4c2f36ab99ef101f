package dev.isowatch.workload.simulation.database;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A statement, how far it has got, and the rows that it will report. */
public final class Statement {
  public enum Kind {
    SELECT(OperationType.SELECT),
    UPDATE(OperationType.UPDATE),
    ADD(OperationType.UPDATE),
    UPSERT(OperationType.UPDATE),
    INSERT(OperationType.INSERT),
    DELETE(OperationType.DELETE);

    public final OperationType type;

    Kind(OperationType type) {
      this.type = type;
    }
  }

  public final Kind kind;
  public final LockMode lock;
  final int columns;

  /** The keys that it names; none if it scans the table for {@link #range}. */
  final int[] keys;

  /** The bands that it looks for; 0 if it names its keys. */
  final int range;

  public final List<Row> reads = new ArrayList<>();
  public final List<Row> writes = new ArrayList<>();
  int cursor;

  /** Where its transaction stood when it began; null until then. */
  Transaction.@Nullable Mark mark;

  public Statement(Kind kind, LockMode lock, int columns, int[] keys, int range) {
    this.kind = kind;
    this.lock = lock;
    this.columns = columns;
    this.keys = keys;
    this.range = range;
  }

  boolean scans() {
    return range != 0;
  }

  boolean plainRead() {
    return kind == Kind.SELECT && lock == LockMode.NONE;
  }

  boolean exclusive() {
    return kind != Kind.SELECT || lock == LockMode.EXCLUSIVE;
  }

  /** Whether it returns or writes a row that looks like this. */
  boolean takes(Image image) {
    return scans()
        ? (image.band() & range) != 0
        : image.present() || kind == Kind.INSERT || kind == Kind.UPSERT;
  }

  /** Whether a row in one of these bands can matter to it. */
  boolean concerns(int bands) {
    return !scans() || (bands & range) != 0;
  }
}
