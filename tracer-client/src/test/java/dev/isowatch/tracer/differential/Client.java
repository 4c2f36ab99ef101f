package dev.isowatch.tracer.differential;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;

/** Makes a script's JDBC calls, and notes everything that comes of them. */
final class Client implements AutoCloseable {
  interface Use<T> {
    void accept(T subject) throws Exception;
  }

  final Product product;
  final Transcript log = new Transcript();
  private final Callable<Connection> source;
  Connection connection;

  /** The starts of statements that docs/driver.md says the tracer does not wholly follow. */
  final List<String> excused = new ArrayList<>();

  Client(Product product, Callable<Connection> source) throws Exception {
    this.product = product;
    this.source = source;
    connection = source.call();
  }

  boolean on(Product... products) {
    return List.of(products).contains(product);
  }

  void excuse(String... starts) {
    excused.addAll(List.of(starts));
  }

  /** Shows the engine which accounts are absent, which a scan does not for keys it never saw. */
  void lookUpSpareKeys() {
    for (int id = 4; id <= 8; id++) {
      sql("SELECT id FROM account WHERE id = " + id);
    }
  }

  /** Under a pool this yields the same physical connection again. */
  void reconnect() throws Exception {
    log.attempt("close", connection::close);
    connection = source.call();
  }

  /** Runs a plain statement. */
  void sql(String sql) {
    with(sql, connection::createStatement, s -> results(s, s.execute(sql)));
  }

  /** Runs a prepared statement. */
  void prepared(String sql, Object... values) {
    with(
        sql + " " + Arrays.deepToString(values),
        () -> connection.prepareStatement(sql),
        s -> {
          bind(s, values);
          results(s, s.execute());
          log.attempt("parameters", () -> log.parameters(s.getParameterMetaData()));
          if (!on(Product.SQLITE)) { // its driver has none once the result is closed
            log.attempt("statement's metadata", () -> log.shape(s.getMetaData()));
          }
        });
  }

  /** Runs a write, prepared if it has values, and reads the table so that the engine can object. */
  void write(String table, String sql, Object... values) {
    if (values.length == 0) {
      sql(sql);
    } else {
      prepared(sql, values);
    }
    read(table);
  }

  void batch(String table, String sql, Object[]... rows) {
    with(
        "batch " + sql,
        () -> connection.prepareStatement(sql),
        s -> {
          for (Object[] row : rows) {
            bind(s, row);
            s.addBatch();
          }
          log.see("executeBatch", s::executeBatch);
          log.attempt("keys", () -> log.drain(s.getGeneratedKeys()));
          log.see("emptied", s::executeBatch);
        });
    read(table);
  }

  void read(String table) {
    String sql = "SELECT * FROM " + table + " ORDER BY 1, 2";
    with(
        sql,
        connection::createStatement,
        s -> {
          try (ResultSet rows = s.executeQuery(sql)) {
            while (rows.next()) {
              for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) {
                int column = i;
                log.see("column " + i, () -> rows.getString(column));
              }
            }
          }
        });
  }

  /** Opens a statement, uses it and closes it, noting a failure of any of the three. */
  <S extends Statement> void with(String step, Callable<S> open, Use<S> use) {
    log.step(step);
    log.attempt(
        "outcome",
        () -> {
          try (S statement = open.call()) {
            use.accept(statement);
          }
        });
  }

  void call(String step, Use<Connection> use) {
    log.step(step);
    log.attempt("outcome", () -> use.accept(connection));
  }

  /** Goes through all the results of an {@code execute}. */
  void results(Statement statement, boolean first) throws SQLException {
    log.see("own connection", () -> statement.getConnection() == connection);
    log.see("warnings", statement::getWarnings);
    boolean isQuery = first;
    for (int i = 0; i < 8; i++) {
      int count = statement.getUpdateCount();
      log.see("update count", () -> count);
      log.see("large count", statement::getLargeUpdateCount);
      ResultSet rows = statement.getResultSet();
      log.drain(rows);
      if (isQuery) {
        log.see("own statement", () -> rows.getStatement() == statement);
      } else if (count == -1) {
        return;
      } else {
        log.attempt("keys", () -> log.drain(statement.getGeneratedKeys()));
      }
      isQuery = statement.getMoreResults();
    }
  }

  static void bind(PreparedStatement statement, Object... values) throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
  }

  static Object[] row(Object... values) {
    return values;
  }

  @Override
  public void close() throws SQLException {
    if (!connection.getAutoCommit()) {
      log.attempt("last rollback", connection::rollback);
    }
    connection.close();
  }
}
