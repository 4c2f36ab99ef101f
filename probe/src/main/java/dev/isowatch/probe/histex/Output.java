package dev.isowatch.probe.histex;

import dev.isowatch.probe.Judgment;
import java.util.List;

/**
 * An output history.
 *
 * @param lines the operations in the order in which they took effect, with their values and
 *     failures
 * @param errors the server's messages, which differ from run to run and so stand apart
 */
public record Output(
    String history,
    Layout layout,
    Ending ending,
    List<String> lines,
    List<String> errors,
    Judgment judgment) {
  /** How a history ended, in the dissertation's words. */
  public enum Ending {
    EXECUTED,
    /** An operation was blocked for good. */
    TIMEOUT,
    SQL_ERROR
  }
}
