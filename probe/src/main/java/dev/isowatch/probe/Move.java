package dev.isowatch.probe;

import java.sql.SQLException;

/**
 * One step of a schedule.
 *
 * @param transaction names the connection that takes it
 */
public record Move(int transaction, Kind kind, Action action) {
  /** What the runner must know of a move. */
  public enum Kind {
    STATEMENT,
    /** A statement whose result later moves use, so that even an asynchronous run awaits it. */
    BINDING,
    /** A commit or a rollback. */
    END
  }

  /** Does the work, on the connection's own thread, and returns its result in words. */
  @FunctionalInterface
  public interface Action {
    String run(Lane lane) throws SQLException;
  }

  public static Move commit(int transaction) {
    return new Move(
        transaction,
        Kind.END,
        lane -> {
          lane.commit();
          return "";
        });
  }

  public static Move rollback(int transaction) {
    return new Move(
        transaction,
        Kind.END,
        lane -> {
          lane.rollback();
          return "";
        });
  }
}
