package dev.isowatch.probe;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A connection and the one thread that uses it, so that no call to a database can hang a probe. */
final class Worker {
  private final ExecutorService thread = Executors.newSingleThreadExecutor(Worker::daemon);
  private final Duration patience;
  private volatile @Nullable Connection connection;
  private volatile String session = "";

  Worker(Duration patience) {
    this.patience = patience;
  }

  private static Thread daemon(Runnable task) {
    Thread daemon = new Thread(task, "isowatch-probe");
    daemon.setDaemon(true);
    return daemon;
  }

  /** Runs a call that may itself never return, such as a cancel, and does not wait for it. */
  static void detach(AutoCloseable call) {
    daemon(() -> quietly(call)).start();
  }

  private static void quietly(AutoCloseable call) {
    try {
      call.close();
    } catch (Exception | AbstractMethodError alreadyBroken) {
      // The connection is being given up, so there is nothing more to try.
    }
  }

  /** The server's own lock timeout is set just beyond the runner's, where a session can set it. */
  void connect(Callable<Connection> connector, Dialect dialect, Duration timeout) {
    call(
        "reach the database",
        () -> {
          connection = connector.call();
          if (!dialect.lockTimeout.isEmpty()) {
            execute(String.format(Locale.ROOT, dialect.lockTimeout, timeout.toSeconds() + 2));
          }
          session = dialect.sessionQuery.isEmpty() ? "" : query(dialect.sessionQuery).get(0).get(0);
          return true;
        });
  }

  /** What the lock view calls it. */
  String session() {
    return session;
  }

  /** Only for its own thread. */
  Connection connection() {
    return requireNonNull(connection);
  }

  /** The same, for a wrapper whose close must leave it open for the next run. */
  Connection borrowed() {
    Connection real = connection();
    return (Connection)
        Proxy.newProxyInstance(
            Worker.class.getClassLoader(),
            new Class<?>[] {Connection.class},
            (proxy, method, arguments) -> {
              try {
                return method.getName().equals("close") ? null : method.invoke(real, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  void execute(String sql) throws SQLException {
    try (Statement statement = connection().createStatement()) {
      statement.execute(sql);
    }
  }

  List<List<String>> query(String sql) throws SQLException {
    try (Statement statement = connection().createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      return Lane.read(rows, Integer.MAX_VALUE);
    }
  }

  <T> Future<T> submit(Callable<T> work) {
    try {
      return thread.submit(work);
    } catch (RejectedExecutionException e) {
      throw new ProbeException("stopped", e);
    }
  }

  /** Runs work on its thread. Failures say "cannot " and the purpose. */
  <T> T call(String purpose, Callable<T> work) {
    return await(purpose, submit(work));
  }

  <T> T await(String purpose, Future<T> work) {
    try {
      return work.get(patience.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new ProbeException(
          "cannot " + purpose + ": " + (cause instanceof SQLException ? cause.getMessage() : cause),
          cause);
    } catch (TimeoutException e) {
      throw new ProbeException(
          "cannot " + purpose + ": no answer in " + patience.toSeconds() + " s", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ProbeException("interrupted", e);
    }
  }

  /** Rolls back and closes once its thread is free. Nothing more can be submitted. */
  synchronized void close() {
    if (!thread.isShutdown()) {
      thread.execute(
          () -> {
            Connection open = connection;
            if (open != null) {
              quietly(open::rollback);
              quietly(open);
            }
          });
      thread.shutdown();
    }
  }

  /**
   * After {@link #close}: cuts the connection if it has not closed by a time of {@link
   * System#nanoTime}.
   */
  void abortAt(long deadline) {
    try {
      if (thread.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
        return;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Connection open = connection;
    if (open != null) {
      detach(() -> open.abort(Runnable::run));
    }
  }
}
