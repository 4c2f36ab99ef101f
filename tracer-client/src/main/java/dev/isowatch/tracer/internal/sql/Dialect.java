package dev.isowatch.tracer.internal.sql;

/** The families of servers whose SQL the tracer tells apart. */
public enum Dialect {
  POSTGRESQL,
  MYSQL,
  MARIADB,
  DERBY,
  SQLITE,
  H2,
  OTHER;

  public boolean isMySql() {
    return this == MYSQL || this == MARIADB;
  }

  public boolean hasTransactionalDdl() {
    return this == POSTGRESQL || this == DERBY || this == SQLITE;
  }

  /** The schema whose tables a trace names without it. Every client must agree on a name. */
  public boolean isDefaultSchema(String schema) {
    return switch (this) {
      case POSTGRESQL -> schema.equals("public");
      case DERBY -> schema.equals("APP");
      case H2 -> schema.equalsIgnoreCase("PUBLIC");
      default -> schema.isEmpty();
    };
  }

  /** A name for use in SQL. */
  public String quote(String name) {
    String quote = isMySql() ? "`" : "\"";
    return quote + name.replace(quote, quote + quote) + quote;
  }
}
