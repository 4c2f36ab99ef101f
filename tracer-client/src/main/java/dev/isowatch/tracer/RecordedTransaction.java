package dev.isowatch.tracer;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Records one transaction of a store that has no JDBC driver. Each method times the call that it is
 * given, records it, and passes on its result or exception. Not thread-safe.
 *
 * <p>A row is a map from column names to values, which are compared by {@code toString()}.
 */
@API(status = API.Status.STABLE)
public final class RecordedTransaction implements AutoCloseable {
  /** A call to the store that returns something. */
  @FunctionalInterface
  public interface Call<T extends @Nullable Object, E extends Exception> {
    T call() throws E;
  }

  /** A call to the store that returns nothing. */
  @FunctionalInterface
  public interface Action<E extends Exception> {
    void run() throws E;
  }

  private final Session session;
  private final String name;
  private int count;
  private boolean ended;

  private RecordedTransaction(Session session) {
    this.session = session;
    this.name = session.nextTransaction();
  }

  /** Begins a transaction by running {@code begin}, which may do nothing. */
  public static <E extends Exception> RecordedTransaction begin(
      Session session, IsolationLevel level, Action<E> begin) throws E {
    RecordedTransaction transaction = new RecordedTransaction(session);
    long start = session.begin();
    try {
      begin.run();
      transaction.record(OperationType.START, start, operation -> operation.level(level));
      return transaction;
    } finally {
      session.release();
    }
  }

  /** Reads a row. The call returns its columns, or null if there is no such row. */
  public <R extends @Nullable Map<String, ?>, E extends Exception> R read(
      String table, String key, Call<R, E> read) throws E {
    long start = start();
    try {
      R found = read.call();
      Row row = found == null ? Row.absent(table, key) : row(table, key, found);
      record(OperationType.SELECT, start, operation -> operation.reads(List.of(row)));
      return found;
    } catch (Exception | Error e) {
      record(OperationType.SELECT, start, operation -> operation.error(e.toString()));
      throw e;
    } finally {
      session.release();
    }
  }

  /** Sets some columns of a row, present or not. A call that throws must have changed nothing. */
  public <E extends Exception> void write(
      String table, String key, Map<String, ?> columns, Action<E> write) throws E {
    change(OperationType.UPDATE, row(table, key, columns), write);
  }

  /** Deletes a row that is present. A call that throws must have changed nothing. */
  public <E extends Exception> void delete(String table, String key, Action<E> delete) throws E {
    change(OperationType.DELETE, Row.absent(table, key), delete);
  }

  private <E extends Exception> void change(OperationType type, Row row, Action<E> action)
      throws E {
    long start = start();
    try {
      action.run();
      record(type, start, operation -> operation.writes(List.of(row)));
    } catch (Exception | Error e) {
      record(type, start, operation -> operation.error(e.toString()));
      throw e;
    } finally {
      session.release();
    }
  }

  /** Commits. If the call throws, the outcome is recorded as unknown. */
  public <E extends Exception> void commit(Action<E> commit) throws E {
    end(OperationType.COMMIT, commit, null);
  }

  /** Commits. An exception of the class {@code aborted} says that the store refused for certain. */
  public <E extends Exception> void commit(Action<E> commit, Class<? extends Exception> aborted)
      throws E {
    end(OperationType.COMMIT, commit, aborted);
  }

  public <E extends Exception> void rollback(Action<E> rollback) throws E {
    end(OperationType.ROLLBACK, rollback, Throwable.class);
  }

  private <E extends Exception> void end(
      OperationType type, Action<E> action, @Nullable Class<?> certain) throws E {
    long start = start();
    ended = true;
    try {
      action.run();
      record(type, start, operation -> {});
    } catch (Exception | Error e) {
      boolean unknown = certain == null || !certain.isInstance(e);
      record(
          type,
          start,
          operation -> operation.error(unknown ? null : e.toString()).outcomeUnknown(unknown));
      throw e;
    } finally {
      session.release();
    }
  }

  /** Records an unknown outcome, if there was neither a commit nor a rollback. */
  @Override
  public void close() {
    if (!ended) {
      record(OperationType.COMMIT, start(), operation -> operation.outcomeUnknown(true));
      ended = true;
      session.release();
    }
  }

  private long start() {
    if (ended) {
      throw new IllegalStateException("the transaction has ended");
    }
    return session.begin();
  }

  private void record(OperationType type, long start, Consumer<Operation.Builder> details) {
    Operation.Builder operation =
        Operation.builder(session.name(), name, name + "," + count++, type, start, session.now());
    details.accept(type.isStatement() ? operation.site(session.callSite()) : operation);
    session.record(operation.build());
  }

  private static Row row(String table, String key, Map<String, ?> columns) {
    List<String> names = columns.keySet().stream().sorted().toList();
    @Nullable String[] values = new String[names.size()];
    for (int i = 0; i < values.length; i++) {
      Object value = columns.get(names.get(i));
      values[i] =
          value instanceof byte[] bytes
              ? HexFormat.of().formatHex(bytes)
              : value == null ? null : value.toString();
    }
    return Row.of(table, key, Columns.of(names), values);
  }
}
