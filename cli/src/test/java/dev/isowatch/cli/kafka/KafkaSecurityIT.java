package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.servers.embedded.EmbeddedBroker;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.ToyStore;
import java.io.File;
import java.io.StringWriter;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ScramCredentialInfo;
import org.apache.kafka.clients.admin.ScramMechanism;
import org.apache.kafka.clients.admin.UserScramCredentialUpsertion;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A broker that has only a SASL_SSL listener, and the clients that must get through it. */
@Timeout(400)
final class KafkaSecurityIT extends SecuredOracle {
  private static final String PLAIN = "org.apache.kafka.common.security.plain.PlainLoginModule";
  private static final String SCRAM = "org.apache.kafka.common.security.scram.ScramLoginModule";
  private static final String APPLICATION =
      """
      import java.sql.*;

      class App {
        public static void main(String[] args) throws Exception {
          try (Connection c = DriverManager.getConnection("jdbc:isowatch:h2:mem:app");
              Statement s = c.createStatement()) {
            s.execute("CREATE TABLE t (id INT PRIMARY KEY)");
            int rows = 0;
            for (int i = 0; i < 50; i++) rows += s.executeUpdate("INSERT INTO t VALUES (" + i + ")");
            System.out.println("inserted " + rows);
            System.in.read();
          }
        }
      }
      """;

  private EmbeddedBroker broker;

  @BeforeAll
  void startBroker() throws Exception {
    Map<String, String> settings = new HashMap<>(kafka("PLAIN", PASSWORD, server));
    String login = settings.remove("sasl.jaas.config");
    settings.put(
        "listener.name.sasl_ssl.plain.sasl.jaas.config",
        login.replace(";", " user_app=\"" + PASSWORD + "\";"));
    settings.put("listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config", SCRAM + " required;");
    settings.put("sasl.enabled.mechanisms", "PLAIN,SCRAM-SHA-256");
    settings.put("sasl.mechanism.inter.broker.protocol", "PLAIN");
    settings.put("ssl.keystore.type", "PKCS12");
    settings.put("ssl.keystore.location", server.store().toString());
    settings.put("ssl.keystore.password", Identity.STORE_PASSWORD);
    broker = EmbeddedBroker.start(folder.resolve("broker"), 0, "SASL_SSL", settings);

    Map<String, Object> client = new HashMap<>(kafka("PLAIN", PASSWORD, server));
    client.put("bootstrap.servers", broker.bootstrap());
    try (Admin admin = Admin.create(client)) {
      ScramCredentialInfo scram = new ScramCredentialInfo(ScramMechanism.SCRAM_SHA_256, 4096);
      admin
          .alterUserScramCredentials(
              List.of(new UserScramCredentialUpsertion("app", scram, PASSWORD)))
          .all()
          .get();
    }
  }

  @AfterAll
  void stopBroker() {
    if (broker != null) {
      broker.close();
    }
  }

  @Test
  void everyClientGetsThrough() throws Exception {
    Path plain = file(kafka("PLAIN", PASSWORD, server));
    Path scram = file(kafka("SCRAM-SHA-256", PASSWORD, server));
    String at = " --connect-timeout=120 --bootstrap=" + broker.bootstrap();
    Child node =
        processes.start(
            Map.of(
                "ISOWATCH_KAFKA_CONFIG", scram.toString(),
                "ISOWATCH_STATE_DIR", folder.resolve("state").toString()),
            ("verifier --stream=app --model=serializable --shards=1 --lease=120 --http-port=0" + at)
                .split(" "));
    Invocation published =
        Invocation.of(
            "publish ../examples/write-skew.jsonl --stream=file --model=serializable --shards=1"
                + at,
            "--kafka-config=" + plain);
    assertThat(published.out()).as("%s", published).contains("Published 8 operations");

    assertThat(runWithTheJar(scram, TOKEN, "120s")).contains("dropped 0 in 0 gaps");
    Invocation verdict =
        Invocation.of(
            "violations --stream=app --wait --timeout=180 --format=json" + at,
            "--kafka-config=" + plain);
    assertThat(verdict.code()).as("%s %s", verdict, Files.readString(node.err())).isZero();
    JsonNode report = new ObjectMapper().readTree(verdict.out());
    assertThat(report.get("transactions").asInt()).isGreaterThanOrEqualTo(50);
    node.kill();
    assertThat(Files.readString(node.err())).doesNotContain(SECRET);
  }

  @Test
  void commandsSayWhyKafkaRefuses() throws Exception {
    Map<String, String> unparsable = kafka("PLAIN", PASSWORD, server);
    unparsable.put("sasl.jaas.config", PLAIN + " required password=my " + SECRET + ";");
    Map<Map<String, String>, String> cases =
        Map.of(
            kafka("PLAIN", WRONG, server),
            "refuses the SASL login",
            kafka("SCRAM-SHA-256", WRONG, server),
            "refuses the SASL login",
            kafka("PLAIN", PASSWORD, stranger),
            "TLS handshake",
            unparsable,
            "sasl.jaas.config cannot be parsed",
            Map.of(),
            "needs TLS");
    for (var each : cases.entrySet()) {
      for (String command :
          List.of("violations", "publish ../examples/write-skew.jsonl", "verifier")) {
        // A refusal that waited for this timeout would run into the test's.
        String words = command + " --stream=s --connect-timeout=3600 --config";
        Path shared =
            file(
                Map.of(
                    "bootstrap", broker.bootstrap(),
                    "state-dir", folder.resolve("unused").toString(),
                    "kafka-config", file(each.getKey()).toString()));
        assertRefused(Invocation.of(words, shared), each.getValue());
      }
    }
  }

  @Test
  void aTracerWithoutTlsLeavesTheApplicationsHeapAlone() throws Exception {
    assertThat(runWithTheJar(file(Map.of()), TOKEN, "0s", "needs TLS")).contains("Kafka needs TLS");
  }

  @Test
  void aRefusedTracerWarnsAndTheApplicationGoesOn() throws Exception {
    StringWriter log = new StringWriter();
    Logger logger = Logger.getLogger("dev.isowatch.tracer");
    Handler handler =
        new Handler() {
          @Override
          public void publish(LogRecord record) {
            log.append(record.getMessage()).append('\n');
          }

          @Override
          public void flush() {}

          @Override
          public void close() {}
        };
    Map<String, String> settings = tracer(file(kafka("PLAIN", PASSWORD, stranger)), "0s");
    settings.put("oracle-ca", stranger.certificate().toString());
    settings.put("oracle-token-file", tokenFile.toString());
    logger.addHandler(handler);
    try (Recorder recorder = Recorder.open(settings)) {
      Processes.await(
          "both refusals",
          () -> Stream.of("is not trusted", "TLS handshake").allMatch(log.toString()::contains));
      new ToyStore(false).run(recorder, 1, 20);
    } finally {
      logger.removeHandler(handler);
    }
    assertThat(log.toString()).doesNotContain(SECRET);

    assertThat(
            runWithTheJar(
                file(kafka("PLAIN", WRONG, server)), WRONG, "0s", "the token", "SASL login"))
        .contains("it refuses the token", "refuses the SASL login");
  }

  private static Map<String, String> kafka(String mechanism, String password, Identity trusted) {
    String module = mechanism.equals("PLAIN") ? PLAIN : SCRAM;
    Map<String, String> settings = new HashMap<>();
    settings.put("security.protocol", "SASL_SSL");
    settings.put("sasl.mechanism", mechanism);
    settings.put(
        "sasl.jaas.config", module + " required username=\"app\" password=\"" + password + "\";");
    settings.put("ssl.truststore.type", "PEM");
    settings.put("ssl.truststore.location", trusted.certificate().toString());
    return settings;
  }

  private Map<String, String> tracer(Path kafkaConfig, String patience) {
    Map<String, String> settings = new HashMap<>();
    settings.put("bootstrap", broker.bootstrap());
    settings.put("stream", "app");
    settings.put("kafka-config", kafkaConfig.toString());
    settings.put("oracle", oracle);
    settings.put("oracle-ca", server.certificate().toString());
    settings.put("oracle-timeout", "30s");
    settings.put("connect-timeout", patience);
    settings.put("close-timeout", patience);
    return settings;
  }

  /**
   * Runs a program on the drop-in jar, lets it end once it has logged all these, and gives its log.
   */
  private String runWithTheJar(Path kafkaConfig, String token, String patience, String... awaited)
      throws Exception {
    Path jar;
    try (DirectoryStream<Path> jars =
        Files.newDirectoryStream(Path.of("..", "tracer-client", "target"), "*-all.jar")) {
      jar = jars.iterator().next();
    }
    var h2 = Class.forName("org.h2.Driver").getProtectionDomain().getCodeSource().getLocation();
    Path output = Files.createTempFile(folder, "app", ".txt");
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-Xmx128m",
            "-XX:+ExitOnOutOfMemoryError",
            "-cp",
            jar + File.pathSeparator + Path.of(h2.toURI()),
            Files.writeString(folder.resolve("App.java"), APPLICATION).toString());
    tracer(kafkaConfig, patience)
        .forEach((key, value) -> builder.command().add(1, "-Disowatch." + key + "=" + value));
    builder.environment().put("ISOWATCH_TRACER_ORACLE_TOKEN", token);
    Process process = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    try {
      for (String text : awaited) {
        Processes.await(text, () -> Files.readString(output).contains(text) || !process.isAlive());
      }
      process.getOutputStream().close();
      int code = new Child(process, output, output).awaitExit();
      String log = Files.readString(output);
      assertThat(code).as(log).isZero();
      assertThat(log).contains("inserted 50").doesNotContain(SECRET, "\tat ");
      return log;
    } finally {
      process.destroyForcibly();
    }
  }
}
