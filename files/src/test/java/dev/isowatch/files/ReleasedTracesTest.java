package dev.isowatch.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.JsonTraceWriter;
import dev.isowatch.trace.Operation;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads trace files that the release wrote, which use every field. See docs/compatibility.md. */
class ReleasedTracesTest {
  private static final Path RELEASE = Path.of("../compatibility/614d394");

  @ParameterizedTest
  @ValueSource(strings = {"history.trace", "history.jsonl"})
  void everyFieldOfEveryOperationIsRead(String file) throws IOException {
    ByteArrayOutputStream json = new ByteArrayOutputStream();
    try (JsonTraceWriter writer = new JsonTraceWriter(json)) {
      for (Operation operation : Traces.read(RELEASE.resolve(file))) {
        writer.write(operation);
      }
    }
    assertThat(json.toString(UTF_8).lines())
        .containsExactlyElementsOf(Files.readAllLines(RELEASE.resolve("history.jsonl")));
  }
}
