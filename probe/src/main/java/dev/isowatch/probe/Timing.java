package dev.isowatch.probe;

import java.time.Duration;

/**
 * How long a probe waits.
 *
 * @param blocked without a lock view, a statement that has run for this long is taken to wait
 * @param timeout when no statement has finished for this long, the run ends in a timeout
 */
public record Timing(Duration blocked, Duration timeout) {
  public static final Timing DEFAULT = new Timing(Duration.ofMillis(300), Duration.ofSeconds(20));
}
