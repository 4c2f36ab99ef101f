package dev.isowatch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Gives Jazzer's target seeded mutations of good input. Any exception but a refusal fails. */
final class FuzzingTest {
  @ParameterizedTest
  @CsvSource({
    "0, ../examples/write-skew.jsonl",
    "0, ../examples/list-append.edn",
    "0, src/test/resources/cases/small/predicate-write-skew.jsonl",
    "1, ../examples/lost-update.in",
    "2, ../probe/src/main/resources/dev/isowatch/probe/histex/plan.template",
    "3, R1[x0] W2[y1] W2[x1] C2 R1[y1]",
    "4, [mine serializable]\\nreads = dirty",
    "5, table t -> 0"
  })
  void damagedInputIsTakenOrRefusedInWords(int parser, String sample) throws IOException {
    byte[] good =
        parser < 3
            ? Files.readAllBytes(Path.of(sample))
            : sample.replace("\\n", "\n").getBytes(UTF_8);
    assertThat(Fuzzing.accepts(parser, good)).isTrue();
    int refused = 0;
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      byte[] bytes =
          Arrays.copyOf(good, seed % 10 == 0 ? random.nextInt(good.length) + 1 : good.length);
      for (int change = random.nextInt(3); change >= 0; change--) {
        bytes[random.nextInt(bytes.length)] =
            random.nextBoolean() ? good[random.nextInt(good.length)] : (byte) random.nextInt(256);
      }
      refused += Fuzzing.accepts(parser, bytes) ? 0 : 1;
    }
    assertThat(refused).isPositive();
  }
}
