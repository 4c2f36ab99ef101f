package dev.isowatch.probe.coo;

import dev.isowatch.probe.Dialect;
import dev.isowatch.probe.Event;
import dev.isowatch.probe.Fate;
import dev.isowatch.probe.Fixture;
import dev.isowatch.probe.Subject;
import dev.isowatch.trace.IsolationLevel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;

/** A run as SQL, to be typed into one session for each transaction. */
final class ReplayScript {
  private ReplayScript() {}

  static String of(
      Anomaly anomaly,
      IsolationLevel level,
      Outcome outcome,
      Subject subject,
      List<Fixture.Table> tables,
      List<Event> events) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "-- "
            + anomaly.id()
            + " "
            + anomaly.name()
            + " at "
            + level.label()
            + " on "
            + oneLine(subject.description())
            + ": "
            + outcome
            + ", "
            + outcome.meaning);
    lines.add("-- Run each line in the session that its comment names. Go on while one waits.");
    tables.forEach(table -> table.setUp().forEach(sql -> lines.add(sql + ";")));
    lines.add("");
    Set<Integer> begun = new HashSet<>();
    for (Event event : events.stream().sorted(Comparator.comparingInt(Event::sent)).toList()) {
      String session = "; -- T" + event.transaction();
      if (begun.add(event.transaction())) {
        begin(subject.dialect(), level).forEach(sql -> lines.add(sql + session));
      }
      if (event.fate() != Fate.SKIPPED) {
        lines.add(event.sql() + session + remark(event));
      }
    }
    events.stream()
        .filter(event -> event.fate().isFailure())
        .forEach(
            event ->
                lines.add("ROLLBACK; -- T" + event.transaction() + ", as soon as it has failed"));
    lines.add("");
    tables.forEach(table -> lines.add("DROP TABLE " + table.name() + ";"));
    return String.join("\n", lines) + "\n";
  }

  private static List<String> begin(Dialect dialect, IsolationLevel level) {
    String name =
        (level == IsolationLevel.READ_COMMITTED_SNAPSHOT ? IsolationLevel.READ_COMMITTED : level)
            .name()
            .replace('_', ' ');
    String set = "SET TRANSACTION ISOLATION LEVEL " + name;
    return switch (dialect) {
      case POSTGRESQL -> List.of("BEGIN ISOLATION LEVEL " + name);
      case MYSQL, MYSQL_ALIKE -> List.of(set, "START TRANSACTION");
      case SQLITE -> List.of("BEGIN");
      case H2 ->
          List.of("SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL " + name, "BEGIN");
      case SQL_SERVER -> List.of(set, "BEGIN TRANSACTION");
      case ORACLE -> List.of(set);
      // Derby's own REPEATABLE READ is the standard's serializable.
      case DERBY ->
          List.of(
              "AUTOCOMMIT OFF",
              "SET ISOLATION " + (level == IsolationLevel.REPEATABLE_READ ? "RS" : name));
      case OTHER -> List.of("START TRANSACTION", set);
    };
  }

  private static String remark(Event event) {
    StringJoiner remark = new StringJoiner(", then ", ": ", "").setEmptyValue("");
    if (event.waited()) {
      remark.add("waits");
    }
    if (event.fate() != Fate.DONE) {
      remark.add(event.fate().label() + " (" + oneLine(event.result()) + ")");
    } else if (!event.result().isEmpty()) {
      remark.add(event.result());
    }
    return remark.toString();
  }

  /** A server's text must not end the comment that it stands in. */
  private static String oneLine(String text) {
    return text.lines().findFirst().orElse("").replaceAll("\\p{Cc}", " ");
  }
}
