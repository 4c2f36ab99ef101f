package dev.isowatch.probe;

/** The families of databases that differ in their lock views, errors or partitions. */
public enum Dialect {
  POSTGRESQL("SELECT pg_backend_pid()", ""),
  MYSQL("SELECT CONNECTION_ID()", "SET SESSION innodb_lock_wait_timeout = %1$d"),
  /** Speaks MySQL's protocol, but has no InnoDB. */
  MYSQL_ALIKE("", ""),
  DERBY("", ""),
  H2("SELECT SESSION_ID()", "SET LOCK_TIMEOUT %1$d000"),
  SQLITE("", "PRAGMA busy_timeout = %1$d000"),
  SQL_SERVER("SELECT @@SPID", ""),
  ORACLE("SELECT SYS_CONTEXT('USERENV', 'SID') FROM dual", ""),
  OTHER("", "");

  /** Asks what the lock views call this connection. Empty where they do not name one. */
  final String sessionQuery;

  /**
   * Lets a statement wait so many seconds for a lock. Empty where that is no setting of a session.
   */
  final String lockTimeout;

  Dialect(String sessionQuery, String lockTimeout) {
    this.sessionQuery = sessionQuery;
    this.lockTimeout = lockTimeout;
  }

  /** The dialect of the database whose profile has, or would have, this name. */
  public static Dialect of(String kind) {
    return switch (kind) {
      case "postgresql" -> POSTGRESQL;
      case "mysql", "mariadb", "mariadb-snapshot-isolation", "galera", "aurora-mysql" -> MYSQL;
      case "tidb", "tidb-optimistic", "oceanbase-mysql", "singlestore", "vitess" -> MYSQL_ALIKE;
      case "derby" -> DERBY;
      case "h2" -> H2;
      case "sqlite" -> SQLITE;
      case "sqlserver", "sqlserver-read-committed-snapshot" -> SQL_SERVER;
      case "oracle" -> ORACLE;
      default -> OTHER;
    };
  }
}
