package dev.isowatch.cli.cures;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/**
 * Two transactions that go wrong if the second runs in the middle of the first. The table {@code t}
 * begins with the rows (1, 1) and (2, 1), and {@code guard} with one row.
 */
enum Bug {
  /** Each adds 10 to row 1. */
  LOST_UPDATE {
    @Override
    void run(Statement sql, int who, Fix fix, Runnable middle) throws SQLException {
      if (fix.is("atomic-update")) {
        middle.run();
        sql.executeUpdate("UPDATE t SET v = v + 10 WHERE id = 1");
      } else if (fix.is("version-check")) {
        List<Integer> row = numbers(sql, "SELECT v, version FROM t WHERE id = 1");
        middle.run();
        String update = "UPDATE t SET v = %d, version = version + 1 WHERE id = 1 AND version = %d";
        if (sql.executeUpdate(update.formatted(row.get(0) + 10, row.get(1))) == 0) {
          throw new SQLException("the version has changed", "40001");
        }
      } else {
        int v = numbers(sql, fix.locking("SELECT v FROM t WHERE id = 1")).get(0);
        middle.run();
        sql.executeUpdate("UPDATE t SET v = " + (v + 10) + " WHERE id = 1");
      }
    }

    @Override
    boolean didHarm(Statement sql) throws SQLException {
      return !numbers(sql, "SELECT v FROM t WHERE id = 1").equals(List.of(21));
    }
  },

  /** Each doctor goes off call if both are on call. */
  WRITE_SKEW {
    @Override
    void run(Statement sql, int who, Fix fix, Runnable middle) throws SQLException {
      takeGuard(sql, fix);
      List<Integer> onCall = numbers(sql, fix.locking("SELECT v FROM t WHERE id IN (1, 2)"));
      middle.run();
      if (!onCall.contains(0)) {
        sql.executeUpdate("UPDATE t SET v = 0 WHERE id = " + who);
      }
    }

    @Override
    boolean didHarm(Statement sql) throws SQLException {
      return !numbers(sql, "SELECT v FROM t").contains(1);
    }
  },

  /** Each books slot 7 if it is free. */
  DOUBLE_BOOKING {
    @Override
    void run(Statement sql, int who, Fix fix, Runnable middle) throws SQLException {
      takeGuard(sql, fix);
      boolean free = numbers(sql, fix.locking("SELECT id FROM t WHERE slot = 7")).isEmpty();
      middle.run();
      if (free) {
        sql.executeUpdate("INSERT INTO t VALUES (" + (10 + who) + ", 0, 0, 7)");
      }
    }

    @Override
    boolean didHarm(Statement sql) throws SQLException {
      return numbers(sql, "SELECT id FROM t WHERE slot = 7").size() != 1;
    }
  },

  /** The first adds up rows 1 and 2, and the second moves 1 between them. */
  READ_SKEW {
    @Override
    void run(Statement sql, int who, Fix fix, Runnable middle) throws SQLException {
      if (who == 1) {
        int first = numbers(sql, "SELECT v FROM t WHERE id = 1").get(0);
        middle.run();
        tell(sql, first + numbers(sql, "SELECT v FROM t WHERE id = 2").get(0) != 2);
      } else {
        sql.executeUpdate("UPDATE t SET v = 0 WHERE id = 1");
        sql.executeUpdate("UPDATE t SET v = 2 WHERE id = 2");
      }
    }
  },

  /** The second reads a value that the first then rolls back. */
  DIRTY_READ {
    @Override
    void run(Statement sql, int who, Fix fix, Runnable middle) throws SQLException {
      if (who == 1) {
        // Unless the trace shows the old value, the row may have held 99 all along.
        numbers(sql, "SELECT v FROM t WHERE id = 1");
        sql.executeUpdate("UPDATE t SET v = 99 WHERE id = 1");
        middle.run();
        sql.getConnection().rollback();
      } else {
        tell(sql, numbers(sql, "SELECT v FROM t WHERE id = 1").contains(99));
      }
    }
  };

  /** The statements of transaction 1 or 2. The caller commits. */
  abstract void run(Statement sql, int who, Fix fix, Runnable middle) throws SQLException;

  /** Whether the tables show that the application went wrong. */
  boolean didHarm(Statement sql) throws SQLException {
    return !numbers(sql, "SELECT id FROM wrong_answers").isEmpty();
  }

  /** The level at which it is first run. */
  int level() {
    return this == DIRTY_READ
        ? Connection.TRANSACTION_READ_UNCOMMITTED
        : Connection.TRANSACTION_READ_COMMITTED;
  }

  private static void tell(Statement sql, boolean wrong) throws SQLException {
    if (wrong) {
      sql.executeUpdate("INSERT INTO wrong_answers VALUES (1)");
    }
  }

  private static void takeGuard(Statement sql, Fix fix) throws SQLException {
    if (fix.is("guard-row")) {
      sql.executeUpdate("UPDATE guard SET n = n + 1 WHERE id = 1");
    }
  }

  /** All columns of all rows. */
  static List<Integer> numbers(Statement sql, String query) throws SQLException {
    List<Integer> numbers = new ArrayList<>();
    try (ResultSet rows = sql.executeQuery(query)) {
      while (rows.next()) {
        for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) {
          numbers.add(rows.getInt(i));
        }
      }
    }
    return numbers;
  }
}
