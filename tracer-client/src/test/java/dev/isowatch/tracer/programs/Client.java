package dev.isowatch.tracer.programs;

import java.math.BigDecimal;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Savepoint;
import java.sql.Statement;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs the steps of one connection, and says in a line what the application saw of each. */
final class Client {
  private static final Pattern CALL = Pattern.compile("@(\\w+) ?(.*)");
  private static final Pattern BOUND = Pattern.compile("\\?\\{(\\w+):([^}]*)}");

  /** The parts of messages that name a session or an object by its number. */
  private static final Pattern INCIDENTAL =
      Pattern.compile("\\(conn=\\d+\\) |(?<=pg_temp_|OID |relation )\\d+|#sql[-\\w]+");

  private final Connection connection;
  private final AtomicReference<String> lastValue;
  private Savepoint savepoint;

  Client(Connection connection, AtomicReference<String> lastValue) {
    this.connection = connection;
    this.lastValue = lastValue;
  }

  String run(String step) {
    Matcher call = CALL.matcher(step);
    try {
      return call.matches() ? call(call.group(1), call.group(2)) : statement("execute", step);
    } catch (SQLException e) {
      String counts =
          e instanceof BatchUpdateException batch ? Arrays.toString(batch.getUpdateCounts()) : "";
      return "ERROR " + e.getSQLState() + " " + e.getErrorCode() + counts + " " + message(e);
    } catch (RuntimeException e) {
      return "EXCEPTION " + e.getClass().getName() + " " + message(e);
    }
  }

  private static String message(Exception e) {
    String first = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
    return INCIDENTAL.matcher(first).replaceAll("");
  }

  private String call(String name, String rest) throws SQLException {
    switch (name) {
      case "autocommit" -> connection.setAutoCommit(Boolean.parseBoolean(rest));
      case "readonly" -> connection.setReadOnly(Boolean.parseBoolean(rest));
      case "level" -> connection.setTransactionIsolation(Integer.parseInt(rest));
      case "schema" -> connection.setSchema(rest);
      case "catalog" -> connection.setCatalog(rest);
      case "commit" -> connection.commit();
      case "rollback" -> connection.rollback();
      case "savepoint" -> savepoint = connection.setSavepoint("j");
      case "undo" -> {
        if (savepoint == null) {
          return "no savepoint";
        }
        connection.rollback(savepoint);
      }
      case "class" -> {
        return connection.getClass().getName();
      }
      case "state" -> {
        return connection.getAutoCommit() + " " + connection.getTransactionIsolation();
      }
      default -> {
        return statement(name, rest);
      }
    }
    return "done";
  }

  private String statement(String how, String sql) throws SQLException {
    List<MatchResult> bound = BOUND.matcher(sql).results().toList();
    int keys = how.endsWith("keys") ? Statement.RETURN_GENERATED_KEYS : Statement.NO_GENERATED_KEYS;
    try (Statement statement =
        bound.isEmpty() ? connection.createStatement() : prepare(sql, keys)) {
      if (how.equals("limited")) {
        statement.setMaxRows(2);
      } else if (how.equals("fetched")) {
        statement.setFetchSize(2);
      }
      StringBuilder seen = new StringBuilder();
      if (how.startsWith("batch")) {
        addBatch(statement, sql, bound);
        seen.append(Arrays.toString(statement.executeBatch()));
      } else {
        PreparedStatement prepared = bound.isEmpty() ? null : (PreparedStatement) statement;
        for (int i = 0; i < bound.size(); i++) {
          bind(prepared, i + 1, bound.get(i).group(1), bound.get(i).group(2));
        }
        seen.append(execute(how, statement, prepared, sql));
      }
      if (keys == Statement.RETURN_GENERATED_KEYS) {
        seen.append(" keys ").append(rows(statement.getGeneratedKeys(), how, sql));
      }
      for (SQLWarning w = statement.getWarnings(); w != null; w = w.getNextWarning()) {
        seen.append(" WARNING ").append(message(w));
      }
      return seen.toString();
    }
  }

  private PreparedStatement prepare(String sql, int keys) throws SQLException {
    String text = BOUND.matcher(sql).replaceAll("?");
    return keys == Statement.RETURN_GENERATED_KEYS
        ? connection.prepareStatement(text, keys)
        : connection.prepareStatement(text);
  }

  private String execute(String how, Statement plain, PreparedStatement prepared, String sql)
      throws SQLException {
    return switch (how) {
      case "query" ->
          rows(prepared == null ? plain.executeQuery(sql) : prepared.executeQuery(), how, sql);
      case "update" ->
          "count " + (prepared == null ? plain.executeUpdate(sql) : prepared.executeUpdate());
      case "keys" ->
          "count "
              + (prepared == null
                  ? plain.executeUpdate(sql, Statement.RETURN_GENERATED_KEYS)
                  : prepared.executeUpdate());
      case "execute", "limited", "fetched", "first" -> {
        boolean hasRows = prepared == null ? plain.execute(sql) : prepared.execute();
        StringJoiner results = new StringJoiner("; ");
        while (hasRows || plain.getUpdateCount() != -1) {
          results.add(
              hasRows ? rows(plain.getResultSet(), how, sql) : "count " + plain.getUpdateCount());
          hasRows = plain.getMoreResults();
        }
        yield results.toString();
      }
      default -> throw new AssertionError("a script has the unknown call @" + how);
    };
  }

  /** A batch is statements between {@code ;;}, or one with values such as {@code ?{int:1|2}}. */
  private static void addBatch(Statement statement, String sql, List<MatchResult> bound)
      throws SQLException {
    if (bound.isEmpty()) {
      for (String each : sql.split(" ;; ", -1)) {
        statement.addBatch(each);
      }
      return;
    }
    PreparedStatement prepared = (PreparedStatement) statement;
    List<String[]> values = bound.stream().map(each -> each.group(2).split("\\|", -1)).toList();
    int size = values.stream().mapToInt(each -> each.length).max().orElseThrow();
    for (int entry = 0; entry < size; entry++) {
      for (int i = 0; i < bound.size(); i++) {
        bind(prepared, i + 1, bound.get(i).group(1), values.get(i)[entry % values.get(i).length]);
      }
      prepared.addBatch();
    }
  }

  private static void bind(PreparedStatement statement, int index, String type, String value)
      throws SQLException {
    switch (type) {
      case "int" -> statement.setObject(index, Integer.valueOf(value));
      case "long" -> statement.setLong(index, Long.parseLong(value));
      case "decimal" -> statement.setBigDecimal(index, new BigDecimal(value));
      case "double" -> statement.setDouble(index, Double.parseDouble(value));
      case "float" -> statement.setFloat(index, Float.parseFloat(value));
      case "bool" -> statement.setObject(index, Boolean.valueOf(value));
      case "uuid" -> statement.setObject(index, UUID.fromString(value));
      case "date" -> statement.setObject(index, LocalDate.parse(value));
      case "time" -> statement.setObject(index, LocalDateTime.parse(value));
      case "timestamp" -> statement.setTimestamp(index, Timestamp.valueOf(value));
      case "bytes" -> statement.setBytes(index, HexFormat.of().parseHex(value));
      case "string" -> statement.setString(index, value);
      case "other" -> statement.setObject(index, value, Types.OTHER);
      case "null" -> statement.setNull(index, Types.NULL);
      default -> statement.setObject(index, value);
    }
  }

  private String rows(ResultSet result, String how, String sql) throws SQLException {
    try (result) {
      int width = result.getMetaData().getColumnCount();
      StringJoiner labels = new StringJoiner(",", "<", ">");
      for (int i = 1; i <= width; i++) {
        labels.add(result.getMetaData().getColumnLabel(i));
      }
      StringBuilder text = new StringBuilder(labels.toString());
      while (result.next()) {
        StringJoiner row = new StringJoiner(",", " (", ")");
        for (int i = 1; i <= width; i++) {
          String value = result.getString(i);
          lastValue.set(String.valueOf(value));
          row.add(value == null ? "NULL" : "'" + value + "'");
        }
        text.append(sql.contains("pg_export_snapshot") ? " (id)" : row.toString());
        if (how.equals("first")) {
          break;
        }
      }
      return text.toString();
    }
  }
}
