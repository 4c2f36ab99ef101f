package dev.isowatch.node.stream;

import dev.isowatch.proto.FindingCountRecord;
import dev.isowatch.proto.PatternCountRecord;
import dev.isowatch.reports.Mutes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A stream's counts of findings, split into the muted and the rest.
 *
 * <p>The certifier knows of no mutes, and counts and writes the same whichever node runs it. Each
 * reader of its status applies its own, so a mute also covers the past, and can be taken back.
 */
public final class MutedCounts {
  private final Map<List<String>, Tally> muted = new HashMap<>();
  private final Map<List<String>, Tally> heard = new HashMap<>();
  private final Map<String, Long> byPattern = new HashMap<>();
  private final StreamStatus status;
  private long total;

  private record Tally(long count, long lastTimestamp) {
    static final Tally NONE = new Tally(0, 0);

    Tally plus(Tally other) {
      return new Tally(count + other.count, Math.max(lastTimestamp, other.lastTimestamp));
    }
  }

  public MutedCounts(StreamStatus status, Mutes mutes) {
    this.status = status;
    for (PatternCountRecord each : status.record().getPatternsList()) {
      List<String> key = List.of(each.getMechanism(), each.getAnomaly());
      Tally tally = new Tally(each.getCount(), each.getLastTimestamp());
      if (mutes.covers(
          each.getPattern(), each.getAnomaly(), each.getPhenomenon(), each.getTablesList())) {
        muted.merge(key, tally, Tally::plus);
        total += each.getCount();
      } else {
        heard.merge(key, tally, Tally::plus);
        byPattern.merge(each.getPattern(), each.getCount(), Long::sum);
      }
    }
  }

  /** All that are muted. */
  public long muted() {
    return total;
  }

  /** The muted findings of one name. */
  public long muted(String mechanism, String anomaly) {
    return muted.getOrDefault(List.of(mechanism, anomaly), Tally.NONE).count();
  }

  /** The other findings of one name. */
  public FindingCountRecord unmuted(String mechanism, String anomaly) {
    FindingCountRecord all =
        status.record().getCountsList().stream()
            .filter(
                each -> each.getMechanism().equals(mechanism) && each.getAnomaly().equals(anomaly))
            .findFirst()
            .orElse(FindingCountRecord.getDefaultInstance());
    Tally gone = muted.getOrDefault(List.of(mechanism, anomaly), Tally.NONE);
    Tally left = heard.getOrDefault(List.of(mechanism, anomaly), Tally.NONE);
    // A later time than any muted finding's belongs to one that is not muted.
    long last =
        all.getLastTimestamp() > gone.lastTimestamp()
            ? all.getLastTimestamp()
            : left.lastTimestamp();
    return all.toBuilder()
        .setCount(Math.max(0, all.getCount() - gone.count()))
        .setLastTimestamp(last)
        .build();
  }

  /** The findings that are not muted, by the id of their pattern. */
  public Map<String, Long> byPattern() {
    return Map.copyOf(byPattern);
  }
}
