package dev.isowatch.tracer.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.tracer.internal.server.TracedUrl;
import java.net.URLDecoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A {@code jdbc:isowatch:} URL taken apart.
 *
 * @param url for the real driver, without the tracer's parameters
 * @param settings the tracer's, without their prefix
 */
record DriverUrl(String url, Properties properties, Map<String, String> settings) {
  static final String PREFIX = TracedUrl.PREFIX;

  private static final String SETTING = "isowatch.";
  private static final String VARIABLE = "isowatch-tracer-";
  private static final Pattern PARAMETER =
      Pattern.compile("([?&;])isowatch\\.([\\w.-]*)(=?)([^&;]*)");
  private static final Pattern SUBPROTOCOL = Pattern.compile("jdbc:[A-Za-z0-9][\\w.+-]*:");
  private static final Pattern SECOND_QUERY = Pattern.compile("\\?[\\w.-]+=");

  /**
   * The URL's parameters win over the connection's properties, the system's and the environment.
   *
   * @throws IllegalArgumentException with a message for users, which quotes no value of the URL
   */
  static DriverUrl parse(
      String given, Properties connection, Properties system, Map<String, String> environment) {
    Map<String, String> settings = new TreeMap<>();
    environment.forEach(
        (name, value) -> {
          String key = name.toLowerCase(Locale.ROOT).replace('_', '-');
          if (key.startsWith(VARIABLE)) {
            override(settings, key.substring(VARIABLE.length()), value);
          }
        });
    Properties passed = new Properties();
    for (Properties source : List.of(system, connection)) {
      for (String name : source.stringPropertyNames()) {
        if (name.startsWith(SETTING)) {
          override(settings, name.substring(SETTING.length()), source.getProperty(name));
        }
      }
    }
    connection
        .stringPropertyNames()
        .forEach(name -> passed.setProperty(name, connection.getProperty(name)));
    passed.putAll(connection);
    passed.keySet().removeIf(name -> name.toString().startsWith(SETTING));

    String url = TracedUrl.untraced(given);
    if (!SUBPROTOCOL.matcher(url).lookingAt()) {
      throw new IllegalArgumentException(
          "the URL names no database after "
              + PREFIX
              + "; write it like jdbc:isowatch:postgresql://HOST/NAME?isowatch.file=app.trace");
    }
    for (Matcher found = PARAMETER.matcher(url); found.find(); found = PARAMETER.matcher(url)) {
      override(settings, found.group(2), valueOf(found));
      boolean opensQuery = found.group(1).equals("?") && url.startsWith("&", found.end());
      url =
          url.substring(0, found.start())
              + (opensQuery ? "?" + url.substring(found.end() + 1) : url.substring(found.end()));
    }
    return new DriverUrl(url, passed, settings);
  }

  /** A key has several spellings, and the later source must win whichever it uses. */
  private static void override(Map<String, String> settings, String key, String value) {
    settings.keySet().removeIf(other -> hyphenated(other).equalsIgnoreCase(hyphenated(key)));
    settings.put(key, value);
  }

  private static String hyphenated(String key) {
    return key.replace('.', '-').replace('_', '-');
  }

  private static String valueOf(Matcher parameter) {
    String place = "the URL's " + SETTING + parameter.group(2);
    String value = parameter.group(4);
    if (parameter.group(3).isEmpty()) {
      throw new IllegalArgumentException(place + " needs an = and a value after its name");
    }
    if (SECOND_QUERY.matcher(value).find()) {
      throw new IllegalArgumentException(
          place + " runs on past a ?; put & between parameters, or write a ? in a value as %3F");
    }
    try {
      return URLDecoder.decode(value.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      // Without the cause, whose message quotes a part of the value.
      throw new IllegalArgumentException(
          place + " has a % without two hexadecimal digits after it; write a % itself as %25");
    }
  }

  /** Tells databases apart: the URL without its parameters. */
  String database() {
    return url.split("[?;]", 2)[0];
  }

  /** A record's own text would show passwords. */
  @Override
  public String toString() {
    return PREFIX;
  }
}
