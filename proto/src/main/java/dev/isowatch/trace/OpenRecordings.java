package dev.isowatch.trace;

import java.util.HashSet;
import java.util.Set;

/**
 * Follows the notes with which a recorder begins and ends its file. A file without the second was
 * cut short, even if it ends between transactions: its last reads may have seen writes that it
 * lacks. Not thread-safe.
 *
 * @deprecated It is bookkeeping between the recorder and the reader of its files. {@code Recorder}
 *     writes these notes, and {@code Checker} warns of a file that was cut short.
 */
@Deprecated
public final class OpenRecordings {
  private static final String BEGINS = "recording begins";
  private static final String ENDS = "recording ends";

  private final Set<String> recorders = new HashSet<>();

  public static Operation beginning(String recorder, long time) {
    return Operation.builder(recorder, "", BEGINS, OperationType.NOTE, time, time).build();
  }

  public static Operation ending(String recorder, long time) {
    return Operation.builder(recorder, "", ENDS, OperationType.NOTE, time, time).build();
  }

  /** Takes any operation. */
  public void accept(Operation operation) {
    if (operation.type() == OperationType.NOTE) {
      if (operation.id().equals(BEGINS)) {
        recorders.add(operation.thread());
      } else if (operation.id().equals(ENDS)) {
        recorders.remove(operation.thread());
      }
    }
  }

  /** Whether a recording has begun and not ended. */
  public boolean any() {
    return !recorders.isEmpty();
  }
}
