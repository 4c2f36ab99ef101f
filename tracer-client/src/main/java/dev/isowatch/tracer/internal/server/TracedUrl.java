package dev.isowatch.tracer.internal.server;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the driver and the plug-ins must agree on about a {@code jdbc:isowatch:} URL. */
public final class TracedUrl {
  public static final String PREFIX = "jdbc:isowatch:";

  /** By name, since loading the class registers a driver that the application may never use. */
  public static final String DRIVER = "dev.isowatch.tracer.jdbc.TracingDriver";

  /** For frameworks that hide secrets in their messages. The first group of each is the value. */
  public static final List<Pattern> SECRETS =
      Stream.of("hash.key", "oracle.token", "kafka.sasl.jaas.config", "kafka.ssl.keystore.key")
          .map(key -> Pattern.compile("(?i)isowatch\\." + key + "=([^&;]+)"))
          .toList();

  private static final Pattern PREFIXES = Pattern.compile("^(?:jdbc:|isowatch:)++");

  private TracedUrl() {}

  public static boolean matches(@Nullable String url) {
    return url != null && url.startsWith(PREFIX);
  }

  /**
   * The URL in the real driver's form, with all its parameters. The prefix may have been put before
   * a whole URL, as in {@code jdbc:isowatch:jdbc:postgresql:}.
   */
  public static String untraced(String url) {
    return PREFIXES.matcher(url).replaceFirst("jdbc:");
  }
}
