package dev.isowatch.trace.internal;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/**
 * Why the tracer could not tell all that a statement read or wrote, and what a user can do about
 * it. Traces store the {@link #code}, so a constant must keep its name.
 */
public enum Unfollowed {
  AGGREGATE(
      "an aggregate, GROUP BY or DISTINCT does not show the rows behind it",
      "Select the rows themselves where the result guards a write."),
  SUBQUERY(
      "a subquery reads rows that the result does not show",
      "Run the subquery as a query of its own."),
  PREDICATE(
      "a condition that the verifier cannot evaluate, so a missing row would go unnoticed",
      "Compare columns directly with bound values of the column's type."),
  JOIN(
      "a join: its rows are checked, but a missing row would go unnoticed",
      "Join by whole keys, or query each table by itself."),
  SKIPPED_ROWS(
      "OFFSET, LIMIT or SKIP LOCKED leaves open which rows were passed over",
      "Page by a numeric key: WHERE id > ? ORDER BY id LIMIT ?."),
  SYNTAX(
      "a form of SQL that the tracer does not follow",
      "Use a plain SELECT, INSERT, UPDATE or DELETE on tables."),
  VIEW("a view, a partition or a table with rules", "Name the underlying table in the statement."),
  UNTRACED_TABLE(
      "a table without transactions, or one of which the tracer cannot name the rows",
      "Give the table a primary key that is not deferrable, and a transactional engine."),
  UNKNOWN_TABLE(
      "a temporary or system table, or one that the catalog does not show",
      "If it is an ordinary table, let the application's user see it in the catalog."),
  KEYLESS(
      "a table without a key, whose rows cannot be told apart by their values here",
      "Give the table a primary key."),
  KEY_NOT_SHOWN(
      "the result lacks the key, and adding it could change what the application sees",
      "Select the table's key columns too."),
  KEY_VALUE(
      "a key value that the server may spell or compare in its own way",
      "Bind keys with the column's own type, or give the key a binary collation."),
  ROW_SECURITY(
      "row security may hide rows from this role",
      "Run tests under a role to which the policies do not apply."),
  ROWS_UNKNOWN(
      "the server did not say which rows the write changed",
      "Name the rows by key, or ask for the generated keys and read them."),
  KEY_CHANGE("a write that may change a key", "Delete the row and insert it under the new key."),
  SKIPPED_WRITE(
      "a write that was skipped because of a row that it does not show",
      "Name the primary key as the conflict's target, or read the row first."),
  SIDE_EFFECT(
      "a trigger, cascade or routine reads or writes other rows",
      "Make those reads and writes from the application, if their tables must be checked."),
  DDL(
      "DDL, or a statement after it in the same transaction",
      "Migrate before the traced run, or commit the DDL first."),
  SCHEMA_CHANGE(
      "the schema changed while the application ran",
      "Nothing: checking resumes once the tracer has read the new schema."),
  UNKNOWN_STATEMENT(
      "a statement that may do anything, such as dynamic SQL or two-phase commit",
      "Send ordinary statements, one at a time."),
  SESSION(
      "a session whose level or modes the tracer does not know",
      "Set the level through JDBC, and keep the server's usual SQL mode and a UTF-8 connection."),
  FAILURE(
      "a failure left open what the statement did",
      "Nothing: the rows are learned again from later reads."),
  RESULT(
      "a result that was too long, was scrolled or changed, or was still open at the next"
          + " statement",
      "Read a result of at most 10,000 rows to its end before the connection runs anything else."),
  DRIVER_OBJECT(
      "the application used the driver's own objects, such as its COPY interface",
      "Use unwrap only on a connection of its own, and close that afterwards."),
  DRIVER_CALL(
      "the driver may have queried the server, and so taken the snapshot",
      "Ask for metadata outside transactions."),
  HASHED(
      "hash-key hides the statement's condition",
      "Trace without hash-key where phantoms must be found.");

  private final String reason;
  private final String advice;

  Unfollowed(String reason, String advice) {
    this.reason = reason;
    this.advice = advice;
  }

  /** The cause that a trace's code stands for, unless another recorder made the code up. */
  public static Optional<Unfollowed> ofCode(String code) {
    return Arrays.stream(values()).filter(each -> each.code().equals(code)).findFirst();
  }

  /** Its name in a trace, such as {@code key-not-shown}. */
  public String code() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public String reason() {
    return reason;
  }

  public String advice() {
    return advice;
  }
}
