package dev.isowatch.reports;

import dev.isowatch.trace.IsolationLevel;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * What a live run did.
 *
 * @param database its product and version, never its URL
 * @param committed the workload's transactions, without the loading
 * @param aborts how many were aborted for each reason, in the order in which to list them
 */
public record RunFigures(
    String database,
    String workload,
    IsolationLevel level,
    int threads,
    long seed,
    Duration time,
    long committed,
    Map<String, Long> aborts,
    Tracing tracing) {
  /**
   * What the tracer made of the statements. {@code gaps} counts the parts of the trace that it
   * lost.
   */
  public record Tracing(
      long followed, long unfollowed, List<Unfollowed> unfollowedStatements, long gaps) {}

  /** A statement without its literals, and how often it was not followed. */
  public record Unfollowed(String statement, String reason, long count) {}

  long aborted() {
    return aborts.values().stream().mapToLong(Long::longValue).sum();
  }
}
