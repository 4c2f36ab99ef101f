package dev.isowatch.tracer.jdbc;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The settings that are the JDBC driver's own, apart from the recorder's.
 *
 * @param ownConnection the tracer may open a connection of its own, to watch the catalog
 * @param namesEveryDatabase a table's name in the trace always includes its database's
 * @param ofRecorder all the others
 */
record DriverSettings(
    boolean ownConnection, boolean namesEveryDatabase, Map<String, String> ofRecorder) {
  /** Throws {@link IllegalArgumentException}, with a message for users, if a value is wrong. */
  static DriverSettings of(Map<String, String> all) {
    Map<String, String> rest = new TreeMap<>(all);
    return new DriverSettings(
        take(rest, "own-connection", true), take(rest, "name-databases", false), rest);
  }

  private static boolean take(Map<String, String> settings, String key, boolean otherwise) {
    boolean flag = otherwise;
    for (String given : List.copyOf(settings.keySet())) {
      if (given.replace('.', '-').replace('_', '-').equalsIgnoreCase(key)) {
        String value = requireNonNull(settings.remove(given)).strip();
        if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
          throw new IllegalArgumentException("isowatch." + key + " must be true or false");
        }
        flag = value.equalsIgnoreCase("true");
      }
    }
    return flag;
  }
}
