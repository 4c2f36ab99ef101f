package dev.isowatch.helm;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.cli.Main;
import dev.isowatch.oracle.ClientSecurity;
import dev.isowatch.oracle.OracleClient;
import dev.isowatch.oracle.OracleUnavailableException;
import dev.isowatch.oracle.Token;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the program as the chart would, so that neither can change without the other. */
class RenderedPodsIT {
  private static final String VIOLATIONS_TOKEN = "a-token-for-the-findings";
  private static final String ORACLE_TOKEN = "a-token-for-the-oracle";
  private static final Map<String, String> TOKENS =
      Map.of("violations", VIOLATIONS_TOKEN, "oracle", ORACLE_TOKEN);
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  @TempDir static Path brokerFolder;
  private static LocalPod broker;
  private static String bootstrap;

  @TempDir Path folder;

  @BeforeAll
  static void startBroker() throws Exception {
    broker =
        new LocalPod(
            brokerFolder,
            List.of("broker", "--port=0", "--dir=data"),
            Map.of("JDK_JAVA_OPTIONS", "-Xmx384m -XX:+UseSerialGC"));
    bootstrap = broker.awaitOutput("Kafka is listening on (\\S+)");
  }

  @AfterAll
  static void stopBroker() {
    broker.close();
  }

  @Test
  void aVerifierWithEveryOptionFindsAViolation() throws Exception {
    Manifests release = Chart.render("full", "kafka.bootstrap=" + bootstrap);
    var secrets =
        Map.of(
            "tokens",
            TOKENS,
            "kafka-client",
            Map.of("client.properties", "security.protocol=PLAINTEXT\n"));
    try (LocalPod node = LocalPod.start(folder, release, release.verifier(), secrets)) {
      node.awaitProbes(release.verifier());
      isowatch(
          "publish",
          "../examples/write-skew.jsonl",
          "--bootstrap=" + bootstrap,
          "--stream=shop.eu",
          "--shards=2",
          "--lease=45",
          "--silent-clients=alive",
          "--engine-memory=64");
      node.await(() -> node.get("/violations", VIOLATIONS_TOKEN).body().contains("G2-item"));
      assertThat(node.get("/violations", null).statusCode()).isEqualTo(401);
      try (Stream<Path> unpacked = Files.list(folder.resolve("tmp"))) {
        assertThat(unpacked).anyMatch(file -> file.toString().contains("librocksdbjni"));
      }
      assertThat(folder.resolve("var/lib/isowatch/verifier")).isNotEmptyDirectory();
      assertThat(node.terminate(grace(release.verifier()))).isTrue();
      assertThat(node.log()).doesNotContain(VIOLATIONS_TOKEN);
    }
  }

  @Test
  void aVerifierTakesAProfileAndTheDefaults() throws Exception {
    Path profile =
        Files.writeString(folder.resolve("mine.conf"), isowatch("profiles", "postgresql"));
    Manifests release =
        Manifests.parse(
            Chart.template("minimal", "kafka.bootstrap=" + bootstrap, "stream.db=")
                .setFile("stream.profile", profile)
                .call());
    try (LocalPod node = LocalPod.start(folder, release, release.verifier(), Map.of())) {
      node.awaitProbes(release.verifier());
      assertThat(node.awaitOutput("Verifying stream orders \\((\\d+) shards\\)")).isEqualTo("4");
    }
  }

  @Test
  void anOracleServesOverTlsToThoseWithTheToken() throws Exception {
    Manifests release = Chart.render("full");
    Map<String, String> tls = selfSigned();
    try (LocalPod oracle =
        LocalPod.start(
            folder, release, release.oracle(), Map.of("tokens", TOKENS, "oracle-tls", tls))) {
      oracle.awaitProbes(release.oracle());
      String address = oracle.awaitOutput("listening on (127\\.0\\.0\\.1:\\d+)");
      ClientSecurity trusting = ClientSecurity.NONE.withTls(tls.get("tls.crt"));
      try (OracleClient known =
              OracleClient.connect(address, trusting.withToken(Token.of(ORACLE_TOKEN)));
          OracleClient stranger = OracleClient.connect(address, trusting)) {
        long first = known.next(PATIENCE);
        assertThat(known.next(PATIENCE)).isGreaterThan(first);
        assertThatThrownBy(() -> stranger.next(PATIENCE))
            .isInstanceOf(OracleUnavailableException.class)
            .hasMessageContaining("token");
      }
      assertThat(folder.resolve("var/lib/isowatch/oracle/oracle.state")).exists();
      assertThat(oracle.terminate(30)).isTrue();
    }
  }

  private static long grace(StatefulSet set) {
    return set.getSpec().getTemplate().getSpec().getTerminationGracePeriodSeconds();
  }

  private static String isowatch(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code = Main.run(new PrintWriter(out), new PrintWriter(err), args);
    assertThat(code).as("%s", err).isZero();
    return out.toString();
  }

  /** The entries of a Secret of type kubernetes.io/tls, for 127.0.0.1. */
  private Map<String, String> selfSigned() throws Exception {
    Path file = folder.resolve("oracle.p12");
    String password = "unimportant";
    Process keytool =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-genkeypair",
                "-alias",
                "oracle",
                "-keyalg",
                "EC",
                "-dname",
                "CN=oracle",
                "-ext",
                "san=ip:127.0.0.1",
                "-keystore",
                file.toString(),
                "-storepass",
                password)
            .start();
    assertThat(keytool.waitFor()).isZero();
    KeyStore store = KeyStore.getInstance(file.toFile(), password.toCharArray());
    return Map.of(
        "tls.crt", pem("CERTIFICATE", store.getCertificate("oracle").getEncoded()),
        "tls.key", pem("PRIVATE KEY", store.getKey("oracle", password.toCharArray()).getEncoded()));
  }

  private static String pem(String label, byte[] der) {
    String body = Base64.getMimeEncoder(64, "\n".getBytes(US_ASCII)).encodeToString(der);
    return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
  }
}
