package dev.isowatch.tracer.internal.sql;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An INSERT, UPDATE or DELETE of one table, whose every clause is known.
 *
 * @param columns those that an insert names; null for all, in the table's order
 * @param tuples the rows of VALUES; empty if a query gives the rows
 * @param conflictColumns those after ON CONFLICT; empty if it names none
 * @param sets what an UPDATE, or an upsert's update, assigns
 * @param setSpan the tokens of those assignments
 * @param where the condition of an UPDATE or DELETE, or of an insert from a query of no table
 * @param whereSpan its tokens, WHERE included; or those of an upsert's condition
 * @param readsOtherRows it takes rows from a query, or from FROM or USING
 * @param query the one that gives an insert its rows, or null
 * @param limited LIMIT, or an insert's WHERE, may leave rows alone
 * @param returning its own RETURNING list, or null
 */
public record Write(
    Kind kind,
    TableReference table,
    @Nullable List<Name> columns,
    List<List<Expression>> tuples,
    OnConflict onConflict,
    List<Name> conflictColumns,
    List<Assignment> sets,
    Span setSpan,
    Expression where,
    Span whereSpan,
    boolean readsOtherRows,
    @Nullable Span query,
    boolean limited,
    @Nullable List<Item> returning) {

  /** The kind of statement. */
  public enum Kind {
    INSERT,
    UPDATE,
    DELETE
  }

  /** What an insert does about a row that is there already. */
  public enum OnConflict {
    FAIL,
    /** DO NOTHING. */
    SKIP,
    /** IGNORE, which also skips other errors, and stores the nearest value that fits. */
    IGNORE,
    UPDATE,
    /** It deletes that row first. */
    REPLACE,
    /** H2's MERGE ... KEY sets the columns that it names. */
    MERGE
  }

  /** One column of SET. */
  public record Assignment(Name column, Expression value) {}

  public static Write parse(Span statement) throws NotUnderstood {
    return new WriteParser(statement).parse();
  }
}
