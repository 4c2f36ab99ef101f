package dev.isowatch.cli.cures;

import dev.isowatch.reports.AnomalyPattern.Cure;
import dev.isowatch.trace.IsolationLevel;
import java.sql.Connection;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A cure as a developer would apply it.
 *
 * @param kind empty for the code as it first was
 * @param level JDBC's number of the level that the advice names, if it names one
 */
record Fix(String kind, int level) {
  private static final Pattern LEVEL =
      Pattern.compile("\\bat (read-committed|repeatable-read|serializable)\\b");

  static Fix none(int level) {
    return new Fix("", level);
  }

  static Fix of(Cure cure, int levelBefore) {
    Matcher named = LEVEL.matcher(cure.advice());
    if (!named.find()) {
      return new Fix(cure.kind(), levelBefore);
    }
    return new Fix(
        cure.kind(),
        switch (IsolationLevel.parse(named.group(1)).orElseThrow()) {
          case READ_COMMITTED -> Connection.TRANSACTION_READ_COMMITTED;
          case REPEATABLE_READ -> Connection.TRANSACTION_REPEATABLE_READ;
          default -> Connection.TRANSACTION_SERIALIZABLE;
        });
  }

  boolean is(String other) {
    return kind.equals(other);
  }

  String locking(String query) {
    return is("for-update") || is("range-lock") ? query + " FOR UPDATE" : query;
  }
}
