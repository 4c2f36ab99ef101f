package dev.isowatch.verifier.internal.shard;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.signals.Outbox;
import dev.isowatch.verifier.internal.storage.Forgetting;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.UnseenDeletions;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Accounts for writes that the trace does not show: those of a statement that the recorder could
 * not follow, and those of a client whose steps were lost.
 *
 * <p>While a gap is open, reads of its rows go unchecked. When it closes, each row forgets its
 * versions the next time it is used, and is then learned again like a row older than the trace.
 */
final class Gaps {
  /** How many transactions must end before a lost commit of unknown rows is taken to be settled. */
  private static final int LINGER_ENDS = 4096;

  private static final List<String> ALL = List.of(Operation.ALL_TABLES);
  private static final UncheckedCause LOST = UncheckedCause.of(UncheckedCause.Kind.LOST_EVIDENCE);
  private static final UncheckedCause LINGERING =
      UncheckedCause.of(UncheckedCause.Kind.UNKNOWN_COMMIT);

  record Lingering(long untilEnds, List<String> tables) {}

  final Set<Long> lostClients = new TreeSet<>();
  final ArrayDeque<Lingering> lingering = new ArrayDeque<>();
  final GapCauses causes = new GapCauses();
  long ends;

  private final RowCache cache;
  private final Outbox outbox;

  Gaps(RowCache cache, Outbox outbox) {
    this.cache = cache;
    this.outbox = outbox;
  }

  static List<String> unknownTables(Operation op) {
    return op.type() == OperationType.DDL && op.unknownTables().isEmpty()
        ? ALL
        : op.unknownTables();
  }

  void lose(long client) {
    if (lostClients.add(client)) {
      open(ALL, LOST);
    }
  }

  void restore(long client, long time) {
    if (lostClients.remove(client)) {
      close(ALL, LOST, time);
    }
  }

  void linger(Lingering gap) {
    lingering.add(gap);
    open(gap.tables(), LINGERING);
  }

  /** Opens a gap that never closes. */
  void untraced(String table) {
    String what = table.equals(Operation.ALL_TABLES) ? "all tables" : "the table " + table;
    open(List.of(table), new UncheckedCause(UncheckedCause.Kind.UNTRACED_WRITERS, what, ""));
  }

  /** The cause of the gaps that a statement opens. */
  private UncheckedCause causeOf(Operation op) {
    return outbox.causes.unfollowed(op).blinding();
  }

  private static boolean onlyDeletes(Operation op) {
    return op.onlyDeletes()
        && op.type() != OperationType.DDL
        && !op.unknownTables().contains(Operation.ALL_TABLES);
  }

  /** Opens the gaps over a statement's unknown tables. */
  void open(Operation op) {
    if (!onlyDeletes(op)) {
      open(unknownTables(op), causeOf(op));
      return;
    }
    for (String name : op.unknownTables()) {
      causes.open(new GapCauses.Scope(name, null), causeOf(op));
      cache.table(name).deletions.open++;
    }
  }

  private void closeDeletions(Operation op, long time) {
    for (String name : op.unknownTables()) {
      causes.close(new GapCauses.Scope(name, null), causeOf(op), time);
      Table table = cache.table(name);
      table.deletions.open--;
      table.deletions.until = Math.max(table.deletions.until, time);
      if (table.deletions.refilled) {
        forgetRows(table, time);
      }
    }
  }

  /**
   * Notes a write that may bring back a row which was deleted unseen. Returns whether the table's
   * rows must now be learned again.
   */
  boolean noteRefill(Transaction writer, Operation op, RowState row) {
    UnseenDeletions deletions = row.table.deletions;
    if (deletions.refilled || outbox.replaying || op.keyless()) {
      return false;
    }
    if (op.type() == OperationType.INSERT) {
      Write own = writer.ownWrite(row, Integer.MAX_VALUE);
      deletions.refilled =
          (own == null ? !row.isVacant() : !own.absent()) || row.hasOtherWriter(writer);
    } else {
      deletions.refilled =
          op.type() == OperationType.UPDATE && (op.sql() == null || Write.isUpsert(op));
    }
    if (!deletions.refilled || deletions.until == Long.MIN_VALUE) {
      return false;
    }
    forgetRows(row.table, deletions.until);
    return true;
  }

  private void forgetRows(Table table, long time) {
    if (!outbox.replaying) {
      table.epoch++;
      table.unseenWritesUntil = Math.max(table.unseenWritesUntil, time);
    }
  }

  private void open(List<String> tables, UncheckedCause cause) {
    for (String name : tables) {
      causes.open(new GapCauses.Scope(name, null), cause);
      cache.openGaps += name.equals(Operation.ALL_TABLES) ? 1 : 0;
      named(name).forEach(table -> table.openGaps++);
    }
  }

  void open(RowState row, Operation op) {
    causes.open(new GapCauses.Scope(row.table.name, row.key), causeOf(op));
    row.openGaps++;
    row.pins++;
  }

  /** Closes the gaps that a transaction opened. */
  void end(Transaction transaction, Operation end) {
    if (!outbox.replaying) {
      ends++;
      while (!lingering.isEmpty() && lingering.element().untilEnds() <= ends) {
        close(lingering.remove().tables(), LINGERING, end.start());
      }
    }
    if (!transaction.hasGaps) {
      return;
    }
    Set<String> touched = new TreeSet<>();
    for (Step step : transaction.steps) {
      List<String> tables = unknownTables(step.operation());
      touched.addAll(tables);
      if (onlyDeletes(step.operation())) {
        closeDeletions(step.operation(), end.finish());
      } else if (!tables.isEmpty()) {
        close(tables, causeOf(step.operation()), end.finish());
      }
      for (Row written : step.operation().writes()) {
        if (written.state() == Row.State.UNKNOWN) {
          touched.add(written.table());
          RowState row = cache.row(written);
          causes.close(
              new GapCauses.Scope(row.table.name, row.key),
              causeOf(step.operation()),
              end.finish());
          row.openGaps--;
          row.pins--;
          Forgetting.forget(row, end.finish(), outbox);
        }
      }
    }
    if (end.outcomeUnknown() && !outbox.replaying) {
      linger(new Lingering(ends + LINGER_ENDS, List.copyOf(touched)));
    }
  }

  private void close(List<String> tables, UncheckedCause cause, long time) {
    for (String name : tables) {
      causes.close(new GapCauses.Scope(name, null), cause, time);
      for (Table table : named(name)) {
        table.openGaps--;
        forgetRows(table, time);
      }
      if (name.equals(Operation.ALL_TABLES)) {
        cache.openGaps--;
        cache.unseenWritesUntil = Math.max(cache.unseenWritesUntil, time);
      }
    }
  }

  private Collection<Table> named(String name) {
    return name.equals(Operation.ALL_TABLES) ? cache.tables() : List.of(cache.table(name));
  }
}
