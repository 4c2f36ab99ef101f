package dev.isowatch.verifier.internal.histories;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import dev.isowatch.verifier.internal.explanations.Wording;
import java.util.List;

/** Writes the accesses of a history as operations on one table, which a proof can cite. */
public final class Accesses {
  static final String TABLE = "key";
  static final int ELEMENTS_SHOWN = 24;

  private static final Columns LIST = Columns.of(List.of("list"));
  private static final Columns VALUE = Columns.of(List.of("value"));

  private Accesses() {}

  /** The access with an index, or after the last one the end. */
  public static Operation operation(TimedTransaction transaction, int index) {
    return index == transaction.accesses().size()
        ? end(transaction, index)
        : operation(transaction, index, transaction.accesses().get(index));
  }

  static Operation end(TimedTransaction transaction, int index) {
    return Operation.builder(
            transaction.process(),
            transaction.name(),
            transaction.name() + "," + index,
            transaction.outcome() == Outcome.ABORTED
                ? OperationType.ROLLBACK
                : OperationType.COMMIT,
            transaction.start(),
            transaction.finish())
        .outcomeUnknown(transaction.outcome() == Outcome.UNKNOWN)
        .build();
  }

  static Operation operation(TimedTransaction transaction, int index, Access access) {
    String id = transaction.name() + "," + index;
    Operation.Builder operation =
        Operation.builder(
            transaction.process(),
            transaction.name(),
            id,
            access.isRead() ? OperationType.SELECT : OperationType.UPDATE,
            transaction.start(),
            transaction.finish());
    Columns columns =
        access.kind() == Kind.READ_LIST
            ? LIST
            : access.kind() == Kind.APPEND ? Wording.APPENDED : VALUE;
    List<Row> row = List.of(Row.of(TABLE, access.key(), columns, new String[] {shown(access)}));
    String function = access.isRead() ? "r" : access.kind() == Kind.APPEND ? "append" : "w";
    return (access.isRead() ? operation.reads(row) : operation.writes(row))
        .sql("[:" + function + " " + access.key() + " " + shown(access) + "]")
        .build();
  }

  /** An access's values for people. Of a long list, the end says most. */
  private static String shown(Access access) {
    if (access.kind() != Kind.READ_LIST) {
      return access.values().isEmpty() ? "nil" : access.values().get(0);
    }
    int from = Math.max(0, access.values().size() - ELEMENTS_SHOWN);
    return (from == 0 ? "[" : "[... ")
        + String.join(" ", access.values().subList(from, access.values().size()))
        + "]";
  }
}
