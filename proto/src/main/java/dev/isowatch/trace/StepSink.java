package dev.isowatch.trace;

import java.util.List;
import org.apiguardian.api.API;

/** Receives one shard's steps, in the order of their start times. */
@API(status = API.Status.STABLE)
public interface StepSink {
  /** Takes the next step. Steps of one transaction come in the order of their indexes. */
  void accept(Step step);

  /**
   * Says which steps are likely to come next, so that it can get ready. Nothing else may follow
   * from it.
   */
  default void expect(List<Step> steps) {}

  /**
   * Promises that no later step starts before {@code watermark}, nor belongs to a transaction that
   * began before {@code oldestOpen}, on whichever shard. Neither ever goes back.
   */
  void advance(long watermark, long oldestOpen);

  /**
   * Says that steps of {@code client} are missing from the last watermark on. Its open transactions
   * are given up, and no later step belongs to one of them.
   */
  void evidenceLost(long client);

  /** Says that every transaction of {@code client} with missing steps had ended by {@code time}. */
  void evidenceRestored(long client, long time);
}
