package dev.isowatch.tracer.internal.sql;

import dev.isowatch.trace.IsolationLevel;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells the settings that change what statements mean from those that do not. */
public final class SessionSettings {
  /** Words and variables of a SET that the tracer's picture of a MySQL session depends on. */
  private static final Set<String> OF_MYSQL =
      Set.of(
          ("autocommit character character_set_client character_set_connection"
                  + " character_set_results charset collation_connection completion_type"
                  + " group_concat_max_len names role sql_mode sql_select_limit statement"
                  + " tidb_read_staleness tidb_snapshot time_zone transaction transaction_isolation"
                  + " tx_isolation")
              .split(" ", -1));

  /** PostgreSQL's settings that applications often set, and that are known not to matter. */
  private static final Set<String> HARMLESS_IN_POSTGRESQL =
      Set.of(
          ("application_name constraints deadlock_timeout idle_in_transaction_session_timeout jit"
                  + " lock_timeout statement_timeout synchronous_commit work_mem")
              .split(" ", -1));

  private SessionSettings() {}

  /** Whether the server must be asked about the session after this SET, RESET, USE or the like. */
  public static boolean mayMatter(Span statement) {
    Dialect dialect = statement.text().lexicon().dialect();
    if (!statement.is(0, "set")) {
      return true;
    }
    if (dialect.isMySql()) {
      return names(statement, OF_MYSQL);
    }
    Name setting =
        Name.at(statement, statement.is(1, "local") || statement.is(1, "session") ? 2 : 1);
    // A name with a dot is an application's own, or an extension's.
    return dialect != Dialect.POSTGRESQL
        || setting == null
        || (setting.partCount() == 1 && !HARMLESS_IN_POSTGRESQL.contains(setting.folded()));
  }

  /**
   * Whether a query only calls {@code set_config} for settings with a dot, which are an
   * application's own.
   */
  public static boolean setsOnlyOwnSettings(Span query) {
    for (int at = 0; at < query.size(); at++) {
      if (query.get(at).isName() && query.is(at + 1, "(")) {
        int slot = query.get(at + 2).slot();
        boolean own =
            slot >= 0
                && query.is(at + 3, ",")
                && query.text().slots().get(slot) instanceof String name
                && name.contains(".");
        if (!own || !query.get(at).text().equals("set_config")) {
          return false;
        }
      }
    }
    return query.is(0, "select") && !query.has("from") && !query.has(";");
  }

  /** Whether a token is one of these names, quoted or not, and with or without MySQL's @@. */
  public static boolean names(Span statement, Set<String> names) {
    for (int at = 0; at < statement.size(); at++) {
      String text = statement.get(at).text().toLowerCase(Locale.ROOT);
      if (names.contains(text.startsWith("@@") ? text.substring(2) : text)) {
        return true;
      }
    }
    return false;
  }

  /** The level that follows the words ISOLATION LEVEL, or null. */
  public static @Nullable IsolationLevel levelIn(Span statement) {
    IsolationLevel level = null;
    for (int at = 0; at < statement.size(); at++) {
      if (statement.is(at, "isolation", "level")) {
        String first = statement.word(at + 2);
        boolean twoWords = first.equals("read") || first.equals("repeatable");
        level = level(twoWords ? first + " " + statement.word(at + 3) : first);
      }
    }
    return level;
  }

  /** The level that a server calls so, such as {@code READ-COMMITTED}; or null. */
  public static @Nullable IsolationLevel level(String name) {
    return switch (name.toLowerCase(Locale.ROOT).replace('-', ' ')) {
      case "read uncommitted" -> IsolationLevel.READ_UNCOMMITTED;
      case "read committed" -> IsolationLevel.READ_COMMITTED;
      case "repeatable read" -> IsolationLevel.REPEATABLE_READ;
      case "snapshot" -> IsolationLevel.SNAPSHOT;
      case "serializable" -> IsolationLevel.SERIALIZABLE;
      default -> null;
    };
  }
}
