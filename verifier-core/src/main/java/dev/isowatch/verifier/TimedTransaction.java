package dev.isowatch.verifier;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A transaction of which only the whole was timed, as in a Jepsen history. Each of its keys is a
 * list or a register, and begins empty.
 *
 * @param finish for an unknown outcome, when its client gave up
 * @param accesses unless it committed, what its reads saw means nothing
 */
public record TimedTransaction(
    String name, String process, Outcome outcome, long start, long finish, List<Access> accesses) {
  static final String TABLE = "key";
  static final Columns APPENDED = Columns.of(List.of("appended element"));

  private static final Columns LIST = Columns.of(List.of("list"));
  private static final Columns VALUE = Columns.of(List.of("value"));
  private static final int ELEMENTS_SHOWN = 24;

  /** Jepsen's ok, fail and info. */
  public enum Outcome {
    COMMITTED,
    ABORTED,
    UNKNOWN
  }

  /** What an access does. */
  public enum Kind {
    READ_LIST,
    APPEND,
    READ_REGISTER,
    WRITE
  }

  /**
   * One read or write.
   *
   * @param values the list read; or the one value, or none for a register that is not set
   */
  public record Access(Kind kind, String key, List<String> values) {
    public boolean isRead() {
      return kind == Kind.READ_LIST || kind == Kind.READ_REGISTER;
    }

    /** Its values for people. Of a long list, the end says most. */
    String shown() {
      if (kind != Kind.READ_LIST) {
        return values.isEmpty() ? "nil" : values.get(0);
      }
      int from = Math.max(0, values.size() - ELEMENTS_SHOWN);
      return (from == 0 ? "[" : "[... ")
          + String.join(" ", values.subList(from, values.size()))
          + "]";
    }
  }

  /**
   * An operation for each access and one for the end, all with the whole transaction's interval.
   */
  public List<Operation> operations() {
    return IntStream.rangeClosed(0, accesses.size()).mapToObj(this::operation).toList();
  }

  Operation operation(int index) {
    String id = name + "," + index;
    if (index == accesses.size()) {
      return Operation.builder(
              process,
              name,
              id,
              outcome == Outcome.ABORTED ? OperationType.ROLLBACK : OperationType.COMMIT,
              start,
              finish)
          .outcomeUnknown(outcome == Outcome.UNKNOWN)
          .build();
    }
    Access access = accesses.get(index);
    Operation.Builder operation =
        Operation.builder(
            process,
            name,
            id,
            access.isRead() ? OperationType.SELECT : OperationType.UPDATE,
            start,
            finish);
    Columns columns =
        access.kind() == Kind.READ_LIST ? LIST : access.kind() == Kind.APPEND ? APPENDED : VALUE;
    List<Row> row = List.of(Row.of(TABLE, access.key(), columns, new String[] {access.shown()}));
    String function = access.isRead() ? "r" : access.kind() == Kind.APPEND ? "append" : "w";
    return (access.isRead() ? operation.reads(row) : operation.writes(row))
        .sql("[:" + function + " " + access.key() + " " + access.shown() + "]")
        .build();
  }
}
