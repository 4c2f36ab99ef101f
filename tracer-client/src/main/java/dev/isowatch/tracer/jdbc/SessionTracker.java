package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.tracer.internal.plan.SessionState;
import dev.isowatch.tracer.internal.server.Disconnection;
import dev.isowatch.tracer.internal.server.Levels;
import dev.isowatch.tracer.internal.server.Server;
import dev.isowatch.tracer.internal.server.SessionReader;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import dev.isowatch.tracer.internal.sql.Name;
import dev.isowatch.tracer.internal.sql.SessionSettings;
import dev.isowatch.tracer.internal.sql.Span;
import dev.isowatch.tracer.internal.sql.TemporaryTables;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The state of one connection's session. It comes from the server, which is asked again after
 * anything that may have changed it. Only a level that a statement sets in so many words is taken
 * from its text, since MySQL does not show the level of a single transaction.
 */
final class SessionTracker {
  private static final int MOST_TEMPORARIES = 1000;
  private static final Set<String> LEVEL_SETTINGS =
      Set.of(
          "transaction_isolation",
          "tx_isolation",
          "default_transaction_isolation",
          "isolation",
          "all");

  final Levels levels = new Levels();
  final Disconnection disconnection = new Disconnection();

  /** The session reads from a past time of its own choosing. */
  boolean readsThePast;

  /**
   * Something is set for MySQL's next transaction alone, which a query of the tracer's would use
   * up.
   */
  boolean preparedNextTransaction;

  private final Server server;
  private final Dialect dialect;
  private final SessionReader reader;

  /** The temporary tables that the server cannot list. */
  private final Set<String> temporaries = new LinkedHashSet<>();

  private SessionState state;
  private String database = "";
  private boolean timeoutRollsBack = true;
  private boolean stale = true;
  private long rowCountBeforeAsking = -1;

  /** PostgreSQL undoes a setting with the transaction or the savepoint that made it. */
  private boolean changedInTransaction;

  private boolean levelChangedInTransaction;
  private boolean levelSetBySql;

  SessionTracker(Server server, Connection connection) {
    this.server = server;
    this.dialect = server.dialect();
    this.reader = new SessionReader(server, connection);
    this.state = SessionState.unknown(Lexicon.of(dialect));
  }

  SessionState state() {
    return stale
        ? SessionState.unknown(state.lexicon()).withTemporaries(state.temporaries())
        : state;
  }

  Lexicon lexicon() {
    return state.lexicon();
  }

  /** The database that the connection is tied to, or empty. */
  String database() {
    return database;
  }

  boolean timeoutRollsBack() {
    return timeoutRollsBack;
  }

  long rowCountBeforeAsking() {
    return rowCountBeforeAsking;
  }

  boolean isStale() {
    return stale;
  }

  boolean mayAskInTransaction() {
    return reader.mayAskInTransaction();
  }

  /** Asks the server. If it does not answer, the state stays unknown. */
  void ask(boolean inTransaction) {
    if (disconnection.isReported()) {
      return;
    }
    try {
      SessionReader.Facts facts = reader.ask();
      state = facts.state();
      if (!temporaries.isEmpty()) {
        state = state.withTemporaries(temporaries);
      }
      database = facts.database();
      timeoutRollsBack = facts.timeoutRollsBack();
      rowCountBeforeAsking = facts.rowCount();
      levels.setSession(facts.defaultLevel());
      if (inTransaction && facts.currentLevel() != null) {
        levels.setOwn(facts.currentLevel());
      }
      stale = false;
    } catch (SQLException | RuntimeException e) {
      // The application's statement is still to run, and will meet whatever is wrong.
      disconnection.note(e);
    }
  }

  /** Notes that anything but the level may have changed. */
  void outdate(boolean inTransaction) {
    stale = true;
    changedInTransaction |= inTransaction && dialect == Dialect.POSTGRESQL;
  }

  /** Notes that the level of later transactions may have changed too. */
  void outdateWithLevel(boolean inTransaction) {
    outdate(inTransaction);
    levels.setSession(null);
    levelChangedInTransaction |= inTransaction && dialect == Dialect.POSTGRESQL;
    levelSetBySql = true;
  }

  /** The catalog has changed, and with it perhaps the role's rights and the schemas in the path. */
  void catalogChanged() {
    if (dialect == Dialect.POSTGRESQL && reader.mayAskInTransaction()) {
      reader.forgetRights();
      stale = true;
    }
  }

  /** Notes a call of {@code setTransactionIsolation}. */
  void levelSet(@Nullable IsolationLevel level, boolean inTransaction) {
    // MySQL's drivers may send nothing if they believe that the session has the level.
    if (dialect.isMySql() && levelSetBySql) {
      outdateWithLevel(inTransaction);
      if (preparedNextTransaction && !inTransaction) {
        levels.setOwn(null);
      }
      return;
    }
    levels.setSession(level);
    if (!inTransaction) {
      levels.reset();
    }
  }

  /** Notes a SET, RESET, USE or the like that has succeeded. */
  void settingRan(Span setting, boolean inTransaction) {
    IsolationLevel level = SessionSettings.levelIn(setting);
    readsThePast |= SessionSettings.names(setting, Set.of("tidb_snapshot", "tidb_read_staleness"));
    if (setting.is(0, "set", "transaction")
        && (dialect == Dialect.POSTGRESQL || dialect.isMySql())) {
      // Outside a transaction it does nothing in PostgreSQL, and in MySQL it is for the next one.
      preparedNextTransaction = dialect.isMySql();
      levelSetBySql = true;
      if (level != null && (inTransaction || dialect.isMySql())) {
        levels.setOwn(level);
      }
    } else if (setting.isExactly("set", "transaction", "read", "only")
        && server.product().equals("oracle")) {
      levels.setOwn(IsolationLevel.SNAPSHOT); // one snapshot for the transaction
    } else if (dialect.isMySql()
        && level != null
        && setting.is(0, "set", "session", "transaction")) {
      levelSetBySql = true;
      levels.setSession(level);
      if (!inTransaction) {
        levels.reset();
      }
    } else if (SessionSettings.names(setting, LEVEL_SETTINGS)
        || (dialect == Dialect.POSTGRESQL && setting.has("session", "characteristics"))) {
      outdateWithLevel(inTransaction);
      if (dialect == Dialect.POSTGRESQL
          ? inTransaction
          : !inTransaction && mayBeForOneTransaction(setting)) {
        levels.setOwn(null);
      }
    } else if (SessionSettings.mayMatter(setting)) {
      outdate(inTransaction);
    }
  }

  /**
   * In MySQL {@code SET @@tx_isolation} is for the next transaction; the other forms may replace
   * such a level.
   */
  private boolean mayBeForOneTransaction(Span setting) {
    boolean once = setting.is(0, "set", "transaction");
    for (int at = 0; at < setting.size(); at++) {
      once |=
          setting.word(at).endsWith("_isolation")
              && setting.word(at).startsWith("@@")
              && (setting.is(at + 1, "=") || setting.is(at + 1, ":="));
    }
    once |= preparedNextTransaction;
    preparedNextTransaction = once && dialect.isMySql();
    return once;
  }

  /** Notes that settings made in the transaction may have been undone. */
  void mayBeUndone() {
    stale |= changedInTransaction;
    if (levelChangedInTransaction) {
      levels.setSession(null);
    }
  }

  /**
   * Notes the end of a transaction.
   *
   * @param certain the server certainly had a transaction, and ended it in the usual way
   */
  void transactionEnded(boolean certain) {
    mayBeUndone();
    changedInTransaction = false;
    levelChangedInTransaction = false;
    if (certain || !dialect.isMySql()) {
      levels.reset();
      preparedNextTransaction = false;
    } else {
      levels.mayReset();
    }
  }

  /** Notes temporary tables that may have been created. PostgreSQL is asked for them instead. */
  void temporariesCreated(Set<String> names) {
    if (!names.isEmpty() && !(dialect == Dialect.POSTGRESQL && reader.mayAskInTransaction())) {
      temporaries.addAll(names);
      while (temporaries.size() > MOST_TEMPORARIES) {
        temporaries.remove(temporaries.iterator().next());
      }
      state = state.withTemporaries(temporaries);
    }
  }

  /** Notes DDL that has succeeded, and may have dropped or renamed a temporary table. */
  void ddlRan(Span ddl) {
    Name dropped = TemporaryTables.droppedBy(ddl);
    if (dropped != null && dialect.isMySql() && temporaries.remove(dropped.folded())) {
      state = state.withTemporaries(temporaries);
    } else if (ddl.has("rename") && SessionSettings.names(ddl, temporaries)) {
      temporariesCreated(
          IntStream.range(0, ddl.size())
              .mapToObj(at -> ddl.get(at).text().toLowerCase(Locale.ROOT))
              .collect(Collectors.toSet()));
    }
  }
}
