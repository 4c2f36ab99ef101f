package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.verifier.Profile;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProfilesCommandTest {
  private static final Path WRITE_SKEW = Path.of("../examples/write-skew.jsonl");

  @TempDir Path folder;

  @Test
  void everyProfileIsListedAndPrintsInAFormThatLoads() throws IOException {
    String table = Run.of("profiles").out();
    JsonNode listed = Run.of("profiles", "--format", "json").json().get("profiles");
    assertThat(listed).hasSameSizeAs(Profile.builtIn());
    for (JsonNode each : listed) {
      Profile profile = Profile.named(each.get("name").asText());
      assertThat(table).contains(profile.name() + " (");
      assertThat(each.get("levels")).hasSameSizeAs(profile.levels());
      assertThat(Profile.parse(each.get("text").asText())).isEqualTo(profile);
      assertThat(Profile.parse(Run.of("profiles", profile.name()).out())).isEqualTo(profile);
    }
  }

  @Test
  void theManualMarksEachProfileAsItsEvidenceSays() throws IOException {
    var lines = Files.readAllLines(Path.of("../docs/profiles.md"));
    for (JsonNode each : Run.of("profiles", "--format", "json").json().get("profiles")) {
      assertThat(lines)
          .filteredOn(line -> line.startsWith("| `" + each.get("evidence").asText() + "` |"))
          .singleElement()
          .asString()
          .contains("`" + each.get("name").asText() + "`");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aUsersProfileDecidesTheVerdict(String charset) throws IOException {
    String own = "\uFEFF[mine]\r\nlike = oracle\r\n";
    assertThat(check(own, charset).code()).isZero();
    Run strict = check(own + "[mine serializable]\r\ncertifier = acyclic\r\n", charset);
    assertThat(strict.code()).isEqualTo(1);
    assertThat(strict.out()).contains("mine at serializable");
  }

  @Test
  void aMistakeNamesFileLineAndCause() throws IOException {
    assertRefused(
        check("[mine serializable]\r\n\r\nreads = fast\r\n", "UTF-16"),
        "mine.conf: line 3: reads cannot be 'fast'");
    assertRefused(check("", "UTF-8"), "mine.conf: there is no profile");
    assertRefused(Run.of("check", WRITE_SKEW, "--profile", "gone.conf"), "cannot read gone.conf");
    assertRefused(Run.of("check", WRITE_SKEW, "--profile", "a", "--db", "h2"), "not both");
    assertRefused(Run.of("profiles", "postgres"), "did you mean \"postgresql\"? There are");
  }

  private Run check(String profile, String charset) throws IOException {
    Path file = Files.writeString(folder.resolve("mine.conf"), profile, Charset.forName(charset));
    return Run.of("check", WRITE_SKEW, "--profile", file, "--level", "serializable");
  }

  private static void assertRefused(Run run, String message) {
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains(message);
  }
}
