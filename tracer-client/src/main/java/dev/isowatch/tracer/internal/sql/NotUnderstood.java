package dev.isowatch.tracer.internal.sql;

import dev.isowatch.trace.internal.Unfollowed;

/** A statement has a part that the tracer does not wholly understand. It has no stack trace. */
public final class NotUnderstood extends Exception {
  private static final long serialVersionUID = 1;

  private final Unfollowed why;

  public NotUnderstood(Unfollowed why) {
    super(why.code(), null, false, false);
    this.why = why;
  }

  public Unfollowed why() {
    return why;
  }
}
