package dev.isowatch.verifier;

import com.carrotsearch.hppc.LongIntHashMap;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationCodec;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Signal.Constraint;
import dev.isowatch.verifier.Signal.Dependency;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Packs signals into a {@code SignalsRecord}. Each is a head, which holds its tag, its flags and
 * its kind or outcome, and then its other fields in the order of its record. The tags and the lists
 * of constants below are the format: add only at their ends.
 */
final class SignalCodec {
  private static final int EDGE = 0;
  private static final int SUBSCRIBE = 1;
  private static final int FIRE = 2;
  private static final int DIVERT = 3;
  private static final int ENDED = 4;
  private static final int PROVEN = 5;
  private static final int UNCHECKED = 6;
  private static final int FOUND = 7;
  private static final int CONSTRAINT = 8;

  private static final int TAG_BITS = 15;
  private static final int FIRST_FLAG = 1 << 4;
  private static final int SECOND_FLAG = 1 << 5;
  private static final int THIRD_FLAG = 1 << 6;
  private static final int KIND_SHIFT = 7;

  private static final List<IsolationLevel> LEVELS =
      List.of(
          IsolationLevel.READ_UNCOMMITTED,
          IsolationLevel.READ_COMMITTED,
          IsolationLevel.READ_COMMITTED_SNAPSHOT,
          IsolationLevel.REPEATABLE_READ,
          IsolationLevel.SNAPSHOT,
          IsolationLevel.SERIALIZABLE);

  private static final List<Dependency> DEPENDENCIES =
      List.of(
          Dependency.WW,
          Dependency.WR,
          Dependency.PREDICATE_WR,
          Dependency.RW,
          Dependency.PREDICATE_RW);
  private static final List<Transaction.Outcome> OUTCOMES =
      List.of(
          Transaction.Outcome.COMMITTED, Transaction.Outcome.ABORTED, Transaction.Outcome.UNKNOWN);
  private static final List<Instant.Kind> INSTANTS =
      List.of(
          Instant.Kind.COMMIT,
          Instant.Kind.SNAPSHOT,
          Instant.Kind.START,
          Instant.Kind.FINISH,
          Instant.Kind.SERIAL);
  private static final List<Constraint.Cause> CAUSES =
      List.of(
          Constraint.Cause.SEEN,
          Constraint.Cause.UNSEEN,
          Constraint.Cause.OVERWRITTEN,
          Constraint.Cause.LOCK_PASSED_ON,
          Constraint.Cause.FIRST_UPDATER,
          Constraint.Cause.NEXT_STATEMENT);

  private SignalCodec() {}

  static SignalsRecord encode(Collection<? extends Signal> signals) {
    Writer writer = new Writer();
    signals.forEach(writer::write);
    return writer.finish();
  }

  static List<Signal> decode(SignalsRecord stored) {
    try {
      Reader reader = new Reader(stored);
      List<Signal> signals = new ArrayList<>(stored.getNumbers().size() / 8);
      while (reader.numbers.hasNext()) {
        signals.add(reader.read());
      }
      reader.evidence.requireSize(reader.step);
      return signals;
    } catch (IndexOutOfBoundsException | IllegalArgumentException e) {
      throw Stored.damaged("list of edges", e);
    }
  }

  private static final class Writer {
    private final SignalsRecord.Builder out = SignalsRecord.newBuilder();
    private final Map<String, Integer> texts = new HashMap<>();
    private final Varints numbers = new Varints();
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
      } else if (signal instanceof Signal.Fire s) {
        number(
            FIRE
                | DEPENDENCIES.indexOf(s.kind()) << KIND_SHIFT
                | flags(s.certified(), s.adjacent(), s.last()));
        id(s.channel()).id(s.writer()).number(s.step()).time(s.writeStart()).number(s.columns());
        text(s.table()).text(s.key());
      } else if (signal instanceof Signal.Divert s) {
        number(DIVERT).id(s.channel());
      } else if (signal instanceof Signal.Ended s) {
        ended(s);
      } else if (signal instanceof Signal.Proven s) {
        number(PROVEN).time(s.time()).id(s.transaction());
      } else if (signal instanceof Signal.Unchecked s) {
        number(UNCHECKED).time(s.time()).id(s.transaction()).number(s.step());
      } else if (signal instanceof Signal.Found s) {
        number(FOUND);
        out.addFindings(ByteString.copyFrom(s.finding().encode()));
      } else if (signal instanceof Constraint s) {
        number(CONSTRAINT)
            .time(s.time())
            .instant(s.before())
            .instant(s.after())
            .number(CAUSES.indexOf(s.cause()));
        operations.add(Wording.about(s.earlier(), s.table(), s.key()));
        operations.add(Wording.about(s.later(), s.table(), s.key()));
        text(s.table()).text(s.key());
      }
    }

    private void ended(Signal.Ended ended) {
      Part part = ended.part();
      IsolationLevel level = part.level();
      boolean unknown = part.endFinish() == Long.MAX_VALUE;
      number(
          ENDED
              | OUTCOMES.indexOf(ended.outcome()) << KIND_SHIFT
              | flags(part.wrote(), unknown, false));
      id(ended.id()).number(level == null ? 0 : 1 + LEVELS.indexOf(level));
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
      return out.setNumbers(numbers.written())
          .setIds(UnsafeByteOperations.unsafeWrap(packedIds.array()))
          .build();
    }

    private Writer instant(Instant instant) {
      operations.add(instant.op().withRows(List.of(), List.of()));
      number(INSTANTS.indexOf(instant.kind())).id(instant.transaction()).number(instant.step());
      return time(instant.lo()).time(instant.hi()).flag(instant.unproven());
    }

    private Writer number(long number) {
      numbers.add(number);
      return this;
    }

    private Writer flag(boolean flag) {
      return number(flag ? 1 : 0);
    }

    private Writer time(long time) {
      long difference = time - lastTime;
      lastTime = time;
      return number(difference);
    }

    private Writer id(long id) {
      int index = ids.getOrDefault(id, ids.size());
      if (index == ids.size()) {
        ids.put(id, index);
      }
      return number(index);
    }

    private Writer text(String text) {
      Integer index = texts.get(text);
      if (index == null) {
        index = texts.size();
        texts.put(text, index);
        out.addTexts(text);
      }
      return number(index);
    }
  }

  private static final class Reader {
    private final SignalsRecord in;
    private final Evidence evidence;
    private final List<Operation> operations;
    private final Varints numbers;
    private final long[] ids;
    private final String[] texts;
    private int step;
    private int operation;
    private int finding;
    private long lastTime;

    Reader(SignalsRecord in) {
      this.in = in;
      numbers = new Varints(in.getNumbers());
      ids = new long[in.getIds().size() / Long.BYTES];
      in.getIds().asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().get(ids);
      texts = in.getTextsList().toArray(new String[0]);
      evidence = new Evidence(in.getSteps().toByteArray());
      operations =
          in.getOperations().isEmpty()
              ? List.of()
              : OperationCodec.decode(in.getOperations().toByteArray());
    }

    Signal read() {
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
        case FIRE ->
            new Signal.Fire(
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
        case DIVERT -> new Signal.Divert(id());
        case ENDED -> new Signal.Ended(id(), OUTCOMES.get(kind), part(first, second));
        case PROVEN -> new Signal.Proven(time(), id());
        case UNCHECKED -> new Signal.Unchecked(time(), id(), number());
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

    private Instant instant() {
      return new Instant(
          INSTANTS.get(number()), id(), number(), time(), time(), flag(), operation());
    }

    private Part part(boolean wrote, boolean unknown) {
      int level = number();
      return new Part(
          level == 0 ? null : LEVELS.get(level - 1),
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

    private Operation operation() {
      return operations.get(operation++);
    }

    private long bits() {
      return numbers.next();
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
}
