package dev.isowatch.tracer.internal.plan;

import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Reach;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a statement's shape means for the trace. Plans are shared, and never change. */
public sealed interface Plan permits Plan.Opaque, Plan.Control, QueryPlan, WritePlan {
  /** All that it may do besides what the plan itself follows. */
  Reach reach();

  /** The same statement, for when it must run without being followed. */
  Opaque givenUp(Unfollowed why);

  /**
   * A statement that runs unchanged and is counted.
   *
   * @param missingTable a table that the catalog lacks, and may have if it is read again
   * @param onlyDefines it is DDL that neither shows nor changes a row, so nothing of it goes
   *     unchecked
   */
  record Opaque(
      Unfollowed why, Kind kind, Reach reach, @Nullable String missingTable, boolean onlyDefines)
      implements Plan {
    public Opaque(Unfollowed why, Kind kind, Reach reach, @Nullable String missingTable) {
      this(why, kind, reach, missingTable, false);
    }

    /** How a statement treats its transaction. */
    public enum Kind {
      /** A query or a write: all of it is part of the transaction, or none. */
      ATOMIC,
      /** It may do much, and then fail. */
      PROCEDURE,
      DDL,
      /** In MySQL, a statement other than DDL that commits first, such as LOCK TABLES. */
      COMMITS_FIRST
    }

    public static Opaque anything(Unfollowed why) {
      return new Opaque(why, Kind.PROCEDURE, Reach.ANYTHING, null);
    }

    /** One write, of any table. */
    public static Opaque anyWrite(Unfollowed why) {
      return anyWrite(why, Set.of());
    }

    /** The same for one that may create these temporary tables. */
    public static Opaque anyWrite(Unfollowed why, Set<String> temporaries) {
      return new Opaque(
          why,
          Kind.ATOMIC,
          new Reach(
              Reach.ALL_TABLES, true, Set.of(Body.Risk.CHANGES_SESSION), temporaries, Set.of()),
          null);
    }

    @Override
    public Opaque givenUp(Unfollowed other) {
      return this;
    }

    /** Whether it may have begun or ended a transaction in a way that its text does not show. */
    public boolean mayControlTransaction() {
      return kind == Kind.PROCEDURE && reach.may(Body.Risk.CONTROLS_TRANSACTION);
    }

    public Effect effect() {
      OperationType type =
          reach.tables().isEmpty()
              ? OperationType.SELECT
              : kind == Kind.DDL ? OperationType.DDL : OperationType.UPDATE;
      return Effect.unfollowed(type, onlyDefines ? null : why, reach.tables());
    }
  }

  /** Statements that touch no row. What one means is read from its tokens when it runs. */
  enum Control implements Plan {
    BEGIN,
    COMMIT,
    ROLLBACK,
    SAVEPOINT,
    ROLLBACK_TO,
    RELEASE,
    /** It may change the session's state, and takes no snapshot. */
    SETTING,
    /** It changes nothing, but may take the transaction's snapshot. */
    INSPECTION,
    /** It does neither. */
    NOTHING;

    @Override
    public Reach reach() {
      return Reach.NOTHING;
    }

    @Override
    public Opaque givenUp(Unfollowed why) {
      return Opaque.anything(why);
    }
  }
}
