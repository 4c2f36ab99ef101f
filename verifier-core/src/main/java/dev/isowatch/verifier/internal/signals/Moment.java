package dev.isowatch.verifier.internal.signals;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.versions.Author;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Window;

/**
 * Something that happened at one unknown instant from {@code lo} to {@code hi}.
 *
 * @param step the statement that it belongs to, or {@link #WHOLE_TRANSACTION}
 * @param unproven what is said of it counts only once a read proves that its transaction committed
 * @param op an operation to cite for it
 */
public record Moment(
    Kind kind, long transaction, int step, long lo, long hi, boolean unproven, Operation op) {
  public static final int WHOLE_TRANSACTION = -1;

  public enum Kind {
    COMMIT,
    SNAPSHOT,
    /** The earliest that a statement can have looked at a row. */
    START,
    /** The latest that a statement can have looked at a row, or locked it. */
    FINISH,
    /** The point at which a strictly serializable transaction takes effect as a whole. */
    SERIAL
  }

  public record Key(Kind kind, long transaction, int step, long lo) {}

  public Key key() {
    return new Key(kind, transaction, step, lo);
  }

  public static Moment commit(Version version) {
    Author author = requireNonNull(version.author);
    Operation end = author.end();
    long hi = end.outcomeUnknown() ? Long.MAX_VALUE : end.finish();
    return new Moment(
        Kind.COMMIT, author.id(), WHOLE_TRANSACTION, end.start(), hi, version.unproven, end);
  }

  public static Moment snapshot(Window window, long transaction, Step step, boolean unproven) {
    int index = window.kind() == Window.Kind.TRANSACTION ? WHOLE_TRANSACTION : step.index();
    return new Moment(
        Kind.SNAPSHOT, transaction, index, window.lo(), window.hi(), unproven, step.operation());
  }

  /** A known time. */
  public static Moment fixed(Kind kind, long time, long transaction, int step, Operation op) {
    return new Moment(kind, transaction, step, time, time, false, op);
  }
}
