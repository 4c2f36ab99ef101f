package dev.isowatch.partitioner;

import dev.isowatch.partitioner.LocalBuffer.Status;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepSink;
import dev.isowatch.trace.TraceFormatException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.apiguardian.api.API;

/**
 * Merges the batches that one shard gets from its clients, and gives the steps to a sink in the
 * order of start, client and arrival. Deterministic; not thread-safe.
 *
 * <p>The sink may hear of lost evidence more than once for a client before it is restored; one
 * restoration covers them all. A silent client makes the others' steps pile up, so the caller
 * bounds {@link #bufferedSteps} by calling {@link #expire} for those {@link #holdingBack}.
 *
 * <p>This is the two-level pipeline of the Leopard paper. Each client has a local buffer. The heap
 * holds only the first run of each, and the next is fetched when that one is used up, so a slow
 * client never makes the heap grow. The root's steps go out together, as far as they precede the
 * runner-up. An open client with nothing buffered stands in the heap at its watermark and stops the
 * merge when it is the root, which also settles ties at the watermark.
 */
@API(status = API.Status.STABLE)
public final class BatchMerge {
  private static final int EXPECTED_STEPS = 64;

  private final StepSink sink;
  private final MergeState state;
  private final PriorityQueue<LocalBuffer> heap =
      new PriorityQueue<>(
          Comparator.comparingLong(LocalBuffer::nextTime).thenComparingLong(each -> each.client));

  public BatchMerge(StepSink sink) {
    this(sink, new MergeState());
  }

  private BatchMerge(StepSink sink, MergeState state) {
    this.sink = sink;
    this.state = state;
    state.clients.values().stream().filter(LocalBuffer::takesPart).forEach(heap::add);
  }

  /**
   * Continues from a {@link #checkpoint}, with a sink that is as it was then.
   *
   * @throws TraceFormatException if the bytes are damaged or of a newer format
   */
  public static BatchMerge restore(byte[] checkpoint, StepSink sink) {
    return new BatchMerge(sink, MergeState.decode(checkpoint));
  }

  public byte[] checkpoint() {
    return state.encode();
  }

  /** Takes a batch and dispatches all that it sets free. It keeps the batch's list of steps. */
  public void accept(StepBatch batch) {
    if (isRepeat(batch)) {
      return;
    }
    LocalBuffer buffer = state.clients.get(batch.client());
    long expected = nextSequence(batch.client());
    if (state.clock == null) {
      state.clock = batch.clock();
    }
    boolean stranger = buffer == null;
    if (buffer == null) {
      buffer = new LocalBuffer(batch.client());
      state.retired.remove(batch.client());
      state.clients.put(batch.client(), buffer);
    } else {
      heap.remove(buffer);
    }
    boolean closing = batch.kind() == StepBatch.Kind.CLOSE;
    buffer.nextSequence = closing ? Long.MAX_VALUE : batch.sequence() + 1;
    if (buffer.status == Status.OTHER_CLOCK || !batch.clock().equals(state.clock)) {
      buffer.addOtherClock(state.watermark);
      if (closing) {
        buffer.giveUp(Status.CLOSED, state.watermark, state.greatestWatermark);
      }
    } else if (stranger && isHello(batch)) {
      buffer.greet(batch);
      state.greatestWatermark = Math.max(state.greatestWatermark, buffer.watermark);
      heap.add(buffer);
      // A HELLO frees nothing, and advancing to it would make an earlier client's HELLO late.
      return;
    } else {
      buffer.add(batch, stranger || batch.sequence() > expected, state.watermark, state.oldestOpen);
      state.greatestWatermark = Math.max(state.greatestWatermark, buffer.watermark);
    }
    putBack(buffer);
    dispatch();
  }

  /** Whether {@link #accept} would ignore the batch, as one that its client is past. */
  public boolean isRepeat(StepBatch batch) {
    LocalBuffer buffer = state.clients.get(batch.client());
    return batch.sequence() < nextSequence(batch.client())
        || (buffer != null && buffer.status == Status.CLOSED);
  }

  private long nextSequence(long client) {
    LocalBuffer buffer = state.clients.get(client);
    return buffer != null ? buffer.nextSequence : state.retired.getOrDefault(client, 0L);
  }

  /**
   * Drops all that is buffered and forgets every client, without a word to the sink. The caller
   * must tell it that their evidence is lost. One that speaks again is taken as after a gap.
   *
   * @return those clients, ascending
   */
  public List<Long> abandon() {
    List<Long> clients = List.copyOf(state.clients.keySet());
    List.copyOf(state.clients.values()).forEach(state::retire);
    heap.clear();
    return clients;
  }

  /** Moves to the greatest watermark if no client holds it back, as after {@link #abandon}. */
  public void catchUp() {
    if (heap.isEmpty()) {
      dispatch();
    }
  }

  /**
   * Stops waiting for a client until it speaks again, and counts its evidence as lost. Does nothing
   * unless it is one of the {@link #openClients}.
   */
  public void expire(long client) {
    LocalBuffer buffer = state.clients.get(client);
    if (buffer != null && isOpen(buffer)) {
      heap.remove(buffer);
      buffer.giveUp(Status.EXPIRED, state.watermark, state.greatestWatermark);
      putBack(buffer);
      dispatch();
    }
  }

  /** The last watermark given to the sink, or {@code Long.MIN_VALUE} before the first. */
  public long watermark() {
    return state.watermark;
  }

  /** The greatest watermark that any client has announced. */
  public long greatestWatermark() {
    return state.greatestWatermark;
  }

  /** How many steps wait for a slower client. */
  public long bufferedSteps() {
    long steps = 0;
    for (LocalBuffer buffer : heap) {
      for (Run run : buffer.runs) {
        steps += run.stepsLeft();
      }
    }
    return steps;
  }

  /** The clients that have neither closed nor expired, ascending. Each needs a lease. */
  public List<Long> openClients() {
    return state.clients.values().stream()
        .filter(BatchMerge::isOpen)
        .map(buffer -> buffer.client)
        .toList();
  }

  /** The open clients with the lowest watermark, ascending: those to fetch from next. */
  public List<Long> holdingBack() {
    List<Long> slowest = new ArrayList<>();
    long lowest = Long.MAX_VALUE;
    for (LocalBuffer buffer : state.clients.values()) {
      if (buffer.status == Status.OPEN && buffer.watermark <= lowest) {
        if (buffer.watermark < lowest) {
          slowest.clear();
          lowest = buffer.watermark;
        }
        slowest.add(buffer.client);
      }
    }
    return slowest;
  }

  private static boolean isOpen(LocalBuffer buffer) {
    return buffer.status == Status.OPEN || buffer.status == Status.OTHER_CLOCK;
  }

  private static boolean isHello(StepBatch batch) {
    return batch.kind() == StepBatch.Kind.HELLO && batch.sequence() == 0 && batch.steps().isEmpty();
  }

  private void putBack(LocalBuffer buffer) {
    if (buffer.takesPart()) {
      heap.add(buffer);
    } else if (!isOpen(buffer)) {
      state.retire(buffer);
    }
  }

  private void dispatch() {
    while (!heap.isEmpty() && !heap.element().runs.isEmpty()) {
      LocalBuffer buffer = heap.remove();
      Run run = buffer.runs.getFirst();
      if (run.stepsLeft() > 0) {
        dispatchSteps(buffer.client, run);
        heap.add(buffer);
      } else {
        buffer.runs.removeFirst();
        buffer.oldestOpen = run.oldestOpen;
        putBack(buffer);
        dispatchEvent(buffer.client, run);
      }
    }
    advance(heap.isEmpty() ? state.greatestWatermark : heap.element().nextTime());
  }

  /** Dispatches the run's steps as far as they precede all that other clients may still send. */
  private void dispatchSteps(long client, Run run) {
    LocalBuffer runnerUp = heap.peek();
    long latest = Long.MAX_VALUE;
    if (runnerUp != null) {
      // This cannot underflow: a client that loses ties is the root only with an earlier time.
      latest = runnerUp.nextTime() - (client < runnerUp.client ? 0 : 1);
    }
    List<Step> steps = run.steps;
    int size = steps.size();
    int at = run.position;
    do {
      if (at % EXPECTED_STEPS == 0) {
        sink.expect(steps.subList(at, Math.min(size, at + EXPECTED_STEPS)));
      }
      sink.accept(steps.get(at++));
    } while (at < size && (run.time <= latest || steps.get(at).operation().start() <= latest));
    run.position = at;
  }

  private void dispatchEvent(long client, Run run) {
    // After each batch too, so that the sink can collect garbage while a backlog drains.
    if (run.event != Run.Event.BATCH_END || !run.steps.isEmpty()) {
      advance(run.time);
    }
    if (run.event == Run.Event.EVIDENCE_LOST) {
      sink.evidenceLost(client);
    } else if (run.event == Run.Event.EVIDENCE_RESTORED) {
      sink.evidenceRestored(client, Math.max(run.time, state.watermark));
    }
  }

  private void advance(long time) {
    long watermark = Math.max(time, state.watermark);
    long oldestOpen = watermark;
    for (LocalBuffer buffer : heap) {
      oldestOpen = Math.min(oldestOpen, buffer.oldestOpen);
    }
    oldestOpen = Math.max(oldestOpen, state.oldestOpen);
    if (watermark != state.watermark || oldestOpen != state.oldestOpen) {
      state.watermark = watermark;
      state.oldestOpen = oldestOpen;
      sink.advance(watermark, oldestOpen);
    }
  }
}
