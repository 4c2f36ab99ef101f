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
import static dev.isowatch.verifier.internal.signals.SignalCodec.THIRD_FLAG;
import static dev.isowatch.verifier.internal.signals.SignalCodec.UNCHECKED;
import static dev.isowatch.verifier.internal.signals.SignalCodec.UNSUBSCRIBE;

import com.carrotsearch.hppc.LongIntHashMap;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationCodec;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.trace.internal.ColumnWriter;
import dev.isowatch.trace.internal.Wire;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.signals.Signal.Constraint;
import dev.isowatch.verifier.internal.versions.NamedRows;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes signals as {@link SignalCodec} describes. */
final class SignalWriter {
  private final SignalsRecord.Builder out = SignalsRecord.newBuilder();
  private final Map<String, Integer> texts = new HashMap<>();
  private final Map<UncheckedCause, Integer> causes = new HashMap<>();
  private final ColumnWriter numbers = new ColumnWriter();
  private final LongIntHashMap ids = new LongIntHashMap();
  private final List<Step> steps = new ArrayList<>();
  private final List<Operation> operations = new ArrayList<>();
  private long lastTime;

  void write(Signal signal) {
    if (signal instanceof Signal.Edge s) {
      number(
          EDGE
              | DEPENDENCIES.indexOf(s.kind()) << KIND_SHIFT
              | flags(s.certified(), s.adjacent(), false));
      id(s.from()).number(s.fromStep()).id(s.to()).number(s.toStep());
      text(s.table()).text(s.key());
    } else if (signal instanceof Signal.Subscribe s) {
      number(SUBSCRIBE | flags(s.certified(), s.adjacent(), false));
      id(s.channel()).id(s.reader()).number(s.step()).id(s.writesAfter()).number(s.columns());
    } else if (signal instanceof Signal.Notify s) {
      number(
          NOTIFY
              | DEPENDENCIES.indexOf(s.kind()) << KIND_SHIFT
              | flags(s.certified(), s.adjacent(), s.last()));
      id(s.channel()).id(s.writer()).number(s.step()).time(s.writeStart()).number(s.columns());
      text(s.table()).text(s.key());
    } else if (signal instanceof Signal.Unsubscribe s) {
      number(UNSUBSCRIBE).id(s.channel());
    } else if (signal instanceof Signal.Ended s) {
      ended(s);
    } else if (signal instanceof Signal.Proven s) {
      number(PROVEN).time(s.time()).id(s.transaction());
    } else if (signal instanceof Signal.Unchecked s) {
      number(UNCHECKED | flags(s.read(), false, false));
      time(s.time()).id(s.transaction()).number(s.step()).cause(s.cause());
    } else if (signal instanceof Signal.Counted s) {
      counted(s);
    } else if (signal instanceof Signal.Found s) {
      number(FOUND);
      out.addFindings(ByteString.copyFrom(s.finding().encode()));
    } else if (signal instanceof Constraint s) {
      number(CONSTRAINT)
          .time(s.time())
          .instant(s.before())
          .instant(s.after())
          .number(CAUSES.indexOf(s.cause()));
      operations.add(NamedRows.about(s.earlier(), s.table(), s.key()));
      operations.add(NamedRows.about(s.later(), s.table(), s.key()));
      text(s.table()).text(s.key());
    }
  }

  private void counted(Signal.Counted part) {
    number(SignalCodec.COUNTED | flags(part.whole(), part.sum() != null, false));
    time(part.time()).id(part.transaction()).number(part.step());
    operations.add(part.op());
    bounds(part.count());
    if (part.sum() != null) {
      bounds(part.sum());
    }
    number(part.certainKeys().size());
    part.certainKeys().forEach(this::text);
  }

  private void bounds(Signal.Counted.Bounds bounds) {
    text(bounds.low().toString()).text(bounds.high().toString());
    for (List<Signal> signals : List.of(bounds.ifLow(), bounds.ifHigh())) {
      number(signals.size());
      signals.forEach(this::write);
    }
  }

  private void ended(Signal.Ended ended) {
    TransactionPart part = ended.part();
    IsolationLevel level = part.level();
    boolean unknown = part.endFinish() == Long.MAX_VALUE;
    number(
        ENDED
            | OUTCOMES.indexOf(ended.outcome()) << KIND_SHIFT
            | flags(part.wrote(), unknown, false));
    id(ended.id()).number(Wire.code(level));
    time(part.begin()).time(part.finish()).number(part.weight());
    time(part.snapshotStart()).time(part.endStart());
    if (!unknown) {
      time(part.endFinish());
    }
    number(part.steps().size());
    steps.addAll(part.steps());
  }

  private static int flags(boolean first, boolean second, boolean third) {
    return (first ? FIRST_FLAG : 0) | (second ? SECOND_FLAG : 0) | (third ? THIRD_FLAG : 0);
  }

  SignalsRecord finish() {
    if (!steps.isEmpty()) {
      out.setSteps(UnsafeByteOperations.unsafeWrap(StepCodec.encodeSteps(steps)));
    }
    if (!operations.isEmpty()) {
      out.setOperations(ByteString.copyFrom(OperationCodec.encode(operations)));
    }
    ByteBuffer packedIds =
        ByteBuffer.allocate(Long.BYTES * ids.size()).order(ByteOrder.LITTLE_ENDIAN);
    for (var id : ids) {
      packedIds.putLong(Long.BYTES * id.value, id.key);
    }
    return out.setNumbers(UnsafeByteOperations.unsafeWrap(numbers.array(), 0, numbers.size()))
        .setIds(UnsafeByteOperations.unsafeWrap(packedIds.array()))
        .build();
  }

  private SignalWriter instant(Moment instant) {
    operations.add(instant.op().withRows(List.of(), List.of()));
    number(INSTANTS.indexOf(instant.kind())).id(instant.transaction()).number(instant.step());
    return time(instant.lo()).time(instant.hi()).flag(instant.unproven());
  }

  private SignalWriter number(long number) {
    numbers.signed(number);
    return this;
  }

  private SignalWriter flag(boolean flag) {
    return number(flag ? 1 : 0);
  }

  private SignalWriter time(long time) {
    long difference = time - lastTime;
    lastTime = time;
    return number(difference);
  }

  private SignalWriter id(long id) {
    int index = ids.getOrDefault(id, ids.size());
    if (index == ids.size()) {
      ids.put(id, index);
    }
    return number(index);
  }

  private void cause(UncheckedCause cause) {
    Integer index = causes.get(cause);
    if (index == null) {
      index = causes.size();
      causes.put(cause, index);
      out.addCauses(cause.toRecord());
    }
    out.addCauseIndexes(index);
  }

  private SignalWriter text(String text) {
    Integer index = texts.get(text);
    if (index == null) {
      index = texts.size();
      texts.put(text, index);
      out.addTexts(text);
    }
    return number(index);
  }
}
