package dev.isowatch.node.tasks;

import com.google.protobuf.ByteString;
import dev.isowatch.proto.FindingCountRecord;
import dev.isowatch.proto.FindingGroupRecord;
import dev.isowatch.proto.StreamStatusRecord;
import dev.isowatch.verifier.Finding;

/**
 * Counts every finding in a stream's status, and decides which are written out.
 *
 * <p>The first {@link #ALWAYS_WRITTEN} all are. After them each group has a ration a minute, so a
 * flood of one kind neither fills the topic nor hides another kind. Time is that of the journaled
 * input, never this node's clock, so a replay decides the same.
 */
public final class FindingLedger {
  /** The anomaly under which findings are counted once there are too many names. */
  public static final String OTHER = "other";

  /** No less than a report lists. */
  static final int ALWAYS_WRITTEN = 10_000;

  static final int RATION = 10;
  static final int MAX_NAMES = 100;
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
    if (status.getFindings() >= ALWAYS_WRITTEN && !takeRation(group, timestamp)) {
      group.setOmitted(group.getOmitted() + 1);
      return false;
    }
    status.setFindings(status.getFindings() + 1);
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
    String names = String.join(", ", finding.tables().stream().sorted().toList());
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
