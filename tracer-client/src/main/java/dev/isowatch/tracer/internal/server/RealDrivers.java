package dev.isowatch.tracer.internal.server;

import java.sql.Driver;
import java.util.Iterator;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;

/**
 * Makes the database's own driver known to {@code DriverManager}, where the tracer looks for it.
 *
 * <p>{@code DriverManager} searches one class path once, and so misses the drivers of a web archive
 * or a build tool's plug-in. Those register when a framework loads them by name, which it no longer
 * does once it has been given the tracer's name.
 */
public final class RealDrivers {
  /** A service file that cannot be read fails again at each attempt. */
  private static final int MOST_DRIVERS = 200;

  private RealDrivers() {}

  /** Loads every driver that the tracer's classes can see. */
  public static void register() {
    Iterator<Driver> drivers =
        ServiceLoader.load(Driver.class, RealDrivers.class.getClassLoader()).iterator();
    for (int i = 0; i < MOST_DRIVERS; i++) {
      try {
        if (!drivers.hasNext()) {
          return;
        }
        drivers.next();
      } catch (ServiceConfigurationError | LinkageError e) {
        // One broken driver must not hide the others. If it was the one needed, connecting says so.
      }
    }
  }
}
