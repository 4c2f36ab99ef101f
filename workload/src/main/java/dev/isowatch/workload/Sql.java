package dev.isowatch.workload;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One connection with its prepared statements, out of autocommit. Not thread-safe. */
final class Sql implements AutoCloseable {
  /** A row that should be there is not, as can happen at weak levels. It ends the transaction. */
  static final class MissingRow extends SQLException {
    private static final long serialVersionUID = 1L;
  }

  /** A row of a result. Columns count from 0, and those asked for must not be NULL. */
  record Row(List<Object> values) {
    long number(int column) {
      return ((Number) values.get(column)).longValue();
    }

    int integer(int column) {
      return ((Number) values.get(column)).intValue();
    }

    BigDecimal money(int column) {
      return new BigDecimal(text(column)).setScale(2, RoundingMode.HALF_EVEN);
    }

    String text(int column) {
      return values.get(column).toString();
    }
  }

  private final Connection connection;
  private final Dialect dialect;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();
  private String last = "";
  private @Nullable Runnable onCommit;

  private Sql(Connection connection) throws SQLException {
    this.connection = connection;
    this.dialect = Dialect.of(connection);
  }

  static Sql open(Connector connector, int isolation) throws SQLException {
    Connection connection = connector.connect();
    try {
      connection.setTransactionIsolation(isolation);
      connection.setAutoCommit(false);
      return new Sql(connection);
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  Dialect dialect() {
    return dialect;
  }

  /** The text of the latest statement. */
  String last() {
    return last;
  }

  PreparedStatement bind(String text, Object... values) throws SQLException {
    last = text;
    PreparedStatement statement = prepared.get(text);
    if (statement == null) {
      statement = connection.prepareStatement(text);
      prepared.put(text, statement);
    }
    for (int i = 0; i < values.length; i++) {
      if (values[i] instanceof Integer value) {
        statement.setInt(i + 1, value);
      } else if (values[i] instanceof Long value) {
        statement.setLong(i + 1, value);
      } else if (values[i] instanceof BigDecimal value) {
        statement.setBigDecimal(i + 1, value);
      } else {
        statement.setString(i + 1, (String) values[i]);
      }
    }
    return statement;
  }

  int update(String text, Object... values) throws SQLException {
    return bind(text, values).executeUpdate();
  }

  List<Row> query(String text, Object... values) throws SQLException {
    try (ResultSet result = bind(text, values).executeQuery()) {
      int width = result.getMetaData().getColumnCount();
      List<Row> rows = new ArrayList<>();
      while (result.next()) {
        List<Object> row = new ArrayList<>(width);
        for (int column = 1; column <= width; column++) {
          row.add(result.getObject(column));
        }
        rows.add(new Row(row));
      }
      return rows;
    }
  }

  /** The first row of the result. Throws {@link MissingRow} if there is none. */
  Row row(String text, Object... values) throws SQLException {
    List<Row> rows = query(text, values);
    if (rows.isEmpty()) {
      throw new MissingRow();
    }
    return rows.get(0);
  }

  /** Sets what to do if this transaction commits. */
  void onCommit(Runnable action) {
    onCommit = action;
  }

  void commit() throws SQLException {
    last = "COMMIT";
    connection.commit();
    if (onCommit != null) {
      onCommit.run();
      onCommit = null;
    }
  }

  void rollback() throws SQLException {
    if (dialect == Dialect.SQLITE && prepared.containsKey(last)) {
      prepared.remove(last).close(); // Its driver cannot run a statement again after some errors.
    }
    last = "ROLLBACK";
    onCommit = null;
    try {
      connection.rollback();
    } catch (SQLException e) {
      // In Galera, a commit on another node can abort the transaction just before its ROLLBACK.
      if (Abort.of(e, dialect).orElse(null) != Abort.DEADLOCK) {
        throw e;
      }
      connection.rollback();
    }
  }

  /** Breaks the connection, from any thread. */
  void abort() throws SQLException {
    connection.abort(Runnable::run);
  }

  @Override
  public void close() throws SQLException {
    try (connection) {
      connection.rollback();
    }
  }
}
