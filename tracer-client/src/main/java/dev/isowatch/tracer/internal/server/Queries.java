package dev.isowatch.tracer.internal.server;

import java.math.BigInteger;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs the tracer's own queries. */
final class Queries {
  private Queries() {}

  /** One row of an answer, as text. Indexes count from 0. */
  record Answer(List<@Nullable String> values) {
    /** The text at an index; empty for NULL. */
    String text(int index) {
      return Objects.requireNonNullElse(values.get(index), "");
    }

    boolean isNull(int index) {
      return values.get(index) == null;
    }

    boolean isTrue(int index) {
      return Set.of("t", "true", "1", "YES", "ON").contains(text(index));
    }

    /** The number at an index; 0 for NULL, and at most the greatest long. */
    long number(int index) {
      return isNull(index)
          ? 0
          : new BigInteger(text(index)).min(BigInteger.valueOf(Long.MAX_VALUE)).longValue();
    }
  }

  static List<Answer> rows(Connection connection, String sql, String... parameters)
      throws SQLException {
    if (parameters.length == 0) {
      // MySQL's driver lets executeQuery run only what it takes for a query.
      try (Statement statement = connection.createStatement()) {
        return statement.execute(sql) ? read(statement.getResultSet()) : List.of();
      }
    }
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setString(i + 1, parameters[i]);
      }
      return read(statement.executeQuery());
    }
  }

  static Answer one(Connection connection, String sql) throws SQLException {
    List<Answer> rows = rows(connection, sql);
    if (rows.isEmpty()) {
      throw new SQLException("no answer to " + sql, "02000");
    }
    return rows.get(0);
  }

  private static List<Answer> read(ResultSet result) throws SQLException {
    List<Answer> rows = new ArrayList<>();
    try (result) {
      int width = result.getMetaData().getColumnCount();
      while (result.next()) {
        List<@Nullable String> values = new ArrayList<>(width);
        for (int index = 1; index <= width; index++) {
          values.add(result.getString(index));
        }
        rows.add(new Answer(values));
      }
    }
    return rows;
  }
}
