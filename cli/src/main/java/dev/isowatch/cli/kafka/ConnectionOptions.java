package dev.isowatch.cli.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.console.UserError;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.stream.StreamTopics;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where a stream is. */
final class ConnectionOptions {
  @Option(
      names = "--bootstrap",
      required = true,
      paramLabel = "HOST:PORT",
      description = "A Kafka broker, or several with commas between.")
  String bootstrap = "";

  @Option(
      names = "--stream",
      required = true,
      paramLabel = "NAME",
      description = "The stream: one history of one database.")
  String stream = "";

  @Option(
      names = "--kafka-config",
      paramLabel = "FILE",
      description = "A properties file of Kafka client settings, such as those for TLS and SASL.")
  @Nullable Path configFile;

  @Option(
      names = "--connect-timeout",
      paramLabel = "SECONDS",
      description = "How long to wait for the broker's first answer. Default: 10.")
  int timeoutSeconds = 10;

  StreamTopics topics() {
    try {
      return new StreamTopics(stream);
    } catch (IllegalArgumentException e) {
      throw new UserError("--stream \"" + stream + "\": " + e.getMessage(), e);
    }
  }

  Cluster connect() {
    KafkaCommand.requireRange("--connect-timeout", timeoutSeconds, 1, 86_400);
    return Cluster.connect(bootstrap, settings(), Duration.ofSeconds(timeoutSeconds));
  }

  private Map<String, String> settings() {
    Properties properties = new Properties();
    if (configFile != null) {
      try (Reader reader = Files.newBufferedReader(configFile, UTF_8)) {
        properties.load(reader);
      } catch (NoSuchFileException e) {
        throw new UserError("cannot read " + configFile + ": no such file", e);
      } catch (IOException | IllegalArgumentException e) {
        throw new UserError("cannot read " + configFile + " as UTF-8 properties: " + e, e);
      }
    }
    Map<String, String> settings = new HashMap<>();
    properties.forEach((name, value) -> settings.put((String) name, (String) value));
    return settings;
  }
}
