package dev.isowatch.verifier.internal.signals;

import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.verifier.internal.encoding.Stored;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.Collection;
import java.util.List;

/**
 * Packs signals into a {@code SignalsRecord}. Each is a head, which holds its tag, its flags and
 * its kind or outcome, and then its other fields in the order of its record. The tags and the lists
 * of constants below are the format: add only at their ends.
 */
public final class SignalCodec {
  static final int EDGE = 0;
  static final int SUBSCRIBE = 1;
  static final int NOTIFY = 2;
  static final int UNSUBSCRIBE = 3;
  static final int ENDED = 4;
  static final int PROVEN = 5;
  static final int UNCHECKED = 6;
  static final int FOUND = 7;
  static final int CONSTRAINT = 8;
  static final int COUNTED = 9;

  static final int TAG_BITS = 15;
  static final int FIRST_FLAG = 1 << 4;
  static final int SECOND_FLAG = 1 << 5;
  static final int THIRD_FLAG = 1 << 6;
  static final int KIND_SHIFT = 7;

  static final List<Dependency> DEPENDENCIES =
      List.of(
          Dependency.WW,
          Dependency.WR,
          Dependency.PREDICATE_WR,
          Dependency.RW,
          Dependency.PREDICATE_RW);
  static final List<Transaction.Outcome> OUTCOMES =
      List.of(
          Transaction.Outcome.COMMITTED, Transaction.Outcome.ABORTED, Transaction.Outcome.UNKNOWN);
  static final List<Moment.Kind> INSTANTS =
      List.of(
          Moment.Kind.COMMIT,
          Moment.Kind.SNAPSHOT,
          Moment.Kind.START,
          Moment.Kind.FINISH,
          Moment.Kind.SERIAL);
  static final List<Constraint.Cause> CAUSES =
      List.of(
          Constraint.Cause.SEEN,
          Constraint.Cause.UNSEEN,
          Constraint.Cause.OVERWRITTEN,
          Constraint.Cause.LOCK_PASSED_ON,
          Constraint.Cause.FIRST_UPDATER,
          Constraint.Cause.NEXT_STATEMENT);

  private SignalCodec() {}

  public static SignalsRecord encode(Collection<? extends Signal> signals) {
    SignalWriter writer = new SignalWriter();
    signals.forEach(writer::write);
    return writer.finish();
  }

  public static List<Signal> decode(SignalsRecord stored) {
    try {
      return new SignalReader(stored).readAll();
    } catch (IndexOutOfBoundsException | IllegalArgumentException e) {
      throw Stored.damaged("list of edges", e);
    }
  }
}
