package dev.isowatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.files.Traces;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConvertCommandTest {
  private static final String[] TEXTS = {"a", "1.0", "null", "\"\\\n\0", "\u00e9\ud83d\ude00"};

  @TempDir Path folder;

  @SafeVarargs
  private static <T> T any(Random random, T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private static String maybe(Random random) {
    return random.nextBoolean() ? null : any(random, TEXTS);
  }

  private static List<Row> rows(Random random, boolean written) {
    List<Row> rows = new ArrayList<>();
    for (int i = random.nextInt(4); i > 0; i--) {
      String table = any(random, TEXTS);
      String key = any(random, TEXTS);
      rows.add(
          switch (random.nextInt(written ? 5 : 3)) {
            case 0 -> Row.absent(table, key);
            case 1 -> Row.of(table, key, Columns.NONE, new String[0]);
            case 2 ->
                Row.of(table, key, Columns.of(List.of("b", "a")), new String[] {maybe(random), ""});
            case 3 -> Row.unknown(table, key);
            default ->
                Row.of(
                    table,
                    key,
                    Columns.of(List.of("a", "b", "c")),
                    new String[] {maybe(random), "-1.50", null},
                    new Row.Kind[] {Row.Kind.VALUE, Row.Kind.DELTA, Row.Kind.UNKNOWN});
          });
    }
    return rows;
  }

  private static Operation operation(Random random, int number) {
    OperationType type = any(random, OperationType.values());
    long start = (1L << 61) + number;
    Operation.Builder builder =
        Operation.builder(any(random, TEXTS), "T" + number, "o" + number, type, start, start + 9)
            .level(random.nextBoolean() ? null : any(random, IsolationLevel.values()))
            .sql(maybe(random))
            .site(maybe(random))
            .error(random.nextInt(5) == 0 ? "" : maybe(random))
            .savepoint(maybe(random))
            .outcomeUnknown(random.nextBoolean())
            .snapshot(random.nextBoolean())
            .unfollowed(random.nextBoolean())
            .reason(random.nextBoolean() ? "key-not-shown" : null)
            .unknownTables(random.nextBoolean() ? List.of() : List.of("*", "t"))
            .onlyDeletes(random.nextBoolean())
            .keyless(random.nextInt(4) == 0);
    if (type == OperationType.SELECT) {
      builder
          .lock(any(random, LockMode.values()))
          .predicate(
              new Predicate(
                  "t",
                  any(random, TEXTS),
                  any(
                      random,
                      null,
                      new Predicate.Unlisted(2, Predicate.Unlisted.ANY_NUMBER, List.of(), null),
                      new Predicate.Unlisted(0, 3, List.of("a", "b"), new BigDecimal("-1.5")))))
          .predicateLock(maybe(random))
          .reads(rows(random, false));
    } else if (type == OperationType.UPDATE) {
      builder.reads(rows(random, false)).writes(rows(random, true));
    }
    return builder.build();
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void nothingIsLostOnTheWayThroughEveryFormat(long seed) {
    Random random = new Random(seed);
    List<Operation> operations = new ArrayList<>();
    for (int i = 0; i < 500; i++) {
      operations.add(operation(random, i));
    }
    Path from = folder.resolve("a.trace");
    Traces.write(operations, from);
    for (String name : List.of("b.jsonl", "c.jsonl.gz", "d.jsonl.zst", "e.trace")) {
      Path to = folder.resolve(name);
      Run run = Run.of("convert", from, "--out", to);
      assertThat(run.code()).as(run.err()).isZero();
      assertThat(Traces.read(to)).isEqualTo(operations);
      from = to;
    }
  }

  @Test
  void aFailureLeavesTheOutputAsItWas() throws IOException {
    Path in = folder.resolve("in.jsonl");
    Files.writeString(in, Files.readString(Traces.WRITE_SKEW) + "oops\n");
    Path out = Files.writeString(folder.resolve("out.jsonl"), "old");
    assertThat(Run.of("convert", in, "--out", out).code()).isEqualTo(2);
    assertThat(out).hasContent("old");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("in.jsonl", "out.jsonl");
  }

  @Test
  void anInputIsNeverOverwritten() throws IOException {
    Path in = Files.copy(Traces.WRITE_SKEW, folder.resolve("in.jsonl"));
    Run run = Run.of("convert", folder, "--out", folder.resolve("./in.jsonl"));
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains("is one of the inputs");
    assertThat(in).hasSameBinaryContentAs(Traces.WRITE_SKEW);
  }

  @Test
  void aNameThatGivesNoFormatIsRefused() {
    Run run = Run.of("convert", Traces.WRITE_SKEW, "--out", folder.resolve("out.csv"));
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains(".jsonl.zst");
  }
}
