package dev.isowatch.testservers;

import dev.isowatch.servers.embedded.EmbeddedBroker;
import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/**
 * An empty database or broker for a test: a container where there is Docker, and an embedded one
 * otherwise. {@code -DembeddedServers=true} forces the embedded ones.
 *
 * <p>The choice asks no engine, since Testcontainers' own search is slow where there is none. A
 * container that then fails to start fails the test, so that nobody takes one kind for the other.
 */
public final class TestServer implements AutoCloseable {
  private static final boolean CONTAINERS =
      usesContainers(
          Boolean.getBoolean("embeddedServers"), System.getenv(), Path.of("/var/run/docker.sock"));

  private final String product;
  private final String url;
  private final Runnable stop;

  TestServer(String product, String url, Runnable stop) {
    this.product = product;
    this.url = url;
    this.stop = stop;
  }

  static boolean usesContainers(boolean embedded, Map<String, String> environment, Path socket) {
    return !embedded
        && (!environment.getOrDefault("DOCKER_HOST", "").isBlank() || Files.exists(socket));
  }

  /**
   * Starts {@code postgresql} or {@code mysql}, for which the embedded MariaDB stands in. The other
   * names of {@link EmbeddedDatabase} are always embedded.
   */
  public static TestServer database(String name) {
    if (CONTAINERS && name.equals("postgresql")) {
      return Containers.postgresql();
    }
    if (CONTAINERS && name.equals("mysql")) {
      return Containers.mysql();
    }
    if (name.equals("postgresql")) {
      return SharedPostgres.newDatabase();
    }
    String product = name.equals("mysql") ? "mariadb" : name;
    EmbeddedDatabase database = EmbeddedDatabase.start(product);
    return new TestServer(product, database.url(), database::close);
  }

  /** Starts a broker. An embedded one keeps its data in the folder. */
  public static TestServer kafka(Path folder) {
    if (CONTAINERS) {
      return Containers.kafka();
    }
    EmbeddedBroker broker = EmbeddedBroker.start(folder, 0);
    return new TestServer("kafka", broker.bootstrap(), broker::close);
  }

  /** What really runs, such as {@code mariadb} where {@code mysql} was asked for. */
  public String product() {
    return product;
  }

  /** A database's JDBC URL, which ends with its password, or a broker's {@code host:port}. */
  public String url() {
    return url;
  }

  @Override
  public void close() {
    stop.run();
  }
}
