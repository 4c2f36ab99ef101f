package dev.isowatch.trace;

import java.util.Locale;
import org.apiguardian.api.API;

/** The fields of the JSON trace format. docs/trace-format.md describes them. */
@API(status = API.Status.INTERNAL)
public enum Field {
  FORMAT_VERSION("formatVersion"),
  THREAD("threadID"),
  TRANSACTION("transactionID"),
  ID("operationID"),
  TYPE("operationTraceType"),
  START("startTimestamp"),
  FINISH("finishTimestamp"),
  READS("readTupleList"),
  WRITES("writeTupleList"),
  LOCK("traceLockMode"),
  PREDICATE("predicate"),
  PREDICATE_LOCK("predicateLock"),
  LEVEL("isolationLevel"),
  SQL("sql"),
  ERROR("error"),
  SAVEPOINT("savepoint"),
  OUTCOME("outcome"),
  SNAPSHOT("snapshot"),
  UNFOLLOWED("unfollowed"),
  UNKNOWN_TABLES("unknownTables"),
  TABLE("table"),
  WHERE("where"),
  KEY("primaryKey"),
  VALUES("valueMap"),
  DELTAS("deltaMap"),
  UNKNOWN_COLUMNS("unknownColumns"),
  ABSENT("absent"),
  UNKNOWN("unknown"),
  REASON("reason"),
  SITE("site"),
  ONLY_DELETES("onlyDeletes"),
  KEYLESS("keyless"),
  UNLISTED("unlisted"),
  AT_LEAST("atLeast"),
  AT_MOST("atMost"),
  USES("uses"),
  SUM("sum"),
  /** Any other field, which is ignored. */
  OTHER("");

  /** The version of the JSON format. */
  public static final int VERSION = 1;

  /** The newest version. Only an operation that the first would misread needs it, and says so. */
  public static final int NEWEST_VERSION = 2;

  public final String json;

  Field(String json) {
    this.json = json;
  }

  /** Disregards letter case and separators: to ignore a {@code valuemap} would change verdicts. */
  public static Field named(String name) {
    String wanted = name.strip().replace("_", "").replace("-", "").toLowerCase(Locale.ROOT);
    for (Field field : values()) {
      if (field.json.equalsIgnoreCase(wanted)) {
        return field;
      }
    }
    return OTHER;
  }
}
