package dev.isowatch.tracer.internal.server;

import dev.isowatch.trace.IsolationLevel;
import org.jspecify.annotations.Nullable;

/** The isolation level of one connection's current or next transaction. Null stands for unknown. */
public final class Levels {
  private @Nullable IsolationLevel session;
  private @Nullable IsolationLevel own;

  /** The transaction has a level of its own: it has begun, or one was set for it alone. */
  private boolean hasOwn;

  public @Nullable IsolationLevel current() {
    return hasOwn ? own : session;
  }

  /** Sets what later transactions get. */
  public void setSession(@Nullable IsolationLevel level) {
    session = level;
  }

  /** Sets the level of the current or the next transaction alone. */
  public void setOwn(@Nullable IsolationLevel level) {
    own = level;
    hasOwn = true;
  }

  /** A transaction keeps the level that it began with. */
  public void begin() {
    setOwn(current());
  }

  /** The next transaction gets the session's level. */
  public void reset() {
    hasOwn = false;
  }

  /** The server may have gone back to the session's level, or may have kept the last one's. */
  public void mayReset() {
    if (hasOwn && own != session) {
      own = null;
    } else {
      reset();
    }
  }
}
