package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Unpacks each archive far from the checkout, and runs its launcher. */
@Timeout(300)
class PackagesIT {
  private static final String CHECK =
      " examples/write-skew.jsonl --db postgresql --level serializable";

  @TempDir Path folder;

  @Test
  void theSmallOneChecksExplainsAndConvertsAndNamesTheOther() throws Exception {
    assertThat(Files.size(unpack("isowatch-check"))).isLessThan(30_000_000);
    assertThat(isowatch(1, "check" + CHECK + " --report report.html")).contains("write skew");
    assertThat(folder.resolve("report.html")).isNotEmptyFile();
    assertThat(isowatch(1, "check" + CHECK + " --format junit")).contains("<testsuite");
    isowatch(0, "explain" + CHECK + " --out bug");
    assertThat(folder.resolve("bug")).isNotEmptyDirectory();
    isowatch(0, "convert examples/write-skew.jsonl --out copy.trace.zst");
    assertThat(isowatch(1, "check copy.trace.zst --model serializable --format json"))
        .contains("write skew");
    assertThat(isowatch(0, "profiles")).contains("mariadb");
    assertThat(isowatch(0, "completion")).contains("--min-checked");
    assertThat(isowatch(0, "--help")).contains("Only in the full package");
    for (String command :
        List.of(
            "demo", "run --url embedded:h2", "verifier --stream s", "check --via kafka" + CHECK)) {
      assertThat(isowatch(2, command))
          .contains("needs the full package, " + archive("isowatch").getFileName());
    }
  }

  @Test
  void theFullOneStartsItsOwnDatabase() throws Exception {
    unpack("isowatch");
    assertThat(isowatch(0, "probe --url embedded:postgresql --level serializable --only 31"))
        .contains("PostgreSQL");
  }

  private Path unpack(String name) throws Exception {
    assumeTrue(System.getProperty("quick") == null, "-Dquick builds no archive");
    Path archive = archive(name);
    run(0, List.of("tar", "-xzf", archive.toString(), "--strip-components=1"));
    return archive;
  }

  private static Path archive(String name) throws IOException {
    try (DirectoryStream<Path> found =
        Files.newDirectoryStream(Path.of("target"), name + "-[0-9]*.tar.gz")) {
      return found.iterator().next().toAbsolutePath();
    }
  }

  private String isowatch(int code, String arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of(folder.resolve("isowatch").toString()));
    command.addAll(List.of(arguments.split(" ", -1)));
    return run(code, command);
  }

  private String run(int code, List<String> command) throws IOException, InterruptedException {
    Path said = folder.resolve("said.txt");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(said.toFile())
            .start();
    try {
      assertThat(process.waitFor()).as("%s: %s", command, Files.readString(said)).isEqualTo(code);
      return Files.readString(said);
    } finally {
      process.destroy();
    }
  }
}
