package dev.isowatch.trace;

import org.apiguardian.api.API;

/** What an operation did. */
@API(status = API.Status.STABLE)
public enum OperationType {
  START,
  SELECT,
  /** Each row written was absent before. An upsert is an {@link #UPDATE}. */
  INSERT,
  /** Each row written is present afterwards, whether or not it was before. */
  UPDATE,
  /** Each row written was present before. */
  DELETE,
  COMMIT,
  ROLLBACK,
  SAVEPOINT,
  ROLLBACK_TO_SAVEPOINT,
  RELEASE_SAVEPOINT,
  /** The transaction reads from a past time that the trace does not give. */
  SET_SNAPSHOT,
  /** May change any row of {@link Operation#unknownTables}, or of every table if none is named. */
  DDL,
  /** A remark of the recorder, such as an injected fault. It belongs to no transaction. */
  NOTE;

  /** Whether this is a statement that reads or writes rows. */
  public boolean isStatement() {
    return this == SELECT || this == INSERT || this == UPDATE || this == DELETE || this == DDL;
  }

  /** Whether this ends a transaction. */
  public boolean isEnd() {
    return this == COMMIT || this == ROLLBACK;
  }
}
