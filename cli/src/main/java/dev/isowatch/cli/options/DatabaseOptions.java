package dev.isowatch.cli.options;

import dev.isowatch.console.Services;
import dev.isowatch.servers.Database;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say which database to use, and how to get in. */
public final class DatabaseOptions {
  @Option(
      names = "--url",
      required = true,
      paramLabel = "URL",
      description =
          "A JDBC URL, or embedded:NAME for a throwaway postgresql, postgresql-12.3, mariadb,"
              + " derby, sqlite, sqlite-journal or h2.")
  String url = "";

  @Mixin LoginOptions login = new LoginOptions();

  /** The database. An embedded one is started, and lasts as long as the services. */
  public Database open(Services services) {
    return login.open(url, services);
  }
}
