package dev.isowatch.trace;

import dev.isowatch.trace.internal.Operations;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One call to the database. It took effect at some instant from {@code start} to {@code finish};
 * equal stamps give no order. docs/trace-format.md describes each field.
 *
 * @param error why it failed; a failed operation changed nothing, unless {@code outcomeUnknown}
 * @param outcomeUnknown on a commit: the reply was lost, so it may take effect at any later time
 * @param snapshot on a start: the snapshot was asked for here
 * @param unfollowed the recorder could not tell all that the statement read or wrote
 * @param unknownTables tables of which it may have changed any row; {@link #ALL_TABLES} for all
 * @param reason why the recorder could not tell: a code of the tracer's, or any text. It explains
 *     what goes unchecked, and changes no verdict.
 * @param site the line that made the call, such as {@code com.shop.Cart.add(Cart.java:42)}. Reports
 *     show it, and it changes no verdict.
 * @param onlyDeletes all that it may have done to its unknown tables is to delete rows
 * @param keyless its rows have no key. Each is named by all its values, and stands for one or more
 *     copies.
 */
@API(status = API.Status.STABLE)
public record Operation(
    String thread,
    String transaction,
    String id,
    OperationType type,
    long start,
    long finish,
    List<Row> reads,
    List<Row> writes,
    LockMode lock,
    @Nullable Predicate predicate,
    @Nullable String predicateLock,
    @Nullable IsolationLevel level,
    @Nullable String sql,
    @Nullable String error,
    @Nullable String savepoint,
    boolean outcomeUnknown,
    boolean snapshot,
    boolean unfollowed,
    List<String> unknownTables,
    @Nullable String reason,
    @Nullable String site,
    boolean onlyDeletes,
    boolean keyless) {

  public static final String ALL_TABLES = "*";

  /** An operation with the fields of the first version of the format. */
  public Operation(
      String thread,
      String transaction,
      String id,
      OperationType type,
      long start,
      long finish,
      List<Row> reads,
      List<Row> writes,
      LockMode lock,
      @Nullable Predicate predicate,
      @Nullable String predicateLock,
      @Nullable IsolationLevel level,
      @Nullable String sql,
      @Nullable String error,
      @Nullable String savepoint,
      boolean outcomeUnknown,
      boolean snapshot,
      boolean unfollowed,
      List<String> unknownTables) {
    this(
        thread,
        transaction,
        id,
        type,
        start,
        finish,
        reads,
        writes,
        lock,
        predicate,
        predicateLock,
        level,
        sql,
        error,
        savepoint,
        outcomeUnknown,
        snapshot,
        unfollowed,
        unknownTables,
        null,
        null,
        false,
        false);
  }

  public static Builder builder(
      String thread, String transaction, String id, OperationType type, long start, long finish) {
    return new Builder(thread, transaction, id, type, start, finish);
  }

  /** Whether this is a note that the recorder lost operations from its start on. */
  public boolean marksGap() {
    return type == OperationType.NOTE && !unknownTables.isEmpty();
  }

  /** This operation with only some of its rows. */
  public Operation withRows(List<Row> someReads, List<Row> someWrites) {
    return toBuilder(start, finish).reads(someReads).writes(someWrites).build();
  }

  /** A builder of this operation with other times. */
  public Builder toBuilder(long newStart, long newFinish) {
    return Operations.copy(this, transaction, id, newStart, newFinish);
  }

  /** Sets the optional fields by name. */
  public static final class Builder {
    private final String thread;
    private final String transaction;
    private final String id;
    private final OperationType type;
    private final long start;
    private final long finish;
    private List<Row> reads = List.of();
    private List<Row> writes = List.of();
    private LockMode lock = LockMode.NONE;
    private @Nullable Predicate predicate;
    private @Nullable String predicateLock;
    private @Nullable IsolationLevel level;
    private @Nullable String sql;
    private @Nullable String error;
    private @Nullable String savepoint;
    private boolean outcomeUnknown;
    private boolean snapshot;
    private boolean unfollowed;
    private List<String> unknownTables = List.of();
    private @Nullable String reason;
    private @Nullable String site;
    private boolean onlyDeletes;
    private boolean keyless;

    private Builder(
        String thread, String transaction, String id, OperationType type, long start, long finish) {
      this.thread = thread;
      this.transaction = transaction;
      this.id = id;
      this.type = type;
      this.start = start;
      this.finish = finish;
    }

    public Builder reads(List<Row> reads) {
      this.reads = reads;
      return this;
    }

    public Builder writes(List<Row> writes) {
      this.writes = writes;
      return this;
    }

    public Builder lock(LockMode lock) {
      this.lock = lock;
      return this;
    }

    public Builder predicate(@Nullable Predicate predicate) {
      this.predicate = predicate;
      return this;
    }

    public Builder predicateLock(@Nullable String predicateLock) {
      this.predicateLock = predicateLock;
      return this;
    }

    public Builder level(@Nullable IsolationLevel level) {
      this.level = level;
      return this;
    }

    public Builder sql(@Nullable String sql) {
      this.sql = sql;
      return this;
    }

    public Builder error(@Nullable String error) {
      this.error = error;
      return this;
    }

    public Builder savepoint(@Nullable String savepoint) {
      this.savepoint = savepoint;
      return this;
    }

    public Builder outcomeUnknown(boolean outcomeUnknown) {
      this.outcomeUnknown = outcomeUnknown;
      return this;
    }

    public Builder snapshot(boolean snapshot) {
      this.snapshot = snapshot;
      return this;
    }

    public Builder unfollowed(boolean unfollowed) {
      this.unfollowed = unfollowed;
      return this;
    }

    public Builder unknownTables(List<String> unknownTables) {
      this.unknownTables = unknownTables;
      return this;
    }

    public Builder reason(@Nullable String reason) {
      this.reason = reason;
      return this;
    }

    public Builder site(@Nullable String site) {
      this.site = site;
      return this;
    }

    public Builder onlyDeletes(boolean onlyDeletes) {
      this.onlyDeletes = onlyDeletes;
      return this;
    }

    public Builder keyless(boolean keyless) {
      this.keyless = keyless;
      return this;
    }

    public Operation build() {
      return new Operation(
          thread,
          transaction,
          id,
          type,
          start,
          finish,
          reads,
          writes,
          lock,
          predicate,
          predicateLock,
          level,
          sql,
          error,
          savepoint,
          outcomeUnknown,
          snapshot,
          unfollowed,
          unknownTables,
          reason,
          site,
          onlyDeletes,
          keyless);
    }
  }
}
