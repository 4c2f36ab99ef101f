package dev.isowatch.partitioner;

/**
 * A source is not in the order of its starts. It may still be a good trace, once sorted.
 *
 * @deprecated It is a part of how isowatch reads trace files. To check files, give them to {@code
 *     Trace.of} in the module {@code checker}, which merges and sorts them.
 */
@Deprecated
public final class OutOfOrderException extends RuntimeException {
  private static final long serialVersionUID = 1;

  OutOfOrderException(String place, long start, long previousStart) {
    super(
        place
            + ": this operation starts at "
            + start
            + ", before the previous one, at "
            + previousStart);
  }
}
