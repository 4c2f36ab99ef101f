package dev.isowatch.tracer.internal.server;

import java.sql.SQLException;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The error with which a query of the tracer's found the connection dead. The application's own
 * statement would have got it, and its pool or its retry loop may depend on that.
 */
public final class Disconnection {
  /** What the drivers say of a connection or a statement that they have already closed. */
  private static final Set<String> ALREADY_CLOSED = Set.of("08000", "08003", "S1009");

  private @Nullable SQLException unreported;
  private boolean reported;

  /**
   * Whether the application's last statement found the connection dead, so that asking is in vain.
   */
  public boolean isReported() {
    return reported;
  }

  /** Notes that a statement has succeeded, as it can after a driver has connected again. */
  public void clear() {
    unreported = null;
    reported = false;
  }

  /** Notes the failure of one of the tracer's queries. */
  public void note(Exception failure) {
    if (unreported == null && failure instanceof SQLException sql) {
      String state = state(sql);
      boolean lost = state.startsWith("08") || state.startsWith("57P");
      unreported = lost && !state.equals("08003") ? sql : null;
    }
  }

  /** The error that the application should get in place of this one. */
  public SQLException inPlaceOf(SQLException failure) {
    SQLException first = unreported;
    unreported = null;
    // MySQL's driver also answers 08003 to a commit in autocommit mode.
    reported |= state(failure).startsWith("08") && !state(failure).equals("08003");
    return first != null && ALREADY_CLOSED.contains(state(failure)) ? first : failure;
  }

  private static String state(SQLException failure) {
    return Objects.requireNonNullElse(failure.getSQLState(), "");
  }
}
