package dev.isowatch.tracer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          file              | a.trace,password=hunter2 | isowatch.file runs on into a password
          buffer            | 64m PWD=hunter2          | isowatch.buffer runs on into a password
          bootstrap         | ann:hunter2@kafka:9092   | isowatch.bootstrap is "...@kafka:9092"
          bootstrap         | kafka:99999              | give HOST:PORT
          bootstrap         | kafka,other:9092         | give HOST:PORT
          stream            | two words                | isowatch.stream: a stream's name
          oracle            | oracle                   | isowatch.oracle is "oracle"
          oracle            | oracle:0                 | give one HOST:PORT
          oracle            | https://oracle:7070      | give one HOST:PORT
          oracle            | ann:hunter2@oracle:7070  | give one HOST:PORT
          oracle-token      | hunter2                  | need isowatch.oracle
          oracle-token-file | missing                  | cannot read isowatch.oracle-token-file
          oracle-ca         | missing                  | cannot read isowatch.oracle-ca
          oracle-timeout    | 0                        | isowatch.oracle-timeout is "0"
          connect-timeout   | -1s                      | isowatch.connect-timeout is "-1s"
          spool-size        | 1k                       | at least 16k
          kafka-config      | missing                  | cannot read isowatch.kafka-config
          kafka.            | 1                        | no setting isowatch.kafka.;
          hash-key:hunter2  | x                        | no setting isowatch.hash-key...;
          statistics        | no/such/folder/a.txt     | a folder that exists
          statistics        | .                        | the name of a file
          statistics        | ./a.trace                | another name than isowatch.file
          """)
  void aWrongSettingIsNamedWithoutAnySecret(String key, String value, String message) {
    assertRefused(key, value, message);
  }

  @Test
  void aNameThatNoFileCanHaveIsRefused() {
    assertRefused("spool-dir", "a\0b", "isowatch.spool-dir is no file name");
  }

  @Test
  void aFileThatCannotBeUnderstoodIsNamed() throws IOException {
    Path binary = Files.write(folder.resolve("key"), new byte[] {-1, -2});
    assertRefused("hash-key-file", binary.toString(), binary + ": it is not UTF-8 text");
    Path escaped = Files.writeString(folder.resolve("kafka"), "ssl.key.password=\\users\\hunter2");
    assertRefused("kafka-config", escaped.toString(), escaped + " has a bad Unicode escape");
  }

  @Test
  void unusualValuesThatAreRightAreTaken() {
    Settings settings =
        new Settings(
            Map.of(
                "file", folder + "/{id}/a.trace",
                "statistics", folder + "/{id}/a.txt",
                "bootstrap", "SSL://a:9092, [::1]:9093",
                "stream", "s",
                "oracle", "[::1]:7070",
                "hash-key", "password=0123456789",
                "kafka.sasl.jaas.config", "Module required password=\"x\";",
                "close-timeout", "2S"));
    assertThat(settings.closeTimeout).isEqualTo(Duration.ofSeconds(2));
    assertThat(settings.hashKey).isEqualTo("password=0123456789");
    assertThat(settings.kafka).containsOnlyKeys("sasl.jaas.config");
  }

  private static void assertRefused(String key, String value, String message) {
    Map<String, String> settings =
        new HashMap<>(Map.of("file", "a.trace", "bootstrap", "kafka:9092", "stream", "s"));
    settings.put(key, value);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Settings(settings))
        .withMessageContaining(message)
        .withMessageNotContaining("hunter2");
  }
}
