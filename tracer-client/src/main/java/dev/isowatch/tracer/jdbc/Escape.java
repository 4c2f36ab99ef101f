package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Session;
import org.jspecify.annotations.Nullable;

/**
 * The time in which an application holds the real driver's objects, and so may write unseen. The
 * trace shows it as DDL in a transaction of its own, which leaves every table unchecked meanwhile.
 */
final class Escape {
  private final Recorder recorder;
  private final TransactionLog log;
  private @Nullable Session open;
  private boolean lasting;

  Escape(Recorder recorder, TransactionLog log) {
    this.recorder = recorder;
    this.log = log;
  }

  /** Begins one that ends with the transaction, or with {@code untilClosed} with the connection. */
  void begin(boolean untilClosed) {
    lasting |= untilClosed;
    if (open == null) {
      recorder.unfollowed("(unwrap)", "the application used the driver's own objects");
      open();
    }
  }

  /** A lasting one is renewed, as the verifier would in the end give up on a single long one. */
  void transactionEnded() {
    Session ending = open;
    if (ending != null) {
      open = null;
      if (lasting) {
        open();
      }
      record(ending, OperationType.COMMIT);
      ending.close();
    }
  }

  void connectionClosing() {
    lasting = false;
  }

  private void open() {
    open = recorder.session();
    record(open, OperationType.DDL);
  }

  private void record(Session aside, OperationType type) {
    long time = aside.begin();
    aside.record(
        Operation.builder(
                aside.name(), aside.name(), aside.name() + "." + type, type, time, aside.now())
            .level(log.level())
            .sql("(unwrap)")
            .build());
    aside.release();
  }
}
