package dev.isowatch.servers.embedded;

import dev.isowatch.console.Services;
import dev.isowatch.console.Suggestions;
import dev.isowatch.console.UserError;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.SQLException;
import java.util.List;

/**
 * An empty database that lasts until it is closed or Java stops, and leaves no process or file. It
 * listens on loopback only, and gives up durability for speed.
 */
public final class EmbeddedDatabase implements AutoCloseable {
  public static final List<String> NAMES =
      List.of(
          "postgresql", "postgresql-12.3", "mariadb", "derby", "sqlite", "sqlite-journal", "h2");

  private final Services services;
  private final String url;

  private EmbeddedDatabase(Services services, String url) {
    this.services = services;
    this.url = url;
  }

  /** Returns once the database, one of {@link #NAMES}, takes connections. */
  public static EmbeddedDatabase start(String name) {
    Services services = new Services();
    try {
      return new EmbeddedDatabase(services, start(name, services));
    } catch (RuntimeException | Error e) {
      services.close();
      throw e;
    }
  }

  /** Starts the database as one of the caller's services, and returns its URL. */
  public static String start(String name, Services services) {
    try {
      return switch (name) {
        case "postgresql" -> PostgresServer.start(name, "Linux (amd64, arm64) and macOS", services);
        case "postgresql-12.3" -> PostgresServer.start(name, "Linux (amd64) and macOS", services);
        case "mariadb" -> MariaDbServer.start("mariadb-11.4.5", services);
        case "derby" -> InProcess.derby(services);
        case "sqlite" -> InProcess.sqlite("WAL", services);
        case "sqlite-journal" -> InProcess.sqlite("DELETE", services);
        case "h2" -> InProcess.h2(services);
        default ->
            throw new UserError(
                "no embedded database \""
                    + name
                    + "\"; "
                    + Suggestions.didYouMean(name, NAMES)
                        .map(guess -> guess + " There are ")
                        .orElse("use one of ")
                    + String.join(", ", NAMES));
      };
    } catch (IOException | UncheckedIOException | SQLException e) {
      throw new UserError("cannot start embedded:" + name + ": " + e.getMessage(), e);
    }
  }

  /** A JDBC URL, with the credentials in it. */
  public String url() {
    return url;
  }

  @Override
  public void close() {
    services.close();
  }
}
