package dev.isowatch.tracer;

import java.util.List;
import java.util.Locale;
import org.apiguardian.api.API;

/**
 * What a recorder has done so far.
 *
 * @param followed statements whose rows the tracer could tell
 * @param unfollowed the other statements
 * @param operations all that sessions recorded, starts and ends included
 * @param dropped operations left out for a gap, by the sink that lost most
 * @param gaps how often that sink lost evidence
 * @param spooled operations that waited on disk
 * @param unfollowedStatements the most frequent first
 */
@API(status = API.Status.STABLE)
public record Statistics(
    long followed,
    long unfollowed,
    long operations,
    long dropped,
    long gaps,
    long spooled,
    List<Unfollowed> unfollowedStatements) {

  /** A statement that the tracer could not follow, why not, and how often it ran. */
  public record Unfollowed(String statement, String reason, long count) {}

  /** One line for people. */
  public String summary() {
    long statements = followed + unfollowed;
    String share =
        statements == 0
            ? ""
            : String.format(
                Locale.ROOT,
                "followed %,d of %,d statements (%.1f%%), ",
                followed,
                statements,
                Math.floor(1000.0 * followed / statements) / 10);
    return share
        + String.format(
            Locale.ROOT,
            "recorded %,d operations, dropped %,d in %,d gaps",
            operations,
            dropped,
            gaps);
  }
}
