package dev.isowatch.checker.recognition;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.verifier.Profile;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServerTest {
  @ParameterizedTest
  @CsvSource({
    "PostgreSQL, 12.3, PostgreSQL 12.3 on x86_64-pc-linux-gnu, postgresql",
    "PostgreSQL, 13.0.0, CockroachDB CCL v23.1.11, cockroachdb",
    "PostgreSQL, 11.2-YB-2.20.0.0-b0, PostgreSQL 11.2-YB-2.20.0.0-b0, yugabytedb",
    "PostgreSQL, 14.4, PostgreSQL 14.4 (Apache Cloudberry 2.0.0-incubating build 1), greenplum",
    "MySQL, 8.0.36, 8.0.36, mysql",
    "MySQL, 8.0.11, 8.0.11-TiDB-v7.5.0, tidb",
    "MySQL, 5.5.5, 10.11.6-MariaDB, mariadb",
    "MySQL, 5.7.25, 5.7.25-OceanBase_CE-v4.2.1.0, oceanbase-mysql",
    "DB2/LINUXX8664, SQL110590, '', db2",
    "HDB, 2.00.070, '', hana",
    "SQLite, 3.54.1, '', sqlite"
  })
  void seesThroughAPose(String product, String version, String banner, String kind) {
    assertThat(Server.of(product, version, banner).kind()).isEqualTo(kind);
  }

  @ParameterizedTest
  @CsvSource({
    "PostgreSQL, PostgreSQL 14.1, spanner.optimizer_version=, spanner",
    "PostgreSQL, PostgreSQL 14.1, '', postgresql",
    "MySQL, 5.7.32, memsql_version=8.9.3, singlestore",
    "MySQL, 8.0.32, aurora_version=3.05.2, aurora-mysql",
    "MySQL, 8.0.36, '', mysql",
    "MariaDB, '', wsrep_on=ON wsrep_provider=/lib/galera.so innodb_snapshot_isolation=ON, galera",
    "MariaDB, '', wsrep_on=ON wsrep_provider=none, mariadb",
    "MariaDB, '', wsrep_on=OFF innodb_snapshot_isolation=ON, mariadb-snapshot-isolation",
    "Microsoft SQL Server, '', snapshot_on=1, sqlserver-read-committed-snapshot",
    "Microsoft SQL Server, '', snapshot_on=0, sqlserver"
  })
  void asksForWhatNoBannerShows(String product, String banner, String settings, String profile)
      throws SQLException {
    DatabaseMetaData metadata =
        standIn(
            DatabaseMetaData.class,
            (name, args) -> name.equals("getDatabaseProductName") ? product : "1");
    Statement statement =
        standIn(
            Statement.class,
            (name, args) ->
                name.equals("executeQuery") ? answer((String) args[0], banner, settings) : null);
    Connection connection =
        standIn(
            Connection.class, (name, args) -> name.equals("getMetaData") ? metadata : statement);
    assertThat(Server.of(connection).profile()).contains(Profile.named(profile));
  }

  private static ResultSet answer(String sql, String banner, String settings) throws SQLException {
    Optional<String> value =
        sql.equals("SELECT version()")
            ? Optional.of(banner)
            : Arrays.stream(settings.split(" ", -1))
                .map(setting -> setting.split("=", -1))
                .filter(setting -> setting.length == 2 && sql.contains(setting[0]))
                .map(setting -> setting[1])
                .findFirst();
    if (value.isEmpty() && !sql.startsWith("SHOW VARIABLES")) {
      throw new SQLException("unknown: " + sql);
    }
    return standIn(
        ResultSet.class,
        (name, args) ->
            switch (name) {
              case "next" -> value.isPresent();
              case "getBoolean" -> value.equals(Optional.of("1"));
              default -> value.orElse(null);
            });
  }

  private interface Answers {
    @Nullable Object to(String method, Object[] args) throws SQLException;
  }

  private static <T> T standIn(Class<T> type, Answers answers) {
    return type.cast(
        Proxy.newProxyInstance(
            ServerTest.class.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, args) -> answers.to(method.getName(), args)));
  }
}
