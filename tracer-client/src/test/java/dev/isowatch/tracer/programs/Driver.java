package dev.isowatch.tracer.programs;

import java.util.Locale;

/** The JDBC drivers under the tracer. MariaDB's and MySQL's both talk to the same server. */
public enum Driver {
  POSTGRESQL,
  MARIADB,
  MYSQL;

  /** The word after {@code jdbc:} in a URL. */
  public String scheme() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The server, as a script's {@code db} header and {@code check --db} name it. */
  public String server() {
    return this == POSTGRESQL ? "postgresql" : "mariadb";
  }
}
