package dev.isowatch.tracer.internal.frameworks;

import dev.isowatch.tracer.internal.server.RealDrivers;
import dev.isowatch.tracer.internal.server.TracedUrl;
import liquibase.database.core.UnsupportedDatabase;
import org.jspecify.annotations.Nullable;

/**
 * Tells Liquibase which driver opens a {@code jdbc:isowatch:} URL.
 *
 * <p>Liquibase asks its databases for that, and keeps one for each short name. This one takes the
 * place of "unsupported", which claims no connection. So no list of databases gains an entry, and
 * Liquibase's own class for the server does the work.
 */
public final class LiquibaseDriverChoice extends UnsupportedDatabase {
  @Override
  public int getPriority() {
    return super.getPriority() + 1;
  }

  @Override
  public @Nullable String getDefaultDriver(String url) {
    if (!TracedUrl.matches(url)) {
      return null;
    }
    RealDrivers.register();
    return TracedUrl.DRIVER;
  }
}
