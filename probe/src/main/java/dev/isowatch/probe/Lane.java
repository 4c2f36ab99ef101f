package dev.isowatch.probe;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's traced connection, as its moves see it. Values are text, and NULL is {@link
 * #NULL}.
 */
public final class Lane {
  public static final String NULL = "NULL";
  private static final int MOST_ROWS = 1_000_000;

  final Worker worker;

  private final Connection connection;
  private final Subject subject;
  private final Map<String, ResultSet> cursors = new HashMap<>();
  private volatile String sql = "";
  private volatile @Nullable Statement running;

  /** Call it on the worker's thread. */
  Lane(Worker worker, JdbcTracer tracer, Subject subject, IsolationLevel level)
      throws SQLException {
    this.worker = worker;
    this.subject = subject;
    worker.connection().setAutoCommit(true);
    worker.connection().setTransactionIsolation(subject.isolation(level));
    worker.connection().setAutoCommit(false);
    connection = tracer.wrap(worker.borrowed());
  }

  /** Sets the level of the transactions that follow. */
  public void setLevel(IsolationLevel level) throws SQLException {
    sql = "SET TRANSACTION ISOLATION LEVEL " + level.name().replace('_', ' ');
    connection.setTransactionIsolation(subject.isolation(level));
  }

  /** Returns the number of rows changed. */
  public int update(String text) throws SQLException {
    try (Statement statement = begin(text)) {
      return statement.executeUpdate(text);
    }
  }

  public List<List<String>> query(String text) throws SQLException {
    try (Statement statement = begin(text);
        ResultSet rows = statement.executeQuery(text)) {
      return read(rows, MOST_ROWS);
    }
  }

  /**
   * Reads on in the cursor of this name, which is first opened with {@code text} if need be.
   *
   * @param count how many rows; with a negative one, all that are left, and the cursor closes
   */
  public List<List<String>> fetch(String name, String text, int count) throws SQLException {
    ResultSet cursor = cursors.get(name);
    if (cursor == null) {
      Statement statement = begin(text);
      statement.setFetchSize(count < 0 ? 0 : 1);
      cursor = statement.executeQuery(text);
      cursors.put(name, cursor);
    }
    List<List<String>> rows =
        cursor.isClosed() ? List.of() : read(cursor, count < 0 ? MOST_ROWS : count);
    if (count < 0) {
      close(requireNonNull(cursors.remove(name)));
    }
    return rows;
  }

  static List<List<String>> read(ResultSet result, int most) throws SQLException {
    List<List<String>> rows = new ArrayList<>();
    int width = result.getMetaData().getColumnCount();
    while (rows.size() < most && result.next()) {
      List<String> row = new ArrayList<>(width);
      for (int column = 1; column <= width; column++) {
        row.add(Objects.requireNonNullElse(result.getString(column), NULL));
      }
      rows.add(row);
    }
    return rows;
  }

  void commit() throws SQLException {
    sql = "COMMIT";
    closeCursors();
    connection.commit();
  }

  void rollback() throws SQLException {
    sql = "ROLLBACK";
    abandon();
  }

  /** Rolls back, and leaves {@link #sql} at the statement that failed. */
  void abandon() throws SQLException {
    try {
      closeCursors();
    } finally {
      connection.rollback();
    }
  }

  /** Ends its trace. The worker's connection stays open. */
  void close() throws SQLException {
    abandon();
    connection.close();
  }

  /** What the current move has sent. */
  String sql() {
    return sql;
  }

  void beginMove() {
    sql = "";
  }

  /** May be called from any thread. */
  void cancel() {
    Statement statement = running;
    if (statement != null) {
      Worker.detach(statement::cancel);
    }
  }

  private Statement begin(String text) throws SQLException {
    sql = text;
    Statement statement = connection.createStatement();
    running = statement;
    return statement;
  }

  private void closeCursors() throws SQLException {
    List<ResultSet> open = List.copyOf(cursors.values());
    cursors.clear();
    for (ResultSet cursor : open) {
      close(cursor);
    }
  }

  private static void close(ResultSet cursor) throws SQLException {
    if (!cursor.isClosed()) {
      cursor.getStatement().close();
    }
  }
}
