package dev.isowatch.workload.simulation.database;

import org.jspecify.annotations.Nullable;

/** How far the database got with a call, or with one step of it. */
public enum Result {
  DONE(null),
  /** It has more to do, and lets others run first. */
  PAUSED(null),
  /** It waits for another transaction, which will wake it. */
  WAITING(null),
  /** The statement is undone, and the transaction lives on. */
  DUPLICATE("duplicate key"),
  /** The same, for no fault of the statement. */
  CANCELLED("statement cancelled"),
  ABORTED("transaction aborted by a conflict");

  public final @Nullable String error;

  Result(@Nullable String error) {
    this.error = error;
  }
}
