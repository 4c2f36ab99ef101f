package dev.isowatch.verifier.internal.coverage;

import dev.isowatch.proto.CauseRecord;
import dev.isowatch.trace.internal.SqlShape;
import dev.isowatch.trace.internal.StandIn;
import dev.isowatch.trace.internal.Unfollowed;
import java.util.Arrays;
import java.util.Comparator;

/**
 * Why a statement went unchecked. Of several causes the least is reported, so the choice does not
 * depend on which shard met which.
 *
 * @param detail the recorder's reason, or the table of {@link Kind#UNTRACED_WRITERS}; else empty
 * @param sql the {@linkplain SqlShape shape} of the statement to blame, or empty if none is
 */
public record UncheckedCause(Kind kind, String detail, String sql)
    implements Comparable<UncheckedCause> {
  private static final Comparator<UncheckedCause> ORDER =
      Comparator.comparing(UncheckedCause::kind)
          .thenComparing(UncheckedCause::detail)
          .thenComparing(UncheckedCause::sql);

  /** The kinds, those that tell the user most first. They are stored by name. */
  public enum Kind {
    /** The statement's own reason, as its recorder gave it. */
    UNFOLLOWED(
        "the recorder could not tell all that the statement read or wrote",
        "Record the statement's rows and predicate, or rewrite it so that the recorder can."),
    UNKNOWN_SNAPSHOT(
        "the trace does not give the time of the transaction's snapshot, or its level",
        "Set the level through JDBC, and avoid imported snapshots and reads of the past. Call"
            + " routines that may commit outside transactions."),
    UNTRACED_WRITERS(
        "writers that are not traced were declared for ",
        "Trace every writer of the table, and then leave out --untraced-writers."),
    LOST_EVIDENCE(
        "a part of the trace was lost, and with it writes that the read may have seen",
        "Look for gaps in the tracer's log, and for silent clients and dead letters in the"
            + " nodes' logs."),
    CUT_SHORT(
        "a recording stopped early, so the read may have seen writes that the trace lacks",
        "Let the application end its transactions and exit normally, and copy its files whole."),
    /** The read may have seen unknown writes of another statement, which the cause describes. */
    BLINDED(UNFOLLOWED.reason, UNFOLLOWED.advice),
    MEMORY_LIMIT(
        "the transaction outlived the row versions that fit the verifier's memory",
        "Give the verifier more memory (-Xmx, or --engine-memory for a new stream), or keep"
            + " transactions shorter."),
    UNKNOWN_COMMIT(
        "a commit of unknown outcome may have changed the rows at any time",
        "Find out why replies to COMMIT are lost. Checking resumes once later writes settle the"
            + " rows."),
    PREDICATE_NOT_UNDERSTOOD(Unfollowed.PREDICATE.reason(), Unfollowed.PREDICATE.advice()),
    PREDICATE_UNDECIDED(
        "a write that may or may not have brought a row into a query's condition, so a phantom"
            + " would go unnoticed",
        "Let writes show the columns that the condition uses, and compare those with plain values"
            + " of their own type."),
    PREDICATE_PARTIAL(
        "a join, subquery or condition that is followed only in part, so a missing row or a phantom"
            + " could go unnoticed",
        "Compare columns directly with bound values of the column's type, and query each table by"
            + " itself."),
    UNKNOWN_ROWS(
        "a count or sum of rows that the trace has not shown",
        "Begin tracing before the rows are written, or select them once."),
    CASCADE(
        "a row was not found, and a cascade may have deleted it",
        "Delete a row's children before the row."),
    MOVED_ROW(
        "a scan without a snapshot passed over a row that was being changed",
        "Run the statement at repeatable read or above, or name its rows by key."),
    DIRTY_READ(
        "a dirty read that cannot be told from a read of committed data",
        "Write values that differ from earlier ones, or read at read committed or above."),
    OLD_VERSION(
        "a read that may be of any age, and may show a version that is no longer kept",
        "Name the database with --db, so that its rules bound the age of a read."),
    RELEARNING(
        "the row was not yet known again after writes that the trace does not show",
        "Deal with the other causes: this one follows from them."),
    AMBIGUOUS_VALUE(
        "a value of the history that several transactions wrote, or none",
        "Write each value once to a key, and begin with empty keys."),
    /** Also what a release sent that knew no causes, or knows more than this one. */
    UNEXPLAINED(
        "no cause was recorded, as by a node of another release",
        "Run the same release on every node. Counts from before an upgrade stay here.");

    private final String reason;
    private final String advice;

    Kind(String reason, String advice) {
      this.reason = reason;
      this.advice = advice;
    }
  }

  /** A cause that lies in no statement. */
  public static UncheckedCause of(Kind kind) {
    return new UncheckedCause(kind, "", "");
  }

  public static UncheckedCause of(CauseRecord stored) {
    Kind kind =
        Arrays.stream(Kind.values())
            .filter(each -> each.name().equals(stored.getKind()))
            .findFirst()
            .orElse(Kind.UNEXPLAINED);
    return new UncheckedCause(kind, stored.getDetail(), stored.getSql());
  }

  public CauseRecord toRecord() {
    return CauseRecord.newBuilder().setKind(kind.name()).setDetail(detail).setSql(sql).build();
  }

  /** What a statement with this cause is to the reads that may have seen its writes. */
  public UncheckedCause blinding() {
    return detail.equals(StandIn.CUT_SHORT)
        ? of(Kind.CUT_SHORT)
        : new UncheckedCause(Kind.BLINDED, detail, sql);
  }

  /** The cause that a report lists it under: a statement stands with the reads that it blinded. */
  UncheckedCause listed() {
    return kind == Kind.BLINDED ? new UncheckedCause(Kind.UNFOLLOWED, detail, sql) : this;
  }

  String reason() {
    if (kind == Kind.UNTRACED_WRITERS) {
      return kind.reason + detail;
    }
    return detail.isEmpty()
        ? kind.reason
        : Unfollowed.ofCode(detail).map(Unfollowed::reason).orElse(detail);
  }

  String advice() {
    return kind == Kind.UNTRACED_WRITERS
        ? kind.advice
        : Unfollowed.ofCode(detail).map(Unfollowed::advice).orElse(kind.advice);
  }

  @Override
  public int compareTo(UncheckedCause other) {
    return ORDER.compare(this, other);
  }
}
