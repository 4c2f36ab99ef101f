package dev.isowatch.workload.simulation.database;

import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Runs statements row by row, under a {@link Control}. A call that returns {@link Result#PAUSED} or
 * {@link Result#WAITING} is made again later, and goes on from the row at which it stopped.
 */
public final class Database {
  private final Scenario scenario;
  private final Schema schema;
  private final SplittableRandom random;
  private final Faults faults;
  private final Store store;
  private final Control control;
  private long waits;

  public Database(Scenario scenario, Schema schema, SplittableRandom random) {
    this.scenario = scenario;
    this.schema = schema;
    this.random = random;
    faults = new Faults(scenario.injection(), random);
    store = new Store(faults);
    Protocol protocol = scenario.protocol();
    control =
        switch (protocol) {
          case LOCKING_READ_UNCOMMITTED,
              LOCKING_READ_COMMITTED,
              LOCKING_REPEATABLE_READ,
              LOCKING_SERIALIZABLE,
              WOUND_WAIT ->
              new TwoPhaseLocking(store, protocol);
          case STATEMENT_SNAPSHOT, TRANSACTION_SNAPSHOT, SNAPSHOT_ISOLATION ->
              new MultiVersion(store, protocol);
          case SSI -> new SerializableSnapshots(store);
          case TIMESTAMP_ORDERING -> new TimestampOrdering(store);
          case OCC -> new Optimistic(store);
          case PERCOLATOR -> new Percolator(store);
        };
  }

  /** Fills the table, and returns the rows that it now has. */
  public List<Row> load() {
    Transaction loader = new Transaction(() -> {});
    List<Row> loaded = new ArrayList<>();
    for (int key = 0; key < scenario.rows(); key++) {
      boolean absent =
          key > 0 && scenario.has(Feature.INSERTS_AND_DELETES) && random.nextInt(4) == 0;
      Image image = absent ? Image.ABSENT : schema.overwrite(Image.ABSENT, schema.all);
      StoredRow row = new StoredRow(Integer.toString(key), image, loader);
      store.rows.add(row);
      if (!absent) {
        loaded.add(schema.row(row.key, image, schema.all));
      }
    }
    return loaded;
  }

  public void begin(Transaction transaction) {
    store.begin(transaction);
  }

  public Result execute(Transaction transaction, Statement statement) {
    if (transaction.ended) {
      return Result.ABORTED;
    }
    if (statement.mark == null) {
      if (cancelled()) {
        return Result.CANCELLED;
      }
      statement.mark = transaction.mark();
      control.beginStatement(transaction, statement);
    }
    Transaction.Mark mark = statement.mark;
    Result result = visitRows(transaction, statement);
    switch (result) {
      case DONE -> finish(transaction, statement, mark);
      case WAITING -> waits++;
      case DUPLICATE, CANCELLED -> rollBackTo(transaction, mark);
      case ABORTED -> store.abort(transaction);
      case PAUSED -> {}
    }
    return result;
  }

  public Result commit(Transaction transaction) {
    if (transaction.ended) {
      return Result.ABORTED;
    }
    Result result = control.commit(transaction);
    if (result == Result.DONE) {
      store.install(transaction);
    } else if (result == Result.ABORTED) {
      store.abort(transaction);
    }
    return result;
  }

  /** Does nothing if the transaction has ended. */
  public void rollBack(Transaction transaction) {
    if (!transaction.ended) {
      store.end(transaction);
    }
  }

  public void rollBackTo(Transaction transaction, Transaction.Mark mark) {
    store.undo(
        transaction,
        mark.writes(),
        control.keepsLocksOnUndo() ? transaction.locks.size() : mark.locks());
  }

  public @Nullable Predicate predicate(Statement statement) {
    return statement.scans() ? schema.predicate(statement.range) : null;
  }

  public boolean busy() {
    return store.busy();
  }

  public long committed() {
    return store.committed;
  }

  public long aborted() {
    return store.aborted;
  }

  public long waits() {
    return waits;
  }

  public long injections() {
    return faults.count();
  }

  private boolean cancelled() {
    return scenario.has(Feature.FAILED_STATEMENTS) && random.nextInt(60) == 0;
  }

  private Result visitRows(Transaction transaction, Statement statement) {
    int count = statement.scans() ? store.rows.size() : statement.keys.length;
    while (statement.cursor < count) {
      int key = statement.scans() ? statement.cursor : statement.keys[statement.cursor];
      Result result = visit(transaction, statement, store.rows.get(key));
      if (result != Result.DONE) {
        return result;
      }
      // Others get a turn about once in a statement of several rows.
      if (++statement.cursor < count && random.nextInt(count) == 0) {
        return Result.PAUSED;
      }
    }
    return cancelled() ? Result.CANCELLED : Result.DONE;
  }

  private Result visit(Transaction transaction, Statement statement, StoredRow row) {
    Image image = statement.plainRead() ? faults.dirtyRead(transaction, row, statement) : null;
    if (image == null) {
      Result admitted = control.admit(transaction, statement, row);
      if (admitted != Result.DONE) {
        return admitted;
      }
      image = look(transaction, statement, row);
    }
    if (statement.kind != Statement.Kind.SELECT && statement.takes(image)) {
      return write(transaction, statement, row, image);
    }
    if (!statement.scans() || statement.takes(image)) {
      statement.reads.add(schema.row(row.key, image, statement.columns));
    }
    return Result.DONE;
  }

  private Image look(Transaction transaction, Statement statement, StoredRow row) {
    Write write = transaction.written(row);
    if (write == null && statement.plainRead() && control.readsDirty()) {
      write = row.dirty();
    }
    if (write != null) {
      return write.image;
    }
    StoredRow.Version version = control.visible(transaction, statement, row);
    return statement.plainRead() ? faults.misread(transaction, version, statement) : version.image;
  }

  private Result write(Transaction transaction, Statement statement, StoredRow row, Image before) {
    if (statement.kind == Statement.Kind.INSERT && before.present()) {
      return Result.DUPLICATE;
    }
    Image after =
        switch (statement.kind) {
          case DELETE -> Image.ABSENT;
          case ADD -> schema.add(before);
          default -> schema.overwrite(before, statement.columns);
        };
    Write write = new Write(transaction, row, after);
    Result admitted = control.admitWrite(write);
    if (admitted == Result.DONE) {
      transaction.writes.add(write);
      row.pending = write;
      statement.writes.add(
          statement.kind == Statement.Kind.ADD
              ? schema.delta(row.key, after.n() - before.n())
              : schema.row(row.key, after, statement.columns));
    }
    return admitted;
  }

  private void finish(Transaction transaction, Statement statement, Transaction.Mark mark) {
    for (int i = mark.writes(); i < transaction.writes.size(); i++) {
      transaction.writes.get(i).complete = true;
    }
    if (statement.kind == Statement.Kind.SELECT && !statement.reads.isEmpty()) {
      Row first = statement.reads.get(0);
      if (first.state() == Row.State.PRESENT && faults.strike(Fault.ROW_RETURNED_TWICE)) {
        statement.reads.add(first);
      }
    }
  }
}
