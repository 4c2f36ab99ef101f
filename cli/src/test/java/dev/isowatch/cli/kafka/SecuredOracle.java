package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.cli.kafka.Processes.Child;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** What the tests of security share: certificates, secrets, and an oracle with TLS and a token. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class SecuredOracle {
  static final String LISTENING = "listening on (\\S+)\\R";

  /** Every secret here holds it, right or wrong, and no output may. */
  static final String SECRET = "hunter2";

  static final String PASSWORD = "right-" + SECRET;
  static final String TOKEN = "token-" + SECRET;
  static final String WRONG = "wrong-" + SECRET;

  Path folder;
  Processes processes;
  Identity server;
  Identity stranger;
  Path tokenFile;
  String oracle;

  @BeforeAll
  final void start(@TempDir Path folder) throws Exception {
    this.folder = folder;
    processes = new Processes(folder);
    server = Identity.generate(folder, "server", "RSA");
    stranger = Identity.generate(folder, "stranger", "EC");
    tokenFile = Files.writeString(folder.resolve("token"), TOKEN + "\n");
    oracle = startOracle("oracle").awaitOutput(LISTENING);
  }

  @AfterAll
  final void stopProcesses() throws InterruptedException {
    processes.killAll();
  }

  final Child startOracle(String name) throws IOException {
    return processes.start(
        "oracle",
        "--port=0",
        "--dir=" + folder.resolve(name),
        "--tls-cert=" + server.certificate(),
        "--tls-key=" + server.key(),
        "--token-file=" + tokenFile);
  }

  final Path file(Map<String, String> entries) throws IOException {
    Properties properties = new Properties();
    properties.putAll(entries);
    Path file = Files.createTempFile(folder, "settings", ".properties");
    try (Writer out = Files.newBufferedWriter(file)) {
      properties.store(out, null);
    }
    return file;
  }

  static void assertRefused(Invocation run, String why) {
    assertThat(run.code()).as("%s", run).isEqualTo(2);
    assertThat(run.err()).contains(why).doesNotContain(SECRET).hasLineCount(1);
  }
}
