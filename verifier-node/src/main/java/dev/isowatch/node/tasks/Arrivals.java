package dev.isowatch.node.tasks;

import dev.isowatch.proto.ArrivalRecord;
import dev.isowatch.proto.ShardProgressRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * When the steps that wait for the watermark reached the broker. It turns trace time, which may be
 * a counter, into an age.
 *
 * <p>Each shard has a mark a second. A long wait thins them out, which makes later steps seem older
 * than they are, but never younger.
 */
final class Arrivals {
  static final int MAX_MARKS = 128;
  private static final long GRAIN_MILLIS = 1000;

  private final Map<Integer, List<ArrivalRecord>> shards = new TreeMap<>();

  Arrivals(List<ArrivalRecord> saved) {
    saved.forEach(mark -> marks(mark.getShard()).add(mark));
  }

  private List<ArrivalRecord> marks(int shard) {
    return shards.computeIfAbsent(shard, unused -> new ArrayList<>());
  }

  /** Notes that a shard has been sent later steps than before. */
  void note(int shard, ShardProgressRecord progress) {
    List<ArrivalRecord> marks = marks(shard);
    ArrivalRecord mark =
        ArrivalRecord.newBuilder()
            .setShard(shard)
            .setNewest(progress.getNewest())
            .setTimestamp(progress.getTimestamp())
            .build();
    marks.add(mark);
    int previous = marks.size() - 2;
    if (previous >= 0 && mark.getTimestamp() - marks.get(previous).getTimestamp() < GRAIN_MILLIS) {
      joinWithNext(marks, previous);
    } else if (marks.size() > MAX_MARKS) {
      int closest = 0;
      for (int i = 1; i + 2 < marks.size(); i++) {
        closest = span(marks, i) < span(marks, closest) ? i : closest;
      }
      joinWithNext(marks, closest);
    }
  }

  private static long span(List<ArrivalRecord> marks, int index) {
    return marks.get(index + 2).getTimestamp() - marks.get(index).getTimestamp();
  }

  private static void joinWithNext(List<ArrivalRecord> marks, int index) {
    long newest = marks.remove(index + 1).getNewest();
    marks.set(index, marks.get(index).toBuilder().setNewest(newest).build());
  }

  /** Forgets the steps that ended before {@code watermark}. */
  void pass(long watermark) {
    shards.values().forEach(marks -> marks.removeIf(mark -> mark.getNewest() < watermark));
  }

  void clear() {
    shards.clear();
  }

  /** The broker's timestamp of the oldest step that waits, or 0 if none does. */
  long oldest() {
    return shards.values().stream()
        .filter(marks -> !marks.isEmpty())
        .mapToLong(marks -> marks.get(0).getTimestamp())
        .min()
        .orElse(0);
  }

  List<ArrivalRecord> save() {
    return shards.values().stream().flatMap(List::stream).toList();
  }
}
