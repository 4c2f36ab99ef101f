package dev.isowatch.testservers;

import java.time.Duration;
import java.util.UUID;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.kafka.KafkaContainer;
import org.testcontainers.postgresql.PostgreSQLContainer;

/** The containers behind {@link TestServer}, with the embedded servers' timeouts and limits. */
final class Containers {
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private Containers() {}

  static TestServer kafka() {
    KafkaContainer kafka =
        new KafkaContainer("apache/kafka:4.1.0")
            .withEnv("KAFKA_AUTO_CREATE_TOPICS_ENABLE", "false")
            .withEnv("KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS", "1")
            .withStartupTimeout(PATIENCE);
    kafka.start();
    return new TestServer("kafka", kafka.getBootstrapServers(), kafka::stop);
  }

  static TestServer postgresql() {
    String password = UUID.randomUUID().toString();
    PostgreSQLContainer server =
        new PostgreSQLContainer("postgres:17.5")
            .withDatabaseName("isowatch")
            .withUsername("isowatch")
            .withPassword(password)
            .withEnv("POSTGRES_INITDB_ARGS", "--encoding=UTF8 --locale=C")
            .withCommand(
                "postgres",
                "--fsync=off",
                "--synchronous_commit=off",
                "--deadlock_timeout=20ms",
                "--max_pred_locks_per_transaction=512",
                "--max_parallel_workers_per_gather=0",
                "--jit=off")
            .withStartupTimeout(PATIENCE);
    server.start();
    return database("postgresql", server, 5432, "password=" + password);
  }

  /** Testcontainers' MySQL module needs Oracle's driver, and isowatch ships MariaDB's. */
  static TestServer mysql() {
    String password = UUID.randomUUID().toString();
    GenericContainer<?> server =
        new GenericContainer<>("mysql:8.4")
            .withEnv("MYSQL_RANDOM_ROOT_PASSWORD", "yes")
            .withEnv("MYSQL_DATABASE", "isowatch")
            .withEnv("MYSQL_USER", "isowatch")
            .withEnv("MYSQL_PASSWORD", password)
            .withCommand(
                "--collation-server=utf8mb4_bin",
                "--innodb-lock-wait-timeout=2",
                "--innodb-flush-log-at-trx-commit=0",
                "--skip-log-bin")
            .withExposedPorts(3306)
            // The image first runs a server without a port, to set itself up.
            .waitingFor(Wait.forLogMessage(".*ready for connections.* port: 3306 .*", 1))
            .withStartupTimeout(PATIENCE);
    server.start();
    return database("mysql", server, 3306, "allowPublicKeyRetrieval=true&password=" + password);
  }

  private static TestServer database(
      String product, GenericContainer<?> server, int port, String parameters) {
    String driver = product.equals("mysql") ? "mariadb" : product;
    String address = server.getHost() + ":" + server.getMappedPort(port);
    return new TestServer(
        product,
        "jdbc:" + driver + "://" + address + "/isowatch?user=isowatch&" + parameters,
        server::stop);
  }
}
