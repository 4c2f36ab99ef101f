package dev.isowatch.node.tasks;

import dev.isowatch.proto.AbsenteeRecord;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepSink;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Stands between a shard's merge and its engine, and keeps evidence lost for the clients that may
 * be writing unseen. The merge alone would restore it as soon as it has stopped waiting for them.
 */
final class Absentees implements StepSink {
  private static final int MAX_CLIENTS = 4096;
  private static final long UNKNOWN = Long.MAX_VALUE;

  private final StepSink engine;

  /** For each client, oldest first, the time by which it had stopped writing. */
  private final Map<Long, Long> until = new LinkedHashMap<>();

  Absentees(StepSink engine, List<AbsenteeRecord> saved) {
    this.engine = engine;
    saved.forEach(each -> until.put(each.getClient(), each.getUntil()));
  }

  /** Keeps a client's evidence lost, once it is, until it has returned or is dismissed. */
  void await(long client) {
    until.put(client, UNKNOWN);
    if (until.size() > MAX_CLIENTS) {
      // The others keep reads unchecked.
      long oldest = until.keySet().iterator().next();
      until.remove(oldest);
      engine.evidenceRestored(oldest, Long.MIN_VALUE);
    }
  }

  /** Loses a client's evidence now, and awaits it. */
  void lose(long client) {
    engine.evidenceLost(client);
    await(client);
  }

  /** Leaves a client to the merge again, which restores it once it has caught up. */
  void returned(long client) {
    until.remove(client);
  }

  /** Says that a client, if it is awaited, wrote nothing after {@code time}. */
  void dismiss(long client, long time, long watermark) {
    until.replace(client, UNKNOWN, time);
    restoreUpTo(watermark);
  }

  List<Long> awaited() {
    return until.keySet().stream()
        .filter(client -> until.getOrDefault(client, 0L) == UNKNOWN)
        .toList();
  }

  List<AbsenteeRecord> save() {
    return until.entrySet().stream()
        .map(
            each ->
                AbsenteeRecord.newBuilder()
                    .setClient(each.getKey())
                    .setUntil(each.getValue())
                    .build())
        .toList();
  }

  private void restoreUpTo(long watermark) {
    for (var each = until.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Long, Long> absentee = each.next();
      if (absentee.getValue() != UNKNOWN && absentee.getValue() <= watermark) {
        engine.evidenceRestored(absentee.getKey(), watermark);
        each.remove();
      }
    }
  }

  @Override
  public void accept(Step step) {
    engine.accept(step);
  }

  @Override
  public void expect(List<Step> steps) {
    engine.expect(steps);
  }

  @Override
  public void advance(long watermark, long oldestOpen) {
    engine.advance(watermark, oldestOpen);
    restoreUpTo(watermark);
  }

  @Override
  public void evidenceLost(long client) {
    engine.evidenceLost(client);
  }

  @Override
  public void evidenceRestored(long client, long time) {
    if (!until.containsKey(client)) {
      engine.evidenceRestored(client, time);
    }
  }
}
