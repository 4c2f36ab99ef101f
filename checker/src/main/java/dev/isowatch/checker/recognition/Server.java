package dev.isowatch.checker.recognition;

import dev.isowatch.verifier.Profile;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Which database is at the other end.
 *
 * @param kind the name that its profile has, or would have
 * @param description its product and version, for people
 */
public record Server(String kind, String description) {
  static final String SQL_SERVER_WITH_SNAPSHOTS = "sqlserver-read-committed-snapshot";

  private record Sign(String kind, Pattern pattern) {
    Sign(String kind, String pattern) {
      this(kind, Pattern.compile(pattern, Pattern.CASE_INSENSITIVE));
    }
  }

  /** The first match counts, so those that pose as MySQL or PostgreSQL come before them. */
  private static final List<Sign> SIGNS =
      List.of(
          new Sign("tidb", "TiDB"),
          new Sign("oceanbase-mysql", "^MySQL.*OceanBase"),
          new Sign("oceanbase", "OceanBase"),
          new Sign("singlestore", "SingleStore|MemSQL"),
          new Sign("vitess", "Vitess"),
          new Sign("mariadb", "MariaDB"),
          new Sign("cockroachdb", "CockroachDB"),
          new Sign("yugabytedb", "-YB-"),
          new Sign("greenplum", "Greenplum|Cloudberry"),
          new Sign("opengauss", "openGauss|GaussDB"),
          new Sign("redshift", "Redshift"),
          new Sign("spanner", "Spanner"),
          new Sign("mysql", "^MySQL"),
          new Sign("postgresql", "^PostgreSQL"),
          new Sign("sqlserver", "^Microsoft SQL Server"),
          new Sign("hana", "^HDB"),
          new Sign("db2", "^DB2"),
          new Sign("informix", "Informix"),
          new Sign("derby", "^Apache Derby"));

  public static Server of(Connection connection) throws SQLException {
    DatabaseMetaData metadata = connection.getMetaData();
    String product = metadata.getDatabaseProductName();
    String banner = "";
    if (product.equals("PostgreSQL") || product.equals("MySQL")) {
      try (Statement statement = connection.createStatement();
          ResultSet result = statement.executeQuery("SELECT version()")) {
        banner = result.next() ? result.getString(1) : "";
      }
    }
    Server server = of(product, metadata.getDatabaseProductVersion(), banner);
    return new Server(refine(server.kind, banner, connection), server.description);
  }

  /** Asks about what no banner shows: a disguise, or a setting that changes the promises. */
  private static String refine(String kind, String banner, Connection connection)
      throws SQLException {
    return switch (kind) {
      case "mysql", "mariadb" -> mysqlKind(kind, connection);
      // An empty mode means optimistic too.
      case "tidb" ->
          variable(connection, "tidb_txn_mode").equals("pessimistic") ? kind : "tidb-optimistic";
      case "postgresql" -> isPgAdapter(banner, connection) ? "spanner" : kind;
      case "sqlserver" -> readsSnapshots(connection) ? SQL_SERVER_WITH_SNAPSHOTS : kind;
      default -> kind;
    };
  }

  private static String mysqlKind(String kind, Connection connection) throws SQLException {
    if (!variable(connection, "memsql_version").isEmpty()) {
      return "singlestore";
    }
    if (!variable(connection, "aurora_version").isEmpty()) {
      return "aurora-mysql";
    }
    if (variable(connection, "wsrep_on").equals("on")
        && !variable(connection, "wsrep_provider").equals("none")) {
      return "galera";
    }
    return kind.equals("mariadb") && variable(connection, "innodb_snapshot_isolation").equals("on")
        ? "mariadb-snapshot-isolation"
        : kind;
  }

  /** In lower case; empty if the server has no such variable. */
  private static String variable(Connection connection, String name) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery("SHOW VARIABLES LIKE '" + name + "'")) {
      String value = result.next() ? result.getString(2) : null;
      return value == null ? "" : value.toLowerCase(Locale.ROOT);
    }
  }

  /** PostgreSQL names its platform too. It is not asked, since it would log the error. */
  private static boolean isPgAdapter(String banner, Connection connection) {
    if (!banner.matches("PostgreSQL \\S+")) {
      return false;
    }
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery("SHOW spanner.optimizer_version")) {
      return result.next();
    } catch (SQLException unknownSetting) {
      return false;
    }
  }

  /** SQL Server's two kinds of read committed are a setting of the database, not of a session. */
  private static boolean readsSnapshots(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet result =
            statement.executeQuery(
                "SELECT is_read_committed_snapshot_on FROM sys.databases WHERE name = DB_NAME()")) {
      return result.next() && result.getBoolean(1);
    }
  }

  static Server of(String product, String version, String banner) {
    String description = product + " " + version;
    String kind =
        SIGNS.stream()
            .filter(sign -> sign.pattern().matcher(description + " " + banner).find())
            .map(Sign::kind)
            .findFirst()
            .orElse(product.toLowerCase(Locale.ROOT));
    boolean poses = !banner.isEmpty() && !kind.equalsIgnoreCase(product);
    return new Server(kind, poses ? banner : description);
  }

  public Optional<Profile> profile() {
    return Profile.builtIn().stream().filter(each -> each.name().equals(kind)).findFirst();
  }
}
