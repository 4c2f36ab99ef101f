package dev.isowatch.tracer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.oracle.ClientSecurity;
import dev.isowatch.oracle.Token;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.tracer.internal.sites.ApplicationCode;
import dev.isowatch.tracer.internal.sites.CallSites;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A recorder's settings, checked. No message quotes a value that may be a secret. */
final class Settings {
  enum WhenFull {
    DROP,
    SPOOL,
    BLOCK
  }

  private static final String KAFKA = "kafka.";
  private static final int SHORTEST_KEY = 16;
  private static final Pattern SIZE = Pattern.compile("(\\d{1,9}) ?(?:([kmg])(?:i?b)?)?");
  private static final Pattern TIME = Pattern.compile("(\\d{1,7}) ?(ms|s|m)?");
  private static final Pattern ADDRESS = Pattern.compile("[^\\s@]+:(\\d{1,5})");
  private static final Pattern PASSWORD = Pattern.compile("(?i)(password\\d?|pwd)\\s*=");
  private static final Pattern JAVA_NAME =
      Pattern.compile("\\p{javaJavaIdentifierStart}[.\\p{javaJavaIdentifierPart}]*");
  private static final List<String> SECRETS = List.of("hash-key", "oracle-token");
  private static final List<String> PATHS =
      List.of(
          "file",
          "kafka-config",
          "oracle-ca",
          "oracle-token-file",
          "spool-dir",
          "hash-key-file",
          "statistics");
  private static final List<String> KEYS =
      List.of(
          "file",
          "bootstrap",
          "stream",
          "kafka-config",
          "oracle",
          "oracle-ca",
          "oracle-token",
          "oracle-token-file",
          "oracle-timeout",
          "connect-timeout",
          "close-timeout",
          "when-full",
          "buffer",
          "spool-dir",
          "spool-size",
          "hash-key",
          "hash-key-file",
          "sites",
          "site-packages",
          "site-skip",
          "statistics");

  final @Nullable String file;
  final @Nullable String bootstrap;
  final @Nullable StreamTopics topics;
  final Map<String, String> kafka = new HashMap<>();
  final @Nullable String oracle;
  final ClientSecurity oracleSecurity;
  final Duration oracleTimeout;
  final Duration connectTimeout;
  final Duration closeTimeout;
  final WhenFull whenFull;
  final long bufferBytes;
  final Path spoolDir;
  final long spoolBytes;
  final @Nullable String hashKey;
  final CallSites sites;
  final @Nullable String statistics;

  private final Map<String, String> given = new HashMap<>();

  /** Throws {@link IllegalArgumentException} with a message for users. */
  Settings(Map<String, String> settings) {
    settings.forEach(this::take);
    file = given.get("file");
    bootstrap = given.get("bootstrap");
    String stream = given.get("stream");
    if ((bootstrap == null) != (stream == null)) {
      throw new IllegalArgumentException("isowatch.bootstrap and isowatch.stream go together");
    }
    if (bootstrap != null && !Stream.of(bootstrap.split(",", -1)).allMatch(Settings::isAddress)) {
      throw bad("bootstrap", "HOST:PORT, or several with commas between");
    }
    topics = stream == null ? null : topics(stream);
    readKafkaConfig();
    oracle = given.get("oracle");
    if (oracle != null && (!isAddress(oracle) || oracle.contains("/") || oracle.contains(","))) {
      throw bad("oracle", "one HOST:PORT");
    }
    oracleSecurity = oracleSecurity();
    oracleTimeout = time("oracle-timeout", "500ms");
    if (oracleTimeout.isZero()) {
      throw bad("oracle-timeout", "a time in which the oracle can answer, such as 500ms");
    }
    connectTimeout = time("connect-timeout", "10s");
    closeTimeout = time("close-timeout", "10s");
    whenFull = whenFull();
    bufferBytes = size("buffer", Math.min(64L << 20, Runtime.getRuntime().maxMemory() / 16));
    spoolDir = Path.of(given.getOrDefault("spool-dir", System.getProperty("java.io.tmpdir")));
    spoolBytes = size("spool-size", 1L << 30);
    hashKey = hashKey();
    sites =
        new CallSites(
            recordsSites(),
            new ApplicationCode(javaNames("site-packages"), javaNames("site-skip")));
    statistics = given.get("statistics");
    if (statistics != null) {
      checkStatistics(absolute(statistics));
    }
  }

  private void take(String key, String value) {
    // An environment variable cannot tell a dot from a hyphen.
    String name = key.toLowerCase(Locale.ROOT).replace('.', '-').replace('_', '-');
    if (KEYS.contains(name)) {
      // After a wrong separator, the URL's password is a part of this value, and would be logged.
      if (!SECRETS.contains(name) && PASSWORD.matcher(value).find()) {
        throw new IllegalArgumentException(
            "isowatch." + name + " runs on into a password; put & between a URL's parameters");
      }
      if (PATHS.contains(name)) {
        checkPath(name, value.strip());
      }
      if (!value.isBlank() || name.startsWith("hash-key")) {
        given.put(name, value.strip());
      }
    } else if (name.startsWith("kafka-") && name.length() > KAFKA.length()) {
      kafka.put(name.substring(KAFKA.length()).replace('-', '.'), value);
    } else {
      throw new IllegalArgumentException(
          "there is no setting isowatch."
              + key.replaceFirst("(?s)[^\\w.-].*", "...")
              + "; there are "
              + String.join(", ", KEYS)
              + " and kafka.*, and for the JDBC driver own-connection and name-databases");
    }
  }

  private static void checkPath(String key, String value) {
    try {
      var unused = Path.of(value);
    } catch (InvalidPathException e) {
      throw new IllegalArgumentException("isowatch." + key + " is no file name: " + e.getReason());
    }
  }

  /** The file is written at close, when it is too late to mend the setting. */
  private void checkStatistics(Path target) {
    Path trace = file == null ? null : absolute(file);
    if (target.equals(trace)) {
      throw bad("statistics", "another name than isowatch.file has");
    }
    Path folder = target.getParent();
    // The trace's folders will have been made by then.
    if (folder == null
        || Files.isDirectory(target)
        || !(Files.isDirectory(folder) || (trace != null && trace.startsWith(folder)))) {
      throw bad("statistics", "the name of a file in a folder that exists");
    }
  }

  private static Path absolute(String path) {
    return Path.of(path).toAbsolutePath().normalize();
  }

  private static boolean isAddress(String text) {
    Matcher address = ADDRESS.matcher(text.strip());
    int port = address.matches() ? Integer.parseInt(address.group(1)) : 0;
    return port >= 1 && port <= 65_535;
  }

  private static StreamTopics topics(String stream) {
    try {
      return new StreamTopics(stream);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("isowatch.stream: " + e.getMessage(), e);
    }
  }

  private void readKafkaConfig() {
    String path = given.get("kafka-config");
    if (path != null) {
      Properties properties = new Properties();
      try (Reader in = Files.newBufferedReader(Path.of(path), UTF_8)) {
        properties.load(in);
      } catch (IOException e) {
        throw cannot("read isowatch.kafka-config", path, e);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            "isowatch.kafka-config " + path + " has a bad Unicode escape; write a backslash twice",
            e);
      }
      properties.forEach((key, value) -> kafka.putIfAbsent(key.toString(), value.toString()));
    }
  }

  private WhenFull whenFull() {
    for (WhenFull each : WhenFull.values()) {
      if (each.name().equalsIgnoreCase(given.getOrDefault("when-full", "drop"))) {
        return each;
      }
    }
    throw bad("when-full", "drop, spool or block");
  }

  private boolean recordsSites() {
    String value = given.getOrDefault("sites", "true");
    if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
      throw bad("sites", "true or false");
    }
    return value.equalsIgnoreCase("true");
  }

  private List<String> javaNames(String key) {
    String text = given.get(key);
    List<String> names =
        text == null
            ? List.of()
            : Stream.of(text.split(",", -1))
                .map(name -> name.strip().replaceFirst("\\.\\*{0,2}$", ""))
                .toList();
    if (!names.stream().allMatch(JAVA_NAME.asMatchPredicate())) {
      throw bad(key, "packages or classes with commas between, such as com.shop,com.billing");
    }
    return names;
  }

  private ClientSecurity oracleSecurity() {
    String authorities = content("oracle-ca");
    String token = secret("oracle-token");
    if (!given.containsKey("oracle") && (authorities != null || token != null)) {
      throw new IllegalArgumentException(
          "isowatch.oracle-ca and oracle-token need isowatch.oracle, its address");
    }
    ClientSecurity security = ClientSecurity.NONE;
    try {
      security = authorities == null ? security : security.withTls(authorities);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "isowatch.oracle-ca " + given.get("oracle-ca") + ": " + e.getMessage(), e);
    }
    try {
      return token == null ? security : security.withToken(Token.of(token));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("isowatch.oracle-token: " + e.getMessage(), e);
    }
  }

  /** A setting that may also be given as a file. */
  private @Nullable String secret(String key) {
    if (given.containsKey(key) && given.containsKey(key + "-file")) {
      throw new IllegalArgumentException("give isowatch." + key + " or " + key + "-file, not both");
    }
    return given.containsKey(key) ? given.get(key) : content(key + "-file");
  }

  private @Nullable String content(String key) {
    String path = given.get(key);
    try {
      return path == null ? null : Files.readString(Path.of(path)).strip();
    } catch (IOException e) {
      throw cannot("read isowatch." + key, String.valueOf(path), e);
    }
  }

  private @Nullable String hashKey() {
    String key = secret("hash-key");
    if (key != null && key.length() < SHORTEST_KEY) {
      throw new IllegalArgumentException(
          "isowatch.hash-key needs at least " + SHORTEST_KEY + " characters");
    }
    return key;
  }

  private long size(String key, long otherwise) {
    String text = given.get(key);
    if (text == null) {
      return otherwise;
    }
    Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (size.matches()) {
      int shift = size.group(2) == null ? 0 : 10 * ("kmg".indexOf(size.group(2)) + 1);
      long bytes = Long.parseLong(size.group(1)) << shift;
      if (bytes >= 16 << 10) {
        return bytes;
      }
    }
    throw bad(key, "a size of at least 16k, such as 64m");
  }

  private Duration time(String key, String otherwise) {
    Matcher time = TIME.matcher(given.getOrDefault(key, otherwise).toLowerCase(Locale.ROOT));
    if (!time.matches()) {
      throw bad(key, "a time such as 500ms or 10s");
    }
    long unit = "ms".equals(time.group(2)) ? 1 : "m".equals(time.group(2)) ? 60_000 : 1000;
    return Duration.ofMillis(Long.parseLong(time.group(1)) * unit);
  }

  private IllegalArgumentException bad(String key, String wanted) {
    // What comes before an @ may be a user and a password.
    String value = Log.printable("" + given.get(key)).replaceFirst("^.*@", "...@");
    return new IllegalArgumentException(
        "isowatch." + key + " is \"" + value + "\"; give " + wanted);
  }

  static IllegalArgumentException cannot(String what, Object path, IOException cause) {
    String reason = cause.getClass().getSimpleName().replace("Exception", "");
    return new IllegalArgumentException(
        "cannot "
            + what
            + " "
            + path
            + ": "
            + (cause instanceof FileSystemException known
                ? known.getReason() != null ? known.getReason() : words(reason)
                : cause instanceof CharacterCodingException
                    ? "it is not UTF-8 text"
                    : cause.getMessage()),
        cause);
  }

  private static String words(String camelCase) {
    return camelCase.replaceAll("(?<=.)(?=[A-Z])", " ").toLowerCase(Locale.ROOT);
  }
}
