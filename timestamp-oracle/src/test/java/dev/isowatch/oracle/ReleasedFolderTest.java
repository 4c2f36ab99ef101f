package dev.isowatch.oracle;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Opens an oracle's folder that the release wrote. See docs/compatibility.md. */
class ReleasedFolderTest {
  private static final Path RELEASE = Path.of("../compatibility/614d394");

  @Test
  void theSameClockGoesOnAboveAllThatTheReleaseMayHaveIssued(@TempDir Path folder)
      throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(RELEASE.resolve("oracle"))) {
      for (Path file : files) {
        Files.copy(file, folder.resolve(file.getFileName()));
      }
    }
    List<String> clockAndLastIssued = Files.readAllLines(RELEASE.resolve("oracle.txt"));
    long releasedCeiling = 100_000_000;

    try (Counter counter = Counter.open(folder, Counter.STRIDE)) {
      assertThat(counter.clock()).isEqualTo(clockAndLastIssued.get(0));
      assertThat(counter.take(1))
          .isGreaterThan(Long.parseLong(clockAndLastIssued.get(1)))
          .isGreaterThan(releasedCeiling);
    }
  }
}
