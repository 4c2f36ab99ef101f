package dev.isowatch.files.jepsen;

import dev.isowatch.verifier.TimedTransaction;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes transactions as a history in EDN, in which they have the same names and times. */
public final class JepsenWriter {
  private JepsenWriter() {}

  /** The transactions must be some of those that {@link JepsenHistory} has read. */
  public static String edn(List<TimedTransaction> history) {
    record Line(long time, boolean completes, TimedTransaction transaction) {}
    List<Line> lines = new ArrayList<>();
    Set<String> processes = new HashSet<>();
    long firstStart = history.stream().mapToLong(TimedTransaction::start).min().orElse(0);
    for (TimedTransaction each : history) {
      // Those that had no invocation all begin first, and a process can have only one open.
      if (each.start() > firstStart || processes.add(each.process())) {
        lines.add(new Line(each.start(), false, each));
      }
      lines.add(new Line(each.finish(), true, each));
    }
    lines.sort(Comparator.comparingLong(Line::time));
    // An invocation takes a free index below the next completion's, which is its transaction's
    // name.
    long[] indexes = new long[lines.size()];
    for (int i = lines.size() - 1; i >= 0; i--) {
      long below = i == lines.size() - 1 ? Long.MAX_VALUE : indexes[i + 1] - 1;
      indexes[i] =
          lines.get(i).completes()
              ? Math.min(below, Long.parseLong(lines.get(i).transaction().name().substring(1)))
              : below;
    }
    StringBuilder edn = new StringBuilder();
    for (int i = 0; i < lines.size(); i++) {
      Line line = lines.get(i);
      TimedTransaction transaction = line.transaction();
      String type =
          !line.completes()
              ? "invoke"
              : switch (transaction.outcome()) {
                case COMMITTED -> "ok";
                case ABORTED -> "fail";
                case UNKNOWN -> "info";
              };
      edn.append(
              "{:index "
                  + indexes[i]
                  + ", :time "
                  + line.time()
                  + ", :process "
                  + transaction.process()
                  + ", :type :"
                  + type
                  + ", :f :txn, :value ")
          .append(
              transaction.accesses().stream()
                  .map(access -> operation(access, type.equals("ok")))
                  .collect(Collectors.joining(" ", "[", "]}\n")));
    }
    return edn.toString();
  }

  private static String operation(TimedTransaction.Access access, boolean answered) {
    String values = String.join(" ", access.values());
    String value =
        access.isRead() && !answered
            ? "nil"
            : access.kind() == TimedTransaction.Kind.READ_LIST
                ? "[" + values + "]"
                : values.isEmpty() ? "nil" : values;
    return "[:"
        + (access.isRead() ? "r" : access.kind() == TimedTransaction.Kind.APPEND ? "append" : "w")
        + " "
        + access.key()
        + " "
        + value
        + "]";
  }
}
