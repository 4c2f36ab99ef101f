package dev.isowatch.workload;

import static java.sql.Connection.TRANSACTION_SERIALIZABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(120)
class WorkloadTest {
  @TempDir Path folder;
  private String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";
  private final Connector connector = () -> DriverManager.getConnection(url);

  @BeforeAll
  static void tuneDerby() {
    System.setProperty("derby.stream.error.method", "java.io.OutputStream.nullOutputStream");
    System.setProperty("derby.locks.deadlockTimeout", "0");
    // Derby looks for a deadlock once in each wait, so one that closes later ends only by this.
    System.setProperty("derby.locks.waitTimeout", "2");
  }

  static Stream<Arguments> everyWorkload() {
    return Stream.of("sqlite", "derby", "h2")
        .flatMap(database -> Workload.NAMES.stream().map(name -> Arguments.of(database, name)));
  }

  @ParameterizedTest
  @MethodSource("everyWorkload")
  void keepsItsInvariantsAndLeavesNoTable(String database, String name) throws SQLException {
    if (database.equals("sqlite")) {
      url = "jdbc:sqlite:" + folder.resolve("db") + "?journal_mode=WAL&synchronous=OFF";
    } else if (database.equals("derby")) {
      url = "jdbc:derby:memory:" + UUID.randomUUID() + ";create=true";
    }
    Workload workload = Workload.named(name, name.equals("tpcc") ? 1 : null, null);
    // H2 is not serializable, so its invariants hold for one client only.
    int threads = database.equals("h2") ? 1 : 3;
    try (Tables tables = Tables.create(workload, connector, 1)) {
      tables.load(connector, TRANSACTION_SERIALIZABLE);
      try (Clients clients = tables.start(connector, TRANSACTION_SERIALIZABLE, threads)) {
        while (clients.counts().committed() < 150) {
          assertThat(clients.runFor(Duration.ofMillis(10))).isTrue();
        }
        checkInvariants(workload, clients.finish());
      }
    }
    for (Workload.Table table : workload.tables()) {
      assertThatThrownBy(() -> count(table.name())).isInstanceOf(SQLException.class);
    }
  }

  private void checkInvariants(Workload workload, Counts counts) throws SQLException {
    if (workload instanceof SmallBank bank) {
      assertThat(sum("balance", "savings") + sum("balance", "checking"))
          .isEqualTo((double) bank.money());
    } else if (workload instanceof Tpcc) {
      checkTpcc();
    } else if (workload instanceof BlindW) {
      assertThat(number("SELECT COUNT(DISTINCT payload) FROM isowatch_blindw")).isEqualTo(2000);
    } else if (workload instanceof YcsbA) {
      assertThat(count("isowatch_ycsb WHERE LENGTH(field9) = 100")).isEqualTo(1000);
    } else {
      double window = (counts.committed() + counts.aborted()) / 10.0 + 8;
      assertThat(count("isowatch_upserts"))
          .isBetween(8.0, window)
          .isEqualTo(number("SELECT COUNT(DISTINCT val) FROM isowatch_upserts"));
    }
  }

  /** Consistency conditions of the specification's clause 3.3.2, summed over the districts. */
  private void checkTpcc() throws SQLException {
    assertThat(sum("w_ytd", "warehouse"))
        .isGreaterThan(6000)
        .isCloseTo(sum("d_ytd", "district"), within(0.001))
        .isCloseTo(sum("h_amount", "history"), within(0.001))
        .isCloseTo(sum("c_ytd_payment", "customer"), within(0.001));
    assertThat(count("isowatch_orders"))
        .isGreaterThan(600)
        .isEqualTo(sum("d_next_o_id - 1", "district"));
    assertThat(sum("o_ol_cnt", "orders")).isEqualTo(count("isowatch_order_line"));
    assertThat(count("isowatch_orders WHERE o_carrier_id IS NULL"))
        .isEqualTo(count("isowatch_new_order"));
    assertThat(sum("c_balance + c_ytd_payment", "customer"))
        .isCloseTo(sum("ol_amount", "order_line WHERE ol_delivery_d IS NOT NULL"), within(0.001));
    assertThat(sum("s_ytd", "stock"))
        .isEqualTo(sum("ol_quantity", "order_line WHERE ol_o_id > 60"));
  }

  @Test
  void leavesATableThatWasThereBefore() throws SQLException {
    execute("CREATE TABLE isowatch_savings (mine INT)");
    assertThatThrownBy(() -> Tables.create(Workload.named("smallbank", null, null), connector, 1))
        .isInstanceOf(WorkloadException.class)
        .hasMessageContaining("already exists");
    assertThat(count("isowatch_savings WHERE mine = 1")).isZero();
    assertThatThrownBy(() -> count("isowatch_accounts")).isInstanceOf(SQLException.class);
  }

  @Test
  void stopsAtAnUnexpectedError() throws SQLException {
    try (Tables tables = Tables.create(Workload.named("upserts", null, null), connector, 1)) {
      execute("ALTER TABLE isowatch_upserts ADD CHECK (val < 20)");
      assertThatThrownBy(
              () -> {
                try (Clients clients = tables.start(connector, TRANSACTION_SERIALIZABLE, 2)) {
                  clients.runFor(Duration.ofMinutes(1));
                }
              })
          .isInstanceOf(WorkloadException.class)
          .hasMessageContainingAll("unexpected error from", "isowatch_upserts", "SQLSTATE 23513");
    }
  }

  @Test
  void aRollbackMayGetADeadlockErrorAsInGalera() throws SQLException {
    Deque<SQLException> errors = new ArrayDeque<>();
    try (Connection real = connector.connect()) {
      InvocationHandler failing =
          (proxy, method, args) -> {
            if (method.getName().equals("rollback") && !errors.isEmpty()) {
              throw errors.remove();
            }
            return method.invoke(real, args);
          };
      Connection connection =
          (Connection)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(), new Class<?>[] {Connection.class}, failing);
      try (Sql sql = Sql.open(() -> connection, TRANSACTION_SERIALIZABLE)) {
        errors.add(new SQLException("Deadlock found when trying to get lock", "40001"));
        sql.rollback();
        assertThat(errors).isEmpty();
        errors.add(new SQLException("connection lost", "08006"));
        assertThatThrownBy(sql::rollback).hasMessage("connection lost");
      }
    }
  }

  @Test
  void theSeedFixesTheRows() throws SQLException {
    assertThat(loadedMoney(7)).isEqualTo(loadedMoney(7)).isNotEqualTo(loadedMoney(8));
  }

  private double loadedMoney(long seed) throws SQLException {
    try (Tables tables = Tables.create(Workload.named("smallbank", null, null), connector, seed)) {
      tables.load(connector, TRANSACTION_SERIALIZABLE);
      return sum("balance", "savings");
    }
  }

  @Test
  void skewFollowsZipfsLaw() {
    SplittableRandom random = new SplittableRandom(1);
    for (double skew : List.of(0.0, 1.0, 2.0)) {
      Zipf zipf = new Zipf(4, skew);
      double[] drawn = new double[4];
      for (int i = 0; i < 200_000; i++) {
        drawn[zipf.next(random)]++;
      }
      assertThat(drawn[3] * Math.pow(4, skew) / drawn[0]).isCloseTo(1, within(0.05));
    }
  }

  private double sum(String expression, String table) throws SQLException {
    return number("SELECT SUM(" + expression + ") FROM isowatch_" + table);
  }

  private double count(String table) throws SQLException {
    return number("SELECT COUNT(*) FROM " + table);
  }

  private double number(String query) throws SQLException {
    try (Connection connection = connector.connect();
        Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(query)) {
      result.next();
      return result.getDouble(1);
    }
  }

  private void execute(String command) throws SQLException {
    try (Connection connection = connector.connect();
        Statement statement = connection.createStatement()) {
      statement.execute(command);
    }
  }
}
