package dev.isowatch.stream;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.isowatch.proto.StreamSettingsRecord;
import dev.isowatch.trace.TraceFormatException;
import java.time.Duration;
import org.apiguardian.api.API;

/**
 * All that decides a stream's findings, other than its traces. It never changes.
 *
 * @param id tells this stream from a deleted one of the same name
 * @param contract what the database promises, in the engine's encoding
 * @param shardRules the canonical text of the rules that give each row its shard
 * @param lease how long a client may be silent on a partition before it is given up
 * @param awaitSilent whether reads then stay unchecked until it returns or is dismissed
 */
@API(status = API.Status.INTERNAL)
public record StreamSettings(
    String id,
    ByteString contract,
    int shards,
    String shardRules,
    Duration lease,
    EngineLimits limits,
    boolean awaitSilent) {
  private static final int FORMAT_VERSION = 1;

  /** A stream that takes a silent client for dead. */
  public StreamSettings(
      String id,
      ByteString contract,
      int shards,
      String shardRules,
      Duration lease,
      EngineLimits limits) {
    this(id, contract, shards, shardRules, lease, limits, false);
  }

  /**
   * The engine's bounds, fixed here so that a replay on any node, of any version, meets the same.
   *
   * @param heapBytes what the others were derived from, for all shards together
   */
  public record EngineLimits(
      long heapBytes, int cachedRows, int recentVersions, int graphOperations) {}

  public byte[] encode() {
    return StreamSettingsRecord.newBuilder()
        .setFormatVersion(FORMAT_VERSION)
        .setId(id)
        .setContract(contract)
        .setShards(shards)
        .setShardRules(shardRules)
        .setLeaseMillis(lease.toMillis())
        .setEngineBytes(limits.heapBytes())
        .setCachedRows(limits.cachedRows())
        .setRecentVersions(limits.recentVersions())
        .setGraphOperations(limits.graphOperations())
        .setAwaitSilent(awaitSilent)
        .build()
        .toByteArray();
  }

  /** Throws {@link TraceFormatException} for bytes that are damaged or from a newer version. */
  public static StreamSettings decode(byte[] bytes) {
    StreamSettingsRecord record;
    try {
      record = StreamSettingsRecord.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new TraceFormatException("the stream's settings are damaged: " + e.getMessage());
    }
    if (record.getFormatVersion() > FORMAT_VERSION) {
      throw new TraceFormatException(
          "the stream's settings have format version "
              + record.getFormatVersion()
              + ", which needs a newer isowatch");
    }
    if (record.getFormatVersion() < 1
        || !record.getId().matches("[0-9a-f]{1,32}")
        || record.getShards() < 1
        || record.getLeaseMillis() < 1
        || record.getEngineBytes() < 1) {
      throw new TraceFormatException("the stream's settings are damaged: a field is out of range");
    }
    return new StreamSettings(
        record.getId(),
        record.getContract(),
        record.getShards(),
        record.getShardRules(),
        Duration.ofMillis(record.getLeaseMillis()),
        new EngineLimits(
            record.getEngineBytes(),
            record.getCachedRows(),
            record.getRecentVersions(),
            record.getGraphOperations()),
        record.getAwaitSilent());
  }
}
