package dev.isowatch.partitioner;

import dev.isowatch.trace.Operation;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Operations, one after another, that know where they came from.
 *
 * @deprecated It is a part of how isowatch reads trace files. To check files, give them to {@code
 *     Trace.of} in the module {@code checker}, which merges and sorts them.
 */
@Deprecated
public interface OperationSource {
  /** The next operation, or null at the end. */
  @Nullable Operation next() throws IOException;

  /** Where the last operation returned stands, such as {@code file:line}. */
  String place();
}
