package dev.isowatch.trace;

import org.apiguardian.api.API;

/**
 * A point in a transaction at which a database may take its snapshot. It lies from {@code start} to
 * {@code finish}, which span several operations when the first ones may or may not have counted.
 *
 * @param operation the id of the operation that began the span
 * @param finish {@link #OPEN} until an operation has certainly counted
 */
@API(status = API.Status.STABLE)
public record Milestone(String operation, long start, long finish) {
  public static final long OPEN = Long.MAX_VALUE;
}
