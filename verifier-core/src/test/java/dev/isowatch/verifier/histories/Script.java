package dev.isowatch.verifier.histories;

import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Reads transactions that run one after another, such as {@code "a x 1, r y []; fail w z 2"}. Each
 * has a process of its own, unless it begins with one, such as {@code p1}.
 */
final class Script {
  private Script() {}

  static List<TimedTransaction> parse(String script) {
    return parse(script, "S", 0);
  }

  static List<TimedTransaction> parse(String script, String prefix, long startTime) {
    List<TimedTransaction> history = new ArrayList<>();
    for (String each : script.split("; ", -1)) {
      String name = prefix + history.size();
      String word = each.substring(0, each.indexOf(' '));
      Outcome outcome =
          switch (word) {
            case "fail" -> Outcome.ABORTED;
            case "info" -> Outcome.UNKNOWN;
            default -> Outcome.COMMITTED;
          };
      String rest = word.length() > 1 ? each.substring(word.length() + 1) : each;
      List<Access> accesses = Arrays.stream(rest.split(", ", -1)).map(Script::access).toList();
      long start = startTime + 2L * history.size();
      String process = word.startsWith("p") ? word : name;
      history.add(new TimedTransaction(name, process, outcome, start, start + 1, accesses));
    }
    return history;
  }

  private static Access access(String text) {
    String[] parts = text.split(" ", 3);
    Kind kind =
        switch (parts[0]) {
          case "a" -> Kind.APPEND;
          case "w" -> Kind.WRITE;
          default -> parts[2].startsWith("[") ? Kind.READ_LIST : Kind.READ_REGISTER;
        };
    List<String> values =
        Arrays.stream(parts[2].split("[\\[\\] ]", -1))
            .filter(value -> !value.isEmpty() && !value.equals("nil"))
            .toList();
    return new Access(kind, parts[1], values);
  }
}
