package dev.isowatch.trace;

import java.util.List;
import org.apiguardian.api.API;

/**
 * What one client sends to one shard at a time.
 *
 * @param sequence counts the client's batches for this shard, from 0
 * @param watermark no step of a later batch starts before it; one may start at it
 * @param oldestOpen no step of a later batch belongs to a transaction that began before it
 * @param clock names the source of the timestamps; stamps of two clocks cannot be compared
 * @param steps in the order of their starts
 */
@API(status = API.Status.STABLE)
public record StepBatch(
    long client,
    int shard,
    long sequence,
    long watermark,
    long oldestOpen,
    Kind kind,
    String clock,
    List<Step> steps) {

  /** Where a batch stands in its client's life. */
  public enum Kind {
    /** The first, with sequence 0 and no steps. */
    HELLO,
    DATA,
    /** The last. Every transaction of the client has ended. */
    CLOSE
  }
}
