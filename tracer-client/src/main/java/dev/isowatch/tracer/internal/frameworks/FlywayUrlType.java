package dev.isowatch.tracer.internal.frameworks;

import dev.isowatch.tracer.internal.server.RealDrivers;
import dev.isowatch.tracer.internal.server.TracedUrl;
import java.sql.Connection;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.regex.Pattern;
import org.flywaydb.core.api.ResourceProvider;
import org.flywaydb.core.api.configuration.Configuration;
import org.flywaydb.core.extensibility.Plugin;
import org.flywaydb.core.internal.database.DatabaseType;
import org.flywaydb.core.internal.database.base.BaseDatabaseType;
import org.flywaydb.core.internal.database.base.Database;
import org.flywaydb.core.internal.jdbc.JdbcConnectionFactory;
import org.flywaydb.core.internal.jdbc.StatementInterceptor;
import org.flywaydb.core.internal.parser.Parser;
import org.flywaydb.core.internal.parser.ParsingContext;

/**
 * Tells Flyway which driver opens a {@code jdbc:isowatch:} URL.
 *
 * <p>Flyway picks a database type twice: by the URL to connect, and then by the server's product
 * name to migrate. This type answers only the first, so Flyway's own does the work. It extends
 * nothing from a database's module, since Flyway fails on any plug-in that cannot be loaded.
 */
public final class FlywayUrlType extends BaseDatabaseType {
  @Override
  public String getName() {
    return "isowatch";
  }

  @Override
  public List<String> getSupportedEngines() {
    return List.of();
  }

  @Override
  public boolean handlesJDBCUrl(String url) {
    return TracedUrl.matches(url);
  }

  @Override
  public String getDriverClass(String url, ClassLoader loader) {
    RealDrivers.register();
    return TracedUrl.DRIVER;
  }

  @Override
  public List<Pattern> getJDBCCredentialsPatterns() {
    List<Pattern> patterns = new ArrayList<>(TracedUrl.SECRETS);
    patterns.addAll(super.getJDBCCredentialsPatterns());
    return patterns;
  }

  @Override
  public void setDefaultConnectionProps(String url, Properties properties, ClassLoader loader) {
    realType(url)
        .ifPresent(
            type -> type.setDefaultConnectionProps(TracedUrl.untraced(url), properties, loader));
  }

  @Override
  public boolean detectUserRequiredByUrl(String url) {
    return realType(url)
        .map(type -> type.detectUserRequiredByUrl(TracedUrl.untraced(url)))
        .orElse(true);
  }

  @Override
  public boolean detectPasswordRequiredByUrl(String url) {
    return realType(url)
        .map(type -> type.detectPasswordRequiredByUrl(TracedUrl.untraced(url)))
        .orElse(true);
  }

  /** Flyway's own register is not asked, since its methods change from release to release. */
  private static Optional<DatabaseType> realType(String url) {
    DatabaseType best = null;
    for (Plugin plugin : ServiceLoader.load(Plugin.class, Plugin.class.getClassLoader())) {
      if (plugin instanceof DatabaseType type
          && type.handlesJDBCUrl(TracedUrl.untraced(url))
          && (best == null || type.getPriority() > best.getPriority())) {
        best = type;
      }
    }
    return Optional.ofNullable(best);
  }

  @Override
  public boolean handlesDatabaseProductNameAndVersion(
      String product, String version, Connection connection) {
    return false;
  }

  @Override
  public int getNullType() {
    return Types.NULL;
  }

  @Override
  public Database<?> createDatabase(
      Configuration configuration,
      JdbcConnectionFactory connections,
      StatementInterceptor interceptor) {
    throw notADatabase();
  }

  @Override
  public Parser createParser(
      Configuration configuration, ResourceProvider resources, ParsingContext context) {
    throw notADatabase();
  }

  private static UnsupportedOperationException notADatabase() {
    return new UnsupportedOperationException(
        "isowatch only opens Flyway's connections; give Flyway a DataSource in place of the URL");
  }
}
