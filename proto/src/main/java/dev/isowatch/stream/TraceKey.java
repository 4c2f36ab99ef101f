package dev.isowatch.stream;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.isowatch.proto.TraceKeyRecord;
import dev.isowatch.trace.TraceFormatException;
import org.apiguardian.api.API;

/**
 * The key of a record in the traces topic. The sender chooses the partition, never the key's hash.
 *
 * @param finite the client sends a trace that has an end, so a reader may wait for that end
 */
@API(status = API.Status.INTERNAL)
public record TraceKey(Kind kind, long client, boolean finite) {
  private static final int FORMAT_VERSION = 1;

  /** The record that a node sends so that leases run out even when every client is silent. */
  public static final TraceKey TICK = new TraceKey(Kind.TICK, 0, false);

  /** What the record is. */
  public enum Kind {
    /** Its value is a batch of steps. */
    BATCH,
    /** It has no value and no sequence number, and only renews the client's lease. */
    KEEP_ALIVE,
    /** It has no value, and only its timestamp counts. */
    TICK,
    /** It has no value, and says that the clients given up so far write no more. */
    DISMISS
  }

  public byte[] encode() {
    return TraceKeyRecord.newBuilder()
        .setFormatVersion(FORMAT_VERSION)
        .setKind(TraceKeyRecord.Kind.valueOf(kind.name()))
        .setClient(client)
        .setFinite(finite)
        .build()
        .toByteArray();
  }

  /** Throws {@link TraceFormatException} for bytes that are damaged or from a newer version. */
  public static TraceKey decode(byte[] bytes) {
    TraceKeyRecord record;
    try {
      record = TraceKeyRecord.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new TraceFormatException("the record's key is damaged: " + e.getMessage());
    }
    if (record.getFormatVersion() < 1) {
      throw new TraceFormatException("the record has no isowatch key");
    }
    if (record.getFormatVersion() > FORMAT_VERSION
        || record.getKind() == TraceKeyRecord.Kind.UNRECOGNIZED) {
      throw new TraceFormatException("the record's key needs a newer isowatch");
    }
    return new TraceKey(
        Kind.valueOf(record.getKind().name()), record.getClient(), record.getFinite());
  }
}
