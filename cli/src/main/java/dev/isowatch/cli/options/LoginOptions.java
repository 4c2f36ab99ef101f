package dev.isowatch.cli.options;

import dev.isowatch.console.Services;
import dev.isowatch.console.UserError;
import dev.isowatch.servers.Database;
import dev.isowatch.servers.embedded.EmbeddedDatabase;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how to get into a database. */
public final class LoginOptions {
  private static final String EMBEDDED = "embedded:";

  @Option(names = "--user", paramLabel = "NAME", description = "The database user.")
  @Nullable String user;

  @Option(
      names = "--password",
      paramLabel = "PASSWORD",
      description = "Its password. Others on this machine can see a command line.")
  @Nullable String password;

  @Option(
      names = "--password-env",
      paramLabel = "VARIABLE",
      description = "Take the password from this environment variable.")
  @Nullable String passwordVariable;

  @Option(
      names = "--driver-jar",
      paramLabel = "FILE",
      description = "A JDBC driver, or a library that it needs. May be repeated.")
  List<Path> driverJars = new ArrayList<>();

  /** The database. An embedded one is started, and lasts as long as the services. */
  public Database open(String url, Services services) {
    if (url.startsWith(EMBEDDED)) {
      if (user != null || password != null || passwordVariable != null) {
        throw new UserError("an embedded database takes no user or password");
      }
      String started = EmbeddedDatabase.start(url.substring(EMBEDDED.length()), services);
      return Database.at(started, null, null, driverJars);
    }
    if (!url.startsWith("jdbc:")) {
      throw new UserError("--url must begin with jdbc: or embedded:");
    }
    // The tracer is added here, and must not be there twice.
    return Database.at(url.replaceFirst("^jdbc:isowatch:", "jdbc:"), user, password(), driverJars);
  }

  private @Nullable String password() {
    if (passwordVariable == null) {
      return password;
    }
    if (password != null) {
      throw new UserError("give --password or --password-env, not both");
    }
    String value = System.getenv(passwordVariable);
    if (value == null) {
      throw new UserError("--password-env names a variable that is not set");
    }
    return value;
  }
}
