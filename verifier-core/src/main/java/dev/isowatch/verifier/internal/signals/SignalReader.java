package dev.isowatch.verifier.internal.signals;

import static dev.isowatch.verifier.internal.signals.SignalCodec.CAUSES;
import static dev.isowatch.verifier.internal.signals.SignalCodec.CONSTRAINT;
import static dev.isowatch.verifier.internal.signals.SignalCodec.DEPENDENCIES;
import static dev.isowatch.verifier.internal.signals.SignalCodec.EDGE;
import static dev.isowatch.verifier.internal.signals.SignalCodec.ENDED;
import static dev.isowatch.verifier.internal.signals.SignalCodec.FIRST_FLAG;
import static dev.isowatch.verifier.internal.signals.SignalCodec.FOUND;
import static dev.isowatch.verifier.internal.signals.SignalCodec.INSTANTS;
import static dev.isowatch.verifier.internal.signals.SignalCodec.KIND_SHIFT;
import static dev.isowatch.verifier.internal.signals.SignalCodec.NOTIFY;
import static dev.isowatch.verifier.internal.signals.SignalCodec.OUTCOMES;
import static dev.isowatch.verifier.internal.signals.SignalCodec.PROVEN;
import static dev.isowatch.verifier.internal.signals.SignalCodec.SECOND_FLAG;
import static dev.isowatch.verifier.internal.signals.SignalCodec.SUBSCRIBE;
import static dev.isowatch.verifier.internal.signals.SignalCodec.TAG_BITS;
import static dev.isowatch.verifier.internal.signals.SignalCodec.THIRD_FLAG;
import static dev.isowatch.verifier.internal.signals.SignalCodec.UNCHECKED;
import static dev.isowatch.verifier.internal.signals.SignalCodec.UNSUBSCRIBE;

import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationCodec;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.internal.ColumnReader;
import dev.isowatch.trace.internal.Wire;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import java.math.BigDecimal;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Reads what a {@link SignalWriter} wrote. */
final class SignalReader {
  private final SignalsRecord in;
  private final EncodedSteps evidence;
  private final List<Operation> operations;
  private final ColumnReader numbers;
  private final long[] ids;
  private final String[] texts;
  private final List<UncheckedCause> causes;
  private int unchecked;
  private int step;
  private int operation;
  private int finding;
  private long lastTime;

  SignalReader(SignalsRecord in) {
    this.in = in;
    numbers = new ColumnReader(in.getNumbers().toByteArray(), 0, in.getNumbers().size());
    if (in.getIds().size() % Long.BYTES != 0) {
      throw new IllegalArgumentException("an id is cut short");
    }
    ids = new long[in.getIds().size() / Long.BYTES];
    in.getIds().asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().get(ids);
    texts = in.getTextsList().toArray(new String[0]);
    causes = in.getCausesList().stream().map(UncheckedCause::of).toList();
    evidence = new EncodedSteps(in.getSteps().toByteArray());
    operations =
        in.getOperations().isEmpty()
            ? List.of()
            : OperationCodec.decode(in.getOperations().toByteArray());
  }

  List<Signal> readAll() {
    List<Signal> signals = new ArrayList<>(in.getNumbers().size() / 8);
    while (numbers.remaining() > 0) {
      signals.add(read());
    }
    evidence.requireSize(step);
    return signals;
  }

  private Signal read() {
    int head = number();
    int tag = head & TAG_BITS;
    int kind = head >> KIND_SHIFT;
    boolean first = (head & FIRST_FLAG) != 0;
    boolean second = (head & SECOND_FLAG) != 0;
    boolean third = (head & THIRD_FLAG) != 0;
    return switch (tag) {
      case EDGE ->
          new Signal.Edge(
              DEPENDENCIES.get(kind),
              id(),
              number(),
              id(),
              number(),
              first,
              second,
              text(),
              text());
      case SUBSCRIBE -> new Signal.Subscribe(id(), id(), number(), id(), bits(), first, second);
      case NOTIFY ->
          new Signal.Notify(
              id(),
              DEPENDENCIES.get(kind),
              id(),
              number(),
              time(),
              bits(),
              first,
              second,
              third,
              text(),
              text());
      case UNSUBSCRIBE -> new Signal.Unsubscribe(id());
      case ENDED -> new Signal.Ended(id(), OUTCOMES.get(kind), part(first, second));
      case PROVEN -> new Signal.Proven(time(), id());
      case UNCHECKED -> new Signal.Unchecked(time(), id(), number(), first, cause());
      case SignalCodec.COUNTED ->
          new Signal.Counted(
              time(),
              id(),
              number(),
              operation(),
              first,
              bounds(),
              second ? bounds() : null,
              list(this::text));
      case FOUND -> new Signal.Found(Finding.decode(in.getFindings(finding++).toByteArray()));
      case CONSTRAINT ->
          new Constraint(
              time(),
              instant(),
              instant(),
              CAUSES.get(number()),
              operation(),
              operation(),
              text(),
              text());
      default -> throw new IllegalArgumentException("unknown tag " + tag);
    };
  }

  private Signal.Counted.Bounds bounds() {
    return new Signal.Counted.Bounds(
        new BigDecimal(text()), new BigDecimal(text()), list(this::read), list(this::read));
  }

  private <T> List<T> list(Supplier<T> next) {
    List<T> items = new ArrayList<>();
    for (int left = number(); left > 0; left--) {
      items.add(next.get());
    }
    return items;
  }

  private Moment instant() {
    return new Moment(INSTANTS.get(number()), id(), number(), time(), time(), flag(), operation());
  }

  private TransactionPart part(boolean wrote, boolean unknown) {

    return new TransactionPart(
        Wire.level(number()),
        time(),
        time(),
        number(),
        wrote,
        time(),
        time(),
        unknown ? Long.MAX_VALUE : time(),
        steps(number()));
  }

  private Supplier<List<Step>> steps(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("a transaction has no steps");
    }
    step += count;
    return evidence.slice(step - count, step);
  }

  private UncheckedCause cause() {
    return causes.isEmpty()
        ? UncheckedCause.of(UncheckedCause.Kind.UNEXPLAINED)
        : causes.get(in.getCauseIndexes(unchecked++));
  }

  private Operation operation() {
    return operations.get(operation++);
  }

  private long bits() {
    return numbers.signed();
  }

  private int number() {
    return (int) bits();
  }

  private boolean flag() {
    return number() != 0;
  }

  private long time() {
    lastTime += bits();
    return lastTime;
  }

  private long id() {
    return ids[number()];
  }

  private String text() {
    return texts[number()];
  }
}
