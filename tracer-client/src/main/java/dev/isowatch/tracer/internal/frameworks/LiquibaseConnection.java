package dev.isowatch.tracer.internal.frameworks;

import dev.isowatch.tracer.internal.server.TracedUrl;
import dev.isowatch.tracer.jdbc.TracingDriver;
import java.sql.Driver;
import java.util.Arrays;
import java.util.Properties;
import liquibase.database.DatabaseConnection;
import liquibase.database.jvm.JdbcConnection;
import liquibase.exception.DatabaseException;
import org.jspecify.annotations.Nullable;

/**
 * Opens a {@code jdbc:isowatch:} URL for Liquibase as it would open the real one, even where its
 * settings still name the real driver.
 */
public final class LiquibaseConnection extends JdbcConnection {
  /** An old Liquibase does not ask {@link #supports}, and would use this class for every URL. */
  private static final boolean CHOSEN_BY_URL =
      Arrays.stream(DatabaseConnection.class.getMethods())
          .anyMatch(method -> method.getName().equals("supports"));

  @Override
  public int getPriority() {
    return super.getPriority() + (CHOSEN_BY_URL ? 1 : -1);
  }

  @Override
  public boolean supports(@Nullable String url) {
    return TracedUrl.matches(url);
  }

  @Override
  public void open(String url, Driver named, Properties properties) throws DatabaseException {
    // Liquibase sets these by the name of the driver's class, which no longer tells.
    String real = TracedUrl.untraced(url);
    if (real.startsWith("jdbc:mysql")) {
      properties.put("useInformationSchema", "true");
    } else if (real.startsWith("jdbc:oracle")) {
      properties.put("remarksReporting", "true");
    }
    super.open(url, new TracingDriver(), properties);
  }
}
