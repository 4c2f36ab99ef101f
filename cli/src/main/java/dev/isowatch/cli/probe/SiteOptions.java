package dev.isowatch.cli.probe;

import dev.isowatch.checker.recognition.Server;
import dev.isowatch.checker.recognition.ServerLevels;
import dev.isowatch.cli.options.ProfileOptions;
import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.UserError;
import dev.isowatch.probe.Dialect;
import dev.isowatch.probe.Site;
import dev.isowatch.probe.Subject;
import dev.isowatch.probe.Timing;
import dev.isowatch.servers.Database;
import dev.isowatch.verifier.Profile;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.function.Supplier;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say how a database is probed, and what it is held to. */
final class SiteOptions {
  @Mixin ProfileOptions profile = new ProfileOptions();

  @Option(
      names = "--block-millis",
      paramLabel = "N",
      description =
          "Where the server has no lock view, take a statement to be waiting after this long."
              + " Default: 300.")
  long blockMillis = Timing.DEFAULT.blocked().toMillis();

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "Give a schedule up when nothing has finished for this long. Default: 20.")
  long timeoutSeconds = Timing.DEFAULT.timeout().toSeconds();

  /**
   * Reaches the database, once the options are known to be right. Closing the services cleans up in
   * it.
   */
  Site open(Supplier<Database> opener, Services services, StatusLine status) {
    if (timeoutSeconds < 1 || timeoutSeconds > 3600) {
      throw new UserError("--timeout must be from 1 to 3600, not " + timeoutSeconds);
    }
    if (blockMillis < 1 || blockMillis >= 1000 * timeoutSeconds) {
      throw new UserError(
          "--block-millis must be at least 1, and less than --timeout, not " + blockMillis);
    }
    Profile given = profile.profile();
    status.show("Reaching the database");
    Database database = opener.get();
    Subject subject;
    try (Connection connection = database.connect()) {
      Server server = Server.of(connection);
      subject =
          new Subject(
              database::connect,
              server.description(),
              Dialect.of(server.kind()),
              ServerLevels.of(server, connection),
              given != null ? given : server.profile().orElse(null));
    } catch (SQLException e) {
      throw new UserError("cannot reach the database: " + e.getMessage(), e);
    }
    if (subject.levels().isEmpty()) {
      throw new UserError(subject.description() + " has no isolation level");
    }
    return services.start(
        () ->
            new Site(
                subject,
                new Timing(Duration.ofMillis(blockMillis), Duration.ofSeconds(timeoutSeconds))));
  }
}
