package dev.isowatch.trace.internal;

import static dev.isowatch.trace.internal.ColumnReader.damaged;

import dev.isowatch.proto.TraceIsolationLevel;
import dev.isowatch.proto.TraceLockMode;
import dev.isowatch.proto.TraceOperationType;
import dev.isowatch.proto.TraceSnapshot;
import dev.isowatch.proto.TraceValueKind;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TransactionContext.Snapshot;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The flag bits and enum codes of trace.proto. Only its compile-time constants are used, so reading
 * a trace loads no protobuf descriptors.
 */
public final class Wire {
  /** The version of a block with no flag from {@link #REASON} on, which every release reads. */
  public static final int FIRST_VERSION = 1;

  /** The newest version. It adds those flags. */
  public static final int VERSION = 2;

  public static final int CHECKSUM_TAG = 15 << 3 | 5;
  public static final int CHECKSUM_BYTES = 5;

  public static final int READS = 1 << 4;
  public static final int WRITES = 1 << 5;
  public static final int SQL = 1 << 6;
  public static final int LOCK_SHIFT = 7;
  public static final int LEVEL_SHIFT = 9;
  public static final int PREDICATE = 1 << 12;
  public static final int PREDICATE_LOCK = 1 << 13;
  public static final int ERROR = 1 << 14;
  public static final int SAVEPOINT = 1 << 15;
  public static final int UNKNOWN_TABLES = 1 << 16;
  public static final int OUTCOME_UNKNOWN = 1 << 17;
  public static final int SNAPSHOT = 1 << 18;
  public static final int UNFOLLOWED = 1 << 19;
  public static final int REASON = 1 << 20;
  public static final int SITE = 1 << 21;
  public static final int UNLISTED = 1 << 22;
  public static final int ONLY_DELETES = 1 << 23;
  public static final int KEYLESS = 1 << 24;
  public static final int OPERATION_FLAGS_END = 1 << 25;

  public static final int ROW_ABSENT = 0;
  public static final int ROW_UNKNOWN = 1;
  public static final int ROW_PRESENT = 2;

  public static final int SNAPSHOT_SHIFT = 3;
  public static final int FIRST_STATEMENT = 1 << 5;
  public static final int FIRST_READ = 1 << 6;
  public static final int CONTEXT_FLAGS_END = 1 << 7;

  private static final OperationType[] TYPES = byCode(OperationType.values(), Wire::code, 0);
  private static final LockMode[] LOCKS = byCode(LockMode.values(), Wire::code, 0);
  private static final IsolationLevel[] LEVELS = byCode(IsolationLevel.values(), Wire::code, 1);
  private static final Row.Kind[] KINDS = byCode(Row.Kind.values(), Wire::code, 0);
  private static final Snapshot[] SNAPSHOTS = byCode(Snapshot.values(), Wire::code, 0);

  private Wire() {}

  public static int code(OperationType type) {
    return switch (type) {
      case START -> TraceOperationType.TYPE_START_VALUE;
      case SELECT -> TraceOperationType.TYPE_SELECT_VALUE;
      case INSERT -> TraceOperationType.TYPE_INSERT_VALUE;
      case UPDATE -> TraceOperationType.TYPE_UPDATE_VALUE;
      case DELETE -> TraceOperationType.TYPE_DELETE_VALUE;
      case COMMIT -> TraceOperationType.TYPE_COMMIT_VALUE;
      case ROLLBACK -> TraceOperationType.TYPE_ROLLBACK_VALUE;
      case SAVEPOINT -> TraceOperationType.TYPE_SAVEPOINT_VALUE;
      case ROLLBACK_TO_SAVEPOINT -> TraceOperationType.TYPE_ROLLBACK_TO_SAVEPOINT_VALUE;
      case RELEASE_SAVEPOINT -> TraceOperationType.TYPE_RELEASE_SAVEPOINT_VALUE;
      case SET_SNAPSHOT -> TraceOperationType.TYPE_SET_SNAPSHOT_VALUE;
      case DDL -> TraceOperationType.TYPE_DDL_VALUE;
      case NOTE -> TraceOperationType.TYPE_NOTE_VALUE;
    };
  }

  public static int code(LockMode lock) {
    return switch (lock) {
      case NONE -> TraceLockMode.LOCK_NONE_VALUE;
      case KEY_SHARE -> TraceLockMode.LOCK_KEY_SHARE_VALUE;
      case SHARE -> TraceLockMode.LOCK_SHARE_VALUE;
      case EXCLUSIVE -> TraceLockMode.LOCK_EXCLUSIVE_VALUE;
    };
  }

  public static int code(@Nullable IsolationLevel level) {
    if (level == null) {
      return TraceIsolationLevel.LEVEL_NOT_GIVEN_VALUE;
    }
    return switch (level) {
      case READ_UNCOMMITTED -> TraceIsolationLevel.LEVEL_READ_UNCOMMITTED_VALUE;
      case READ_COMMITTED -> TraceIsolationLevel.LEVEL_READ_COMMITTED_VALUE;
      case READ_COMMITTED_SNAPSHOT -> TraceIsolationLevel.LEVEL_READ_COMMITTED_SNAPSHOT_VALUE;
      case REPEATABLE_READ -> TraceIsolationLevel.LEVEL_REPEATABLE_READ_VALUE;
      case SNAPSHOT -> TraceIsolationLevel.LEVEL_SNAPSHOT_VALUE;
      case SERIALIZABLE -> TraceIsolationLevel.LEVEL_SERIALIZABLE_VALUE;
    };
  }

  public static int code(Row.Kind kind) {
    return switch (kind) {
      case VALUE -> TraceValueKind.KIND_VALUE_VALUE;
      case UNKNOWN -> TraceValueKind.KIND_UNKNOWN_VALUE;
      case DELTA -> TraceValueKind.KIND_DELTA_VALUE;
    };
  }

  public static int code(Snapshot snapshot) {
    return switch (snapshot) {
      case DEFAULT -> TraceSnapshot.SNAPSHOT_DEFAULT_VALUE;
      case AT_BEGIN -> TraceSnapshot.SNAPSHOT_AT_BEGIN_VALUE;
      case UNKNOWN -> TraceSnapshot.SNAPSHOT_UNKNOWN_VALUE;
    };
  }

  public static OperationType type(int code) {
    return TYPES[known(code, TYPES.length, "operation type")];
  }

  public static LockMode lock(int code) {
    return LOCKS[known(code, LOCKS.length, "lock mode")];
  }

  public static @Nullable IsolationLevel level(int code) {
    return code == 0 ? null : LEVELS[known(code, LEVELS.length + 1, "isolation level") - 1];
  }

  public static Row.Kind kind(long code) {
    return KINDS[known(code, KINDS.length, "kind of value")];
  }

  public static Snapshot snapshot(int code) {
    return SNAPSHOTS[known(code, SNAPSHOTS.length, "kind of snapshot")];
  }

  private static int known(long code, int end, String what) {
    if (code < 0 || code >= end) {
      throw damaged("unknown " + what + " " + code);
    }
    return (int) code;
  }

  private static <E> E[] byCode(E[] values, ToIntFunction<E> code, int firstCode) {
    E[] table = values.clone();
    for (E value : values) {
      table[code.applyAsInt(value) - firstCode] = value;
    }
    return table;
  }
}
