package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.oracle.ClientSecurity;
import dev.isowatch.oracle.OracleClient;
import dev.isowatch.oracle.OracleServer;
import dev.isowatch.oracle.ServerSecurity;
import dev.isowatch.oracle.Token;
import dev.isowatch.tracer.Recorder;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.TlsChannelCredentials;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Who may ask an oracle that has TLS or a token, and what the others are told. */
@Timeout(400)
final class OracleSecurityIT extends SecuredOracle {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @Test
  void theOracleSaysWhyItRefusesAndStopsCleanly() throws Exception {
    Child child = startOracle("second");
    String address = child.awaitOutput(LISTENING);
    ClientSecurity trusting = trusting(server);
    ClientSecurity right = trusting.withToken(Token.of(TOKEN));
    assertOracleRefuses(address, trusting, "it needs a token");
    assertOracleRefuses(address, trusting.withToken(Token.of(WRONG)), "it refuses the token");
    assertOracleRefuses(address, trusting.withToken(Token.of(TOKEN + "x")), "it refuses the token");
    assertOracleRefuses(address, trusting(stranger).withToken(Token.of(TOKEN)), "is not trusted");
    assertOracleRefuses(address.replace("127.0.0.1", "localhost"), right, "is not trusted");
    assertOracleRefuses(address, ClientSecurity.NONE.withToken(Token.of(TOKEN)), "set oracle-ca");

    long before;
    try (OracleClient client = OracleClient.connect(address, right)) {
      before = client.next(PATIENCE);
      child.process().destroy();
      assertThat(child.awaitExit()).isEqualTo(143);
    }
    assertThat(Files.readString(child.err())).isEmpty();

    ServerSecurity elliptic =
        ServerSecurity.NONE.withTls(
            Files.readString(stranger.certificate()), Files.readString(stranger.key()));
    try (OracleServer next = OracleServer.start(folder.resolve("second"), anyPort(), elliptic);
        OracleClient client =
            OracleClient.connect("127.0.0.1:" + next.port(), trusting(stranger))) {
      assertThat(client.next(PATIENCE)).isGreaterThan(before);
    }
  }

  @Test
  void aTokenWorksWithoutTlsButAClientWithTlsDoesNotFallBack() throws Exception {
    ServerSecurity security = ServerSecurity.NONE.withToken(Token.of(TOKEN));
    try (OracleServer plain = OracleServer.start(folder.resolve("plain"), anyPort(), security)) {
      String address = "127.0.0.1:" + plain.port();
      assertOracleRefuses(address, ClientSecurity.NONE, "it needs a token");
      assertOracleRefuses(
          address, trusting(server).withToken(Token.of(TOKEN)), "does not speak TLS");
      try (OracleClient client =
          OracleClient.connect(address, ClientSecurity.NONE.withToken(Token.of(TOKEN)))) {
        assertThat(client.next(PATIENCE)).isPositive();
      }
    }
  }

  @Test
  void aProbeNeedsNoToken() throws Exception {
    ManagedChannel channel =
        Grpc.newChannelBuilder(
                oracle,
                TlsChannelCredentials.newBuilder()
                    .trustManager(server.certificate().toFile())
                    .build())
            .build();
    try {
      HealthCheckRequest request = HealthCheckRequest.getDefaultInstance();
      assertThat(HealthGrpc.newBlockingStub(channel).check(request).getStatus())
          .isEqualTo(ServingStatus.SERVING);
    } finally {
      channel.shutdownNow();
    }
  }

  @Test
  void badFilesAreRefusedAtTheStart() throws Exception {
    String cert = "--tls-cert=" + server.certificate();
    Path twoWords = Files.writeString(folder.resolve("two-words"), "my " + SECRET);
    Path empty = Files.writeString(folder.resolve("empty"), "\n");
    Map<List<String>, String> cases =
        Map.of(
            List.of(cert), "go together",
            List.of(cert, "--tls-key=" + stranger.key()), "does not belong",
            List.of(cert, "--tls-key=" + tokenFile), "PKCS #8",
            List.of("--tls-cert=" + tokenFile, "--tls-key=" + server.key()), "no PEM certificate",
            List.of("--token-file=" + twoWords), "a token is one word",
            List.of("--token-file=" + empty), "a token is one word",
            List.of("--token-file=" + folder.resolve("gone")), "no such file");
    String config =
        file(Map.of("port", "0", "dir", folder.resolve("unused").toString())).toString();
    cases.forEach(
        (flags, why) -> {
          Object[] args = Stream.concat(Stream.of(config), flags.stream()).toArray();
          assertRefused(Invocation.of("oracle --config", args), why);
        });
    Map.of("oracle-ca", "no PEM certificate", "oracle-token-file", "a token is one word")
        .forEach(
            (key, why) ->
                assertThatThrownBy(
                        () -> Recorder.open(Map.of("oracle", oracle, key, "" + twoWords)))
                    .hasMessageContaining(why)
                    .hasMessageNotContaining(SECRET));
  }

  private static InetSocketAddress anyPort() {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  }

  private static ClientSecurity trusting(Identity identity) throws IOException {
    return ClientSecurity.NONE.withTls(Files.readString(identity.certificate()));
  }

  private static void assertOracleRefuses(String address, ClientSecurity security, String why) {
    try (OracleClient client = OracleClient.connect(address, security)) {
      assertThatThrownBy(() -> client.next(PATIENCE))
          .hasMessageContaining(why)
          .hasMessageNotContaining(SECRET);
    }
  }
}
