package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The tracer's own connection to a database, for its catalog. One thread uses it at a time. */
final class OwnConnection {
  private static final int TIMEOUT_MILLIS = 10_000;
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(30);

  /** Opens a connection like the application's. */
  interface Opener {
    Connection open() throws SQLException;
  }

  private final Dialect dialect;
  private volatile @Nullable Opener opener;
  private volatile long retryAtNanos = System.nanoTime();
  private @Nullable Connection connection;

  OwnConnection(Dialect dialect) {
    this.dialect = dialect;
  }

  /** Takes the newest way to connect, since a password may have been changed. */
  void openWith(Opener newest) {
    opener = newest;
  }

  boolean isAvailable() {
    return opener != null && System.nanoTime() - retryAtNanos >= 0;
  }

  Connection get() throws SQLException {
    if (connection != null) {
      return connection;
    }
    try {
      Connection opened = requireNonNull(opener).open();
      connection = opened;
      opened.setAutoCommit(true);
      opened.setNetworkTimeout(Runnable::run, TIMEOUT_MILLIS);
      if (dialect.isMySql()) {
        try (Statement statement = opened.createStatement()) {
          statement.execute("SET SESSION lock_wait_timeout = 2");
        }
      }
      return opened;
    } catch (SQLException | RuntimeException e) {
      giveUp();
      throw e;
    }
  }

  /** Closes it, and does without for a while. Says whether it was open. */
  boolean giveUp() {
    boolean open = connection != null;
    close();
    retryAtNanos = System.nanoTime() + RETRY_NANOS;
    return open;
  }

  void close() {
    Connection closing = connection;
    connection = null;
    try {
      if (closing != null) {
        closing.close();
      }
    } catch (SQLException | RuntimeException e) {
      // It is of no more use either way.
    }
  }
}
