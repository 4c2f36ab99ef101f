package dev.isowatch.tracer.jdbc;

import dev.isowatch.tracer.internal.server.BoundValues;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Statements that the tracer runs instead of, or beside, one of the application's. They get its
 * parameters and its settings. The application's own stays as it was prepared, and so goes on
 * giving the metadata that it would without the tracer.
 */
final class SideStatements {
  private static final int MOST_KEPT = 4;
  private static final Set<String> SETTINGS_OF_ALL =
      Set.of("setQueryTimeout", "setEscapeProcessing");

  /** Who gets a statement's result. */
  private enum Use {
    APPLICATION,
    TRACER,
    /** It is a write, and has generated keys. */
    KEYS
  }

  final Parameters parameters;

  private final Connection connection;
  private final Statement original;
  private final boolean prepared;
  private final Map<Method, Object[]> settings = new LinkedHashMap<>();
  private final Map<String, Statement> statements = new HashMap<>();
  private volatile @Nullable Statement running;
  private boolean tiedToOriginal;
  private boolean cutsFields;
  private boolean hasKeys;

  SideStatements(Connection connection, Statement original, boolean prepared, BoundValues values) {
    this.parameters = new Parameters(values);
    this.prepared = prepared;
    this.connection = connection;
    this.original = original;
  }

  /** Notes a call such as {@code setQueryTimeout}. */
  void set(Method method, Object[] arguments) {
    settings.put(method, arguments);
    cutsFields =
        method.getName().equals("setMaxFieldSize") ? (Integer) arguments[0] > 0 : cutsFields;
    tiedToOriginal |=
        method.getName().equals("setCursorName") || method.getName().equals("closeOnCompletion");
  }

  /**
   * Whether the application has limited the size of fields. MySQL's driver always reports a limit.
   */
  boolean cutsFields() {
    return cutsFields;
  }

  void tieToOriginal() {
    tiedToOriginal = true;
  }

  /** Whether the {@link #last} statement asked for generated keys. */
  boolean hasKeys() {
    return hasKeys;
  }

  boolean canRun(SqlText text) {
    return canStandIn(text) && parameters.canBeCopied(text);
  }

  boolean canStandIn(SqlText text) {
    return !tiedToOriginal && !text.hasTrailer();
  }

  /** A statement whose batch has these entries. */
  PreparedStatement batch(String sql, boolean withKeys, List<Parameters> entries)
      throws SQLException {
    PreparedStatement statement =
        (PreparedStatement) ready(sql, withKeys ? Use.KEYS : Use.TRACER, Integer.MAX_VALUE);
    statement.clearBatch();
    for (Parameters entry : entries) {
      entry.copyTo(statement, 0);
      statement.addBatch();
    }
    return statement;
  }

  /** The statement that ran last. */
  @Nullable Statement last() {
    return running;
  }

  /**
   * Runs a query with all but the first {@code skipped} parameters.
   *
   * @param forApplication the application gets the result, so its limits on results apply
   */
  ResultSet query(String sql, SqlText instead, int skipped, boolean forApplication)
      throws SQLException {
    try {
      Statement statement = ready(sql, forApplication ? Use.APPLICATION : Use.TRACER, skipped);
      return prepared
          ? ((PreparedStatement) statement).executeQuery()
          : statement.executeQuery(sql);
    } catch (SQLException e) {
      restoreText(e, instead.sql());
      throw e;
    }
  }

  /**
   * Runs a write, and returns the statement that has its count or its rows. It is never sent with
   * {@code executeQuery}, which MySQL's driver refuses even for one with RETURNING.
   *
   * @param asUpdate with {@code executeUpdate}, and not {@code execute}
   */
  Statement write(String sql, SqlText instead, boolean asUpdate, boolean withKeys)
      throws SQLException {
    try {
      Statement statement = ready(sql, withKeys ? Use.KEYS : Use.TRACER, 0);
      int keys = withKeys ? Statement.RETURN_GENERATED_KEYS : Statement.NO_GENERATED_KEYS;
      if (prepared && asUpdate) {
        ((PreparedStatement) statement).executeLargeUpdate();
      } else if (prepared) {
        ((PreparedStatement) statement).execute();
      } else if (asUpdate) {
        statement.executeLargeUpdate(sql, keys);
      } else if (withKeys) {
        statement.execute(sql, keys);
      } else {
        statement.execute(sql);
      }
      return statement;
    } catch (SQLException e) {
      restoreText(e, instead.sql());
      throw e;
    }
  }

  private Statement ready(String sql, Use use, int skipped) throws SQLException {
    Statement statement = statement(sql, use);
    for (Map.Entry<Method, Object[]> setting : settings.entrySet()) {
      if (use == Use.APPLICATION || SETTINGS_OF_ALL.contains(setting.getKey().getName())) {
        Forwarding.call(statement, setting.getKey(), setting.getValue());
      }
    }
    running = statement;
    hasKeys = use == Use.KEYS;
    if (prepared) {
      parameters.copyTo((PreparedStatement) statement, skipped);
    }
    return statement;
  }

  void cancel() throws SQLException {
    Statement statement = running;
    if (statement != null && !statement.isClosed()) {
      statement.cancel();
    }
  }

  void close() throws SQLException {
    for (Statement statement : statements.values()) {
      statement.close();
    }
    statements.clear();
    running = null;
  }

  private Statement statement(String sql, Use use) throws SQLException {

    String key = !prepared ? use.name() : use == Use.KEYS ? use.name() + sql : sql;
    Statement statement = statements.get(key);
    if (statement == null) {
      if (statements.size() == MOST_KEPT) {
        close();
      }
      int type = use == Use.APPLICATION ? original.getResultSetType() : ResultSet.TYPE_FORWARD_ONLY;
      int holdability = original.getResultSetHoldability();
      boolean usual = holdability == 0 || holdability == connection.getHoldability();
      int readOnly = ResultSet.CONCUR_READ_ONLY;
      if (prepared && use == Use.KEYS) {
        statement = connection.prepareStatement(sql, Statement.RETURN_GENERATED_KEYS);
      } else if (prepared && usual && type == ResultSet.TYPE_FORWARD_ONLY) {
        // In MariaDB's driver the longer forms also ask for generated keys.
        statement = connection.prepareStatement(sql);
      } else if (prepared) {
        statement =
            usual
                ? connection.prepareStatement(sql, type, readOnly)
                : connection.prepareStatement(sql, type, readOnly, holdability);
      } else {
        statement =
            usual
                ? connection.createStatement(type, readOnly)
                : connection.createStatement(type, readOnly, holdability);
      }
      statements.put(key, statement);
    }
    return statement;
  }

  /** H2's messages quote the statement, and its exceptions have a setter for that. */
  private static void restoreText(SQLException failure, String sql) {
    if (failure.getClass().getName().startsWith("org.h2.")) {
      try {
        failure.getClass().getMethod("setSQL", String.class).invoke(failure, sql);
      } catch (ReflectiveOperationException e) {
        failure.addSuppressed(e);
      }
    }
  }
}
