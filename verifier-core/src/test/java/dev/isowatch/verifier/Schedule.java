package dev.isowatch.verifier;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/**
 * Writes a trace in a line an operation: {@code T1 10-15 update x:v=1}.
 *
 * <p>A row is {@code key:column=value,...} or {@code key:absent}, in table t. A value is text, or
 * {@code ?} for unknown, or {@code +5} for a delta. After a bar come options. Each operation's site
 * is its line, so that {@link Setup#check} notices wherever one is lost. {@code T1@a} is a
 * transaction on connection a; otherwise each has its own.
 */
public final class Schedule {
  private Schedule() {}

  /** Two rows, x and y, each with v=0, committed by time 4. */
  static final String LOAD = "T0 1-2 insert x:v=0 y:v=0\nT0 3-4 commit\n";

  public static List<Operation> parse(String text) {
    List<Operation> operations = new ArrayList<>();
    Map<String, Integer> counts = new HashMap<>();
    for (String line : text.lines().map(String::strip).filter(each -> !each.isEmpty()).toList()) {
      String[] sections = line.split(" \\| ", -1);
      String[] words = sections[0].split(" ", -1);
      String[] times = words[1].split("-", -1);
      OperationType type = OperationType.valueOf(words[2].toUpperCase(Locale.ROOT));
      String[] names = words[0].split("@", -1);
      String id = names[0] + "." + counts.merge(names[0], 1, Integer::sum);
      Operation.Builder op =
          Operation.builder(
              names[names.length - 1],
              names[0],
              id,
              type,
              Long.parseLong(times[0]),
              Long.parseLong(times[1]));
      op.site("App.run(App.java:" + (operations.size() + 1) + ")");
      List<Row> rows = Arrays.stream(words).skip(3).map(Schedule::row).toList();
      if (type == OperationType.SELECT) {
        op.reads(rows);
      } else {
        op.writes(rows);
      }
      Arrays.stream(sections).skip(1).forEach(option -> option(op, option));
      operations.add(op.build());
    }
    operations.sort(Comparator.comparingLong(Operation::start));
    return operations;
  }

  private static void option(Operation.Builder op, String option) {
    String rest = option.substring(option.indexOf(' ') + 1);
    switch (option.split(" ", -1)[0]) {
      case "reads" -> op.reads(Arrays.stream(rest.split(" ", -1)).map(Schedule::row).toList());
      case "where" -> op.predicate(new Predicate("t", rest));
      case "count" -> op.predicate(counted(op.build().predicate(), rest));
      case "keyless" -> op.keyless(true);
      case "cascades" -> op.unfollowed(true).unknownTables(List.of("t")).onlyDeletes(true);
      case "locks" -> op.predicateLock(rest);
      case "for" -> op.lock(rest.equals("update") ? LockMode.EXCLUSIVE : LockMode.SHARE);
      case "level" -> op.level(IsolationLevel.parse(rest).orElseThrow());
      case "savepoint" -> op.savepoint(rest);
      case "sql" -> op.sql(rest);
      case "error" -> op.error("failed");
      case "unknown" -> op.outcomeUnknown(true);
      case "unfollowed" -> op.unfollowed(true).unknownTables(List.of("t"));
      case "because" -> op.unfollowed(true).reason(rest);
      default -> throw new IllegalArgumentException(option);
    }
  }

  /** Reads {@code 2}, {@code 2..5} or {@code 2..}, and then perhaps a sum such as {@code v=7}. */
  private static Predicate counted(Predicate predicate, String text) {
    String[] words = text.split("[ =]", -1);
    String[] ends = words[0].split("\\.\\.", -1);
    String most = ends[ends.length - 1];
    return new Predicate(
        "t",
        predicate.where(),
        new Predicate.Unlisted(
            Long.parseLong(ends[0]),
            most.isEmpty() ? Predicate.Unlisted.ANY_NUMBER : Long.parseLong(most),
            words.length > 1 ? List.of(words[1]) : List.of(),
            words.length > 1 ? new BigDecimal(words[2]) : null));
  }

  private static Row row(String text) {
    String[] parts = text.split(":", -1);
    if (parts[1].equals("absent") || parts[1].equals("unknown")) {
      return parts[1].equals("absent") ? Row.absent("t", parts[0]) : Row.unknown("t", parts[0]);
    }
    List<String[]> cells =
        Arrays.stream(parts[1].split(",", -1))
            .filter(cell -> !cell.isEmpty())
            .map(cell -> cell.split("=", -1))
            .toList();
    return Row.of(
        "t",
        parts[0],
        Columns.of(cells.stream().map(cell -> cell[0]).toList()),
        cells.stream().map(cell -> cell[1].replace("+", "")).toArray(String[]::new),
        cells.stream()
            .map(
                cell ->
                    cell[1].equals("?")
                        ? Row.Kind.UNKNOWN
                        : cell[1].startsWith("+") ? Row.Kind.DELTA : Row.Kind.VALUE)
            .toArray(Row.Kind[]::new));
  }

  /** The other way round, for the options that simulated histories have. */
  public static String print(List<Operation> history) {
    return history.stream().map(each -> line(each) + "\n").collect(Collectors.joining());
  }

  private static String line(Operation op) {
    boolean select = op.type() == OperationType.SELECT;
    StringJoiner line = new StringJoiner(" | ");
    String type = op.type().name().toLowerCase(Locale.ROOT);
    String rows = text(select ? op.reads() : op.writes());
    line.add("%s %d-%d %s%s".formatted(op.transaction(), op.start(), op.finish(), type, rows));
    if (!select && !op.reads().isEmpty()) {
      line.add("reads" + text(op.reads()));
    }
    if (op.predicate() != null) {
      line.add("where " + op.predicate().where());
      Predicate.Unlisted total = op.predicate().unlisted();
      if (total != null) {
        line.add(
            "count "
                + total.atLeast()
                + ".."
                + total.atMost()
                + (total.sum() == null ? "" : " " + total.uses().get(0) + "=" + total.sum()));
      }
    }
    if (select && op.lock() != LockMode.NONE) {
      line.add(op.lock() == LockMode.EXCLUSIVE ? "for update" : "for share");
    }
    if (op.savepoint() != null) {
      line.add("savepoint " + op.savepoint());
    }
    if (op.error() != null) {
      line.add("error");
    }
    if (op.outcomeUnknown()) {
      line.add("unknown");
    }
    return line.toString();
  }

  private static String text(List<Row> rows) {
    StringBuilder text = new StringBuilder();
    for (Row row : rows) {
      StringJoiner cells = new StringJoiner(",");
      for (int i = 0; i < row.columns().size(); i++) {
        String sign = row.kind(i) == Row.Kind.DELTA ? "=+" : "=";
        cells.add(row.columns().names().get(i) + sign + row.value(i));
      }
      text.append(' ').append(row.key()).append(':');
      text.append(row.state() == Row.State.ABSENT ? "absent" : cells.toString());
    }
    return text.toString();
  }
}
