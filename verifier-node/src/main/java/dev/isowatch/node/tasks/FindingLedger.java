package dev.isowatch.node.tasks;

import com.google.protobuf.ByteString;
import dev.isowatch.proto.FindingCountRecord;
import dev.isowatch.proto.FindingGroupRecord;
import dev.isowatch.proto.PatternCountRecord;
import dev.isowatch.proto.StreamStatusRecord;
import dev.isowatch.reports.Patterns;
import dev.isowatch.verifier.Finding;
import java.util.List;

/**
 * Counts every finding in a stream's status, and decides which are written out.
 *
 * <p>The first {@link #ALWAYS_WRITTEN} all are. After them each group has a ration a minute, so a
 * flood of one kind neither fills the topic nor hides another kind. The first finding of a pattern
 * is always written, to be its example. Time is that of the journaled input, never this node's
 * clock, so a replay decides the same.
 */
public final class FindingLedger {
  /** The anomaly under which findings are counted once there are too many names. */
  public static final String OTHER = "other";

  /** No less than a report lists. */
  static final int ALWAYS_WRITTEN = 10_000;

  static final int RATION = 10;
  static final int MAX_NAMES = 100;
  static final int MAX_PATTERN_COUNTS = 1000;
  private static final int MAX_TABLES = 10;
  private static final long RATION_MILLIS = 60_000;
  private static final int MAX_TABLES_CHARS = 100;

  private final StreamStatusRecord.Builder status;

  FindingLedger(StreamStatusRecord.Builder status) {
    this.status = status;
  }

  /** Counts a finding, and returns whether to write it, as number {@code status.getFindings()}. */
  boolean admit(Finding finding, long timestamp) {
    String mechanism = finding.mechanism().name();
    FindingCountRecord.Builder count = count(mechanism, finding.anomaly());
    count.setCount(count.getCount() + 1);
    count.setLastTimestamp(Math.max(count.getLastTimestamp(), timestamp));
    FindingGroupRecord.Builder group = group(mechanism, finding.anomaly(), tables(finding));
    group.setCount(group.getCount() + 1);
    boolean first = countPattern(finding, timestamp);
    if (status.getFindings() >= ALWAYS_WRITTEN && !first && !takeRation(group, timestamp)) {
      group.setOmitted(group.getOmitted() + 1);
      return false;
    }
    status.setFindings(status.getFindings() + 1);
    return true;
  }

  /** Returns whether the finding began a new count. Without room for that it is in none. */
  private boolean countPattern(Finding finding, long timestamp) {
    String pattern = Patterns.idOf(finding);
    List<String> tables =
        finding.tables().stream().sorted().limit(MAX_TABLES).map(FindingLedger::cut).toList();
    for (PatternCountRecord.Builder count : status.getPatternsBuilderList()) {
      if (count.getPattern().equals(pattern)
          && count.getAnomaly().equals(finding.anomaly())
          && count.getPhenomenon().equals(finding.phenomenon())
          && tables.equals(List.copyOf(count.getTablesList()))) {
        count.setCount(count.getCount() + 1);
        count.setLastTimestamp(Math.max(count.getLastTimestamp(), timestamp));
        return false;
      }
    }
    if (status.getPatternsCount() >= MAX_PATTERN_COUNTS) {
      return false;
    }
    status
        .addPatternsBuilder()
        .setPattern(pattern)
        .setMechanism(finding.mechanism().name())
        .setAnomaly(finding.anomaly())
        .setPhenomenon(finding.phenomenon())
        .addAllTables(tables)
        .setCount(1)
        .setLastTimestamp(timestamp);
    return true;
  }

  private static boolean takeRation(FindingGroupRecord.Builder group, long timestamp) {
    // In either direction, or one node's clock that was far ahead would silence a group for good.
    if (Math.abs(timestamp - group.getRationSince()) >= RATION_MILLIS) {
      group.setRationSince(timestamp).setRationUsed(0);
    }
    if (group.getRationUsed() >= RATION) {
      return false;
    }
    group.setRationUsed(group.getRationUsed() + 1);
    return true;
  }

  private static String tables(Finding finding) {
    return cut(String.join(", ", finding.tables().stream().sorted().toList()));
  }

  private static String cut(String names) {
    // Through UTF-8, so that the name compares the same after a checkpoint.
    String cut = names.substring(0, Math.min(names.length(), MAX_TABLES_CHARS));
    return ByteString.copyFromUtf8(cut).toStringUtf8();
  }

  private FindingCountRecord.Builder count(String mechanism, String anomaly) {
    for (FindingCountRecord.Builder count : status.getCountsBuilderList()) {
      if (count.getMechanism().equals(mechanism) && count.getAnomaly().equals(anomaly)) {
        return count;
      }
    }
    return status.getCountsCount() < MAX_NAMES || anomaly.equals(OTHER)
        ? status.addCountsBuilder().setMechanism(mechanism).setAnomaly(anomaly)
        : count(mechanism, OTHER);
  }

  private FindingGroupRecord.Builder group(String mechanism, String anomaly, String tables) {
    for (FindingGroupRecord.Builder group : status.getGroupsBuilderList()) {
      if (group.getMechanism().equals(mechanism)
          && group.getAnomaly().equals(anomaly)
          && group.getTables().equals(tables)) {
        return group;
      }
    }
    return status.getGroupsCount() < MAX_NAMES || (anomaly.equals(OTHER) && tables.isEmpty())
        ? status.addGroupsBuilder().setMechanism(mechanism).setAnomaly(anomaly).setTables(tables)
        : group(mechanism, OTHER, "");
  }
}
