package dev.isowatch.tracer.internal.server;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.internal.plan.SessionState;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Asks a server for the state of one session. */
public final class SessionReader {
  private static final String POSTGRESQL =
      """
      SELECT pg_catalog.current_setting('transaction_isolation'),
        pg_catalog.current_setting('default_transaction_isolation'),
        pg_catalog.current_setting('standard_conforming_strings') = 'on',
        pg_catalog.current_setting('extra_float_digits')::int > 0,
        current_user || ' ' || pg_catalog.current_setting('row_security'),
        pg_catalog.current_database(),
        pg_catalog.array_to_string(pg_catalog.current_schemas(false), pg_catalog.chr(1)),
        pg_catalog.pg_my_temp_schema() <> 0,
        pg_catalog.current_setting('TimeZone')
      """;

  private static final String POSTGRESQL_TEMPORARIES =
      """
      SELECT relname, relhastriggers OR relhasrules FROM pg_catalog.pg_class
      WHERE relnamespace = pg_catalog.pg_my_temp_schema()
      """;

  private static final String POSTGRESQL_RIGHTS =
      """
      SELECT * FROM (
        SELECT n.nspname || '.' || c.relname,
          NOT pg_catalog.has_table_privilege(c.oid, 'SELECT') AS partly,
          c.relrowsecurity AND pg_catalog.row_security_active(c.oid) AS secured
        FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'p') AND c.oid >= 16384 AND c.relpersistence <> 't') AS tables
      WHERE partly OR secured
      """;

  /** MySQL's modes that change what values and conditions mean. */
  private static final Set<String> STRANGE_MODES =
      Set.of("ORACLE", "MSSQL", "EMPTY_STRING_IS_NULL", "HIGH_NOT_PRECEDENCE");

  private static final Set<String> UTC = Set.of("UTC", "Etc/UTC", "GMT", "Etc/GMT");

  /**
   * A server's answer.
   *
   * @param database its name, where a connection is tied to one; otherwise empty
   * @param defaultLevel what a new transaction gets
   * @param currentLevel what the open transaction has, if the server tells
   * @param timeoutRollsBack a lock timeout may undo the whole transaction
   * @param rowCount what MySQL's {@code ROW_COUNT()} was before the question, or -1
   */
  public record Facts(
      SessionState state,
      String database,
      @Nullable IsolationLevel defaultLevel,
      @Nullable IsolationLevel currentLevel,
      boolean timeoutRollsBack,
      long rowCount) {}

  private final Server server;
  private final Connection connection;
  private boolean onlyJdbc;
  private boolean answered;
  private SessionState.Rights rights = SessionState.Rights.ALL;
  private @Nullable String rightsOf;

  public SessionReader(Server server, Connection connection) {
    this.server = server;
    this.connection = connection;
    this.onlyJdbc = server.dialect() != Dialect.POSTGRESQL && !server.dialect().isMySql();
  }

  /**
   * Whether asking is harmless inside a transaction, just before a query or a write. In PostgreSQL
   * it takes the snapshot that the statement would take.
   */
  public boolean mayAskInTransaction() {
    return !onlyJdbc && answered;
  }

  /** Has the role's rights read again, since the catalog has changed. */
  public void forgetRights() {
    rightsOf = null;
  }

  /** The first call must be made outside a transaction. */
  public Facts ask() throws SQLException {
    if (onlyJdbc) {
      return askDriver();
    }
    try {
      Facts facts = server.dialect() == Dialect.POSTGRESQL ? askPostgresql() : askMySql();
      answered = true;
      return facts;
    } catch (SQLException e) {
      if (answered || new Failures(server.dialect()).leavesOutcomeOpen(e)) {
        throw e;
      }
      // The server only poses as one of the two.
      onlyJdbc = true;
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      return askDriver();
    }
  }

  private Facts askPostgresql() throws SQLException {
    Queries.Answer answer = Queries.one(connection, POSTGRESQL);
    boolean understood = answer.isTrue(3) || server.version() < 1200;
    Set<String> temporaries = new HashSet<>();
    if (answer.isTrue(7)) {
      for (Queries.Answer table : Queries.rows(connection, POSTGRESQL_TEMPORARIES)) {
        temporaries.add(table.text(0).toLowerCase(Locale.ROOT));
        if (table.isTrue(1)) {
          temporaries.add(SessionState.ACTIVE_TEMPORARY);
        }
      }
    }
    if (!answer.text(4).equals(rightsOf)) {
      List<Queries.Answer> tables = Queries.rows(connection, POSTGRESQL_RIGHTS);
      rights = new SessionState.Rights(namesWhere(tables, 1), namesWhere(tables, 2));
      rightsOf = answer.text(4);
    }
    SessionState state =
        new SessionState(
            new Lexicon(Dialect.POSTGRESQL, !answer.isTrue(2), false, false),
            List.of(answer.text(6).split("\u0001", -1)),
            temporaries,
            rights,
            Long.MAX_VALUE,
            understood ? Set.of() : Set.of(SessionState.Mode.NOT_UNDERSTOOD),
            UTC.contains(answer.text(8)) ? ZoneOffset.UTC : null);
    return new Facts(
        state,
        answer.text(5),
        SessionSettings.level(answer.text(1)),
        SessionSettings.level(answer.text(0)),
        false,
        -1);
  }

  private static Set<String> namesWhere(List<Queries.Answer> tables, int flag) {
    return tables.stream()
        .filter(each -> each.isTrue(flag))
        .map(each -> each.text(0))
        .collect(Collectors.toSet());
  }

  private Facts askMySql() throws SQLException {
    boolean newName = server.version() >= (server.dialect() == Dialect.MARIADB ? 1101 : 800);
    Queries.Answer answer =
        Queries.one(
            connection,
            server.quietly(
                (newName ? "@@transaction_isolation" : "@@tx_isolation")
                    + ", DATABASE(), @@sql_mode, @@sql_select_limit, @@lower_case_table_names,"
                    + " @@innodb_rollback_on_timeout, @@character_set_client,"
                    + " @@character_set_connection, @@character_set_results, ROW_COUNT(),"
                    + " @@group_concat_max_len, @@time_zone, @@system_time_zone"));
    Set<String> sqlMode = Set.copyOf(List.of(answer.text(2).split(",", -1)));
    Set<SessionState.Mode> modes = EnumSet.noneOf(SessionState.Mode.class);
    boolean unicode =
        answer.text(6).startsWith("utf8")
            && answer.text(7).startsWith("utf8")
            && (answer.isNull(8) || answer.text(8).startsWith("utf8"));
    if (!unicode || !Collections.disjoint(sqlMode, STRANGE_MODES)) {
      modes.add(SessionState.Mode.NOT_UNDERSTOOD);
    }
    if (answer.number(4) != 0) {
      modes.add(SessionState.Mode.TABLE_NAMES_IGNORE_CASE);
    }
    if (!sqlMode.contains("STRICT_TRANS_TABLES") && !sqlMode.contains("STRICT_ALL_TABLES")) {
      modes.add(SessionState.Mode.CLIPS_VALUES);
    }
    if (sqlMode.contains("SIMULTANEOUS_ASSIGNMENT")) {
      modes.add(SessionState.Mode.ASSIGNS_AT_ONCE);
    }
    if (answer.number(10) < 1024 * 1024) {
      modes.add(SessionState.Mode.SHORT_GROUP_CONCAT);
    }
    if (!server.isRecentMariaDb()) {
      modes.add(SessionState.Mode.ONLY_PLAIN_FORMS);
    }
    Lexicon lexicon =
        new Lexicon(
            server.dialect(),
            !sqlMode.contains("NO_BACKSLASH_ESCAPES"),
            !sqlMode.contains("ANSI_QUOTES"),
            !sqlMode.contains("PIPES_AS_CONCAT"));
    SessionState state =
        new SessionState(
            lexicon,
            answer.isNull(1) ? List.of() : List.of(answer.text(1)),
            Set.of(),
            SessionState.Rights.ALL,
            answer.number(3),
            modes,
            offsetInMySql(answer.text(11), answer.text(12)));
    return new Facts(
        state, "", SessionSettings.level(answer.text(0)), null, answer.isTrue(5), answer.number(9));
  }

  /** The system's zone is known only by its present abbreviation, and London's is GMT in winter. */
  private static @Nullable ZoneOffset offsetInMySql(String zone, String system) {
    if (zone.equals("SYSTEM") ? system.equals("UTC") : UTC.contains(zone)) {
      return ZoneOffset.UTC;
    }
    return zone.matches("[-+](0\\d|1[0-4]):[0-5]\\d") ? ZoneOffset.of(zone) : null;
  }

  private Facts askDriver() throws SQLException {
    Dialect dialect = server.dialect();
    String schema =
        dialect == Dialect.SQLITE
            ? ""
            : dialect.isMySql() ? connection.getCatalog() : connection.getSchema();
    Set<SessionState.Mode> modes = EnumSet.of(SessionState.Mode.TABLE_NAMES_IGNORE_CASE);
    if (dialect == Dialect.POSTGRESQL || dialect.isMySql()) {
      modes.add(SessionState.Mode.ONLY_PLAIN_FORMS);
      modes.add(SessionState.Mode.CLIPS_VALUES);
    }
    SessionState state =
        new SessionState(
            Lexicon.of(dialect),
            List.of(Objects.requireNonNullElse(schema, "")),
            Set.of(),
            SessionState.Rights.ALL,
            Long.MAX_VALUE,
            modes,
            null);
    return new Facts(state, "", Server.level(connection.getTransactionIsolation()), null, true, -1);
  }
}
