package dev.isowatch.tracer.programs;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Set;

/**
 * How a script fared.
 *
 * @param tolerated the anomalies that were reported and are the server's own
 * @param transcript what the application saw without the tracer
 */
record Outcome(
    List<Fault> faults, Set<String> tolerated, Verdict verdict, List<String> transcript) {

  enum Kind {
    NO_RESULT("no result"),
    BEHAVIOUR_CHANGED("behaviour changed"),
    FALSE_ALARM("false alarm"),
    MISSED_SILENTLY("missed, with everything counted as checked"),
    MISSED_OPENLY("missed, with operations counted as unchecked"),
    SERVER_VARIES("differs between runs without the tracer"),
    NOT_REPEATED("differed once, and not when run again");

    final String words;

    Kind(String words) {
      this.words = words;
    }

    /** The others are counted, but prove nothing against the product. */
    boolean fails() {
      return this != MISSED_OPENLY && this != SERVER_VARIES && this != NOT_REPEATED;
    }
  }

  /** A fault. Shrinking keeps its kind and its subject, such as the anomaly's name. */
  record Fault(Kind kind, String subject, String detail) {
    boolean isLike(Fault other) {
      return kind == other.kind && subject.equals(other.subject);
    }
  }

  List<Fault> failures() {
    return faults.stream().filter(fault -> fault.kind().fails()).toList();
  }

  String words() {
    return faults.stream().map(fault -> fault.kind().words).distinct().collect(joining("; "));
  }

  String details() {
    return faults.stream()
        .map(fault -> (fault.kind().words + ": " + fault.subject() + "\n" + fault.detail()).strip())
        .collect(joining("\n"));
  }
}
