package dev.isowatch.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.node.VerifierNode.Phase;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class NodeHttpTest {
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private final HttpClient client = HttpClient.newHttpClient();
  private final NodeMetrics metrics = new NodeMetrics("s");
  private volatile Phase phase = Phase.RESTORING;
  @TempDir Path folder;

  @AfterEach
  void closeMetrics() {
    metrics.close();
  }

  @Test
  void aRestoringNodeIsHealthyButNotReady() throws Exception {
    try (NodeHttp http = new NodeHttp(LOOPBACK, null, () -> phase, metrics)) {
      assertThat(get(http, "/healthz", "").statusCode()).isEqualTo(200);
      assertThat(get(http, "/readyz", "").statusCode()).isEqualTo(503);
      assertThat(get(http, "/metrics", "").body())
          .contains("isowatch_node_phase{phase=\"restoring\",stream=\"s\"} 1")
          .doesNotContain("isowatch_violations_total");
      phase = Phase.RUNNING;
      assertThat(get(http, "/readyz", "").statusCode()).isEqualTo(200);
      phase = Phase.FAILED;
      assertThat(get(http, "/healthz", "").statusCode()).isEqualTo(503);
    }
  }

  @Test
  void onlyFindingsNeedTheToken() throws Exception {
    Path token = Files.writeString(folder.resolve("token"), "s3cret\n");
    try (NodeHttp http = new NodeHttp(LOOPBACK, token, () -> phase, metrics)) {
      for (String wrong :
          List.of("", "Bearer", "Bearer s3cre", "Bearer s3crets", "Bearer S3CRET", "s3cret")) {
        HttpResponse<String> refusal = get(http, "/violations", wrong);
        assertThat(refusal.statusCode()).as(wrong).isEqualTo(401);
        assertThat(refusal.headers().firstValue("WWW-Authenticate")).hasValue("Bearer");
      }
      assertThat(get(http, "/violations", "bearer s3cret").body()).contains("not been read yet");
      for (String login : List.of("anyone:s3cret", "anyone:wrong", "s3cret:")) {
        String header = "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
        assertThat(get(http, "/report", header).statusCode())
            .isEqualTo(login.endsWith("s3cret") ? 503 : 401);
      }
      assertThat(
              get(http, "/report", "Basic !")
                  .headers()
                  .firstValue("WWW-Authenticate")
                  .orElseThrow())
          .startsWith("Basic");
      assertThat(get(http, "/healthz", "").statusCode()).isEqualTo(200);
      assertThat(get(http, "/metrics", "").statusCode()).isEqualTo(200);
    }
  }

  @Test
  void withoutATokenFindingsAreServedOnLoopbackOnly() throws Exception {
    try (NodeHttp http = new NodeHttp(new InetSocketAddress(0), null, () -> phase, metrics)) {
      assertThat(get(http, "/violations", "").statusCode()).isEqualTo(403);
    }
  }

  @Test
  void aBadTokenFileIsRefusedAndNotQuoted() throws IOException {
    Path file = folder.resolve("token");
    assertThatThrownBy(() -> BearerToken.read(file)).hasMessageContaining("does not exist");
    for (String text : List.of("", " \n", "s3cret and more", "s3cret".repeat(1000))) {
      Files.writeString(file, text);
      assertThatThrownBy(() -> BearerToken.read(file))
          .hasMessageContaining("one word")
          .hasMessageNotContaining("s3cret");
    }
  }

  private HttpResponse<String> get(NodeHttp http, String path, String authorization)
      throws IOException, InterruptedException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("http://localhost:" + http.port() + path));
    if (!authorization.isEmpty()) {
      request.header("Authorization", authorization);
    }
    return client.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }
}
