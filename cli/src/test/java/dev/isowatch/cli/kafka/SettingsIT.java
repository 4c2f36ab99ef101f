package dev.isowatch.cli.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.cli.kafka.Processes.Child;
import dev.isowatch.testservers.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A node as a container runs it: set up by variables and a file, and stopped by SIGTERM. */
@Timeout(400)
final class SettingsIT {
  @Test
  void aNodeWithoutFlagsVerifiesAndLeavesItsGroupOnSigterm(@TempDir Path folder) throws Exception {
    Processes processes = new Processes(folder);
    try (TestServer kafka = TestServer.kafka(folder.resolve("broker"));
        Admin admin = Admin.create(Map.of("bootstrap.servers", kafka.url()))) {
      Path file =
          Files.write(
              folder.resolve("isowatch.properties"),
              List.of(
                  "bootstrap=" + kafka.url(),
                  "stream=orders",
                  "model=serializable",
                  "shards=2",
                  "http-port=0",
                  "connect-timeout=120",
                  "wait=true"));
      Child node =
          processes.start(
              Map.of(
                  "ISOWATCH_CONFIG", file.toString(),
                  "ISOWATCH_STATE_DIR", folder.resolve("state").toString(),
                  "ISOWATCH_SHARDS", "1"),
              "verifier");
      Processes.await(
          "the node verifies",
          () -> Files.readString(node.err()).contains("Verifying") || !node.process().isAlive());

      String publish = "publish ../examples/write-skew.jsonl --config";
      Invocation differing = Invocation.of(publish, file);
      assertThat(differing.code()).as("an entry counts as given: %s", differing).isEqualTo(2);
      assertThat(differing.err()).contains("shard");
      Invocation published = Invocation.of(publish, file, "--shards=1");
      assertThat(published.code()).as("%s %s", published, Files.readString(node.err())).isZero();
      Invocation verdict = Invocation.of("violations --timeout=180 --config", file);
      assertThat(verdict.code()).as("%s", verdict).isEqualTo(1);

      assertThat(members(admin)).isPositive();
      node.process().destroy();
      assertThat(node.awaitExit()).isEqualTo(143);
      assertThat(members(admin)).isZero();
      assertThat(Files.readString(node.err())).doesNotContain("ERROR", "Exception", "cleanly");
      assertThat(Invocation.of("violations --config", file)).isEqualTo(verdict);
    } finally {
      processes.killAll();
    }
  }

  private static int members(Admin admin) throws Exception {
    List<String> groups =
        admin.listGroups().all().get().stream().map(GroupListing::groupId).toList();
    return admin.describeConsumerGroups(groups).all().get().values().stream()
        .mapToInt(group -> group.members().size())
        .sum();
  }
}
