package dev.isowatch.testservers;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TestServerTest {
  @Test
  void eitherSignOfDockerChoosesContainersUnlessToldOtherwise(@TempDir Path folder)
      throws IOException {
    Path absent = folder.resolve("absent");
    Path present = Files.createFile(folder.resolve("present"));
    Map<String, String> host = Map.of("DOCKER_HOST", "unix://" + absent);
    assertThat(TestServer.usesContainers(false, Map.of(), absent)).isFalse();
    assertThat(TestServer.usesContainers(false, Map.of("DOCKER_HOST", ""), absent)).isFalse();
    assertThat(TestServer.usesContainers(false, Map.of(), present)).isTrue();
    assertThat(TestServer.usesContainers(false, host, absent)).isTrue();
    assertThat(TestServer.usesContainers(true, host, present)).isFalse();
  }
}
