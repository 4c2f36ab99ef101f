package dev.isowatch.files;

import static dev.isowatch.files.Traces.line;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.console.UserError;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TraceInputTest {
  private static final int TINY_HEAP = 256 << 10;

  @TempDir Path folder;

  /** Transactions on a clock so coarse that most operations tie with the one before. */
  private static List<String> lines(Random random, int transactions) {
    List<String> lines = new ArrayList<>();
    for (int t = 0; t < transactions; t++) {
      long time = t;
      for (int i = 0; i < 12; i++) {
        time += random.nextInt(3) / 2;
        String type = i == 0 ? "START" : i == 11 ? "COMMIT" : "SELECT";
        lines.add(line("T" + t, i, type, time, "").replace("T" + t + ",", "op-" + t + "-"));
      }
    }
    return lines;
  }

  private static Map<String, List<String>> programs(List<Operation> operations) {
    return operations.stream()
        .collect(
            Collectors.groupingBy(
                Operation::transaction, Collectors.mapping(Operation::id, Collectors.toList())));
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void aShuffledTraceIsSortedOnDiskIntoProgramOrder(long seed) throws IOException {
    Random random = new Random(seed);
    List<String> lines = lines(random, 200);
    Path file = folder.resolve("t.jsonl");
    Map<String, List<String>> expected =
        programs(Traces.read(Files.writeString(file, String.join("", lines))));
    assertThat(expected.get("T7")).hasSize(12).startsWith("op-7-0", "op-7-1", "op-7-2");
    Collections.shuffle(lines, random);
    Files.writeString(file, String.join("", lines));
    try (TraceInput input = Traces.input(TINY_HEAP, InputStream.nullInputStream(), file)) {
      List<Operation> operations = Traces.read(input);
      assertThat(operations).isSortedAccordingTo(Comparator.comparingLong(Operation::start));
      assertThat(programs(operations)).isEqualTo(expected);
      assertThat(Traces.read(input)).isEqualTo(operations);
    }
  }

  @Test
  void opaqueIdsDoNotOverruleTheOrderOfAFileThatIsNotShuffled() throws IOException {
    String text =
        line("A", 9, "SELECT", 5, "").replace("A,", "x")
            + line("A", 2, "SELECT", 5, "").replace("A,", "x")
            + line("B", 0, "SELECT", 1, "");
    assertThat(Traces.read(Files.writeString(folder.resolve("t.jsonl"), text)))
        .extracting(Operation::id)
        .containsExactly("B,0", "x9", "x2");
  }

  @Test
  void aCommitListedBeforeItsTiedStatementIsMovedBehindIt() throws IOException {
    String text =
        line("A", 1, "COMMIT", 5, "")
            + line("B", 0, "START", 5, "")
            + line("A", 0, "SELECT", 5, "");
    assertThat(Traces.read(Files.writeString(folder.resolve("t.jsonl"), text)))
        .extracting(Operation::id)
        .containsExactly("A,0", "B,0", "A,1");
  }

  @ParameterizedTest
  @ValueSource(ints = {TINY_HEAP, 256 << 20})
  void hundredsOfFilesAreMerged(int heapBytes) throws IOException {
    for (int i = 0; i < 300; i++) {
      Files.writeString(
          folder.resolve(i + ".json"),
          line("T" + i, 0, "START", i, "") + line("T" + i, 1, "COMMIT", 1000 - i, ""));
    }
    try (TraceInput input = Traces.input(heapBytes, InputStream.nullInputStream(), folder)) {
      assertThat(Traces.read(input))
          .hasSize(600)
          .isSortedAccordingTo(Comparator.comparingLong(Operation::start));
    }
  }

  @Test
  void aFolderGivesItsTracesOnceAndNothingElse() throws IOException {
    Files.createDirectories(folder.resolve("deep/.git"));
    Path named = Files.writeString(folder.resolve("deep/a.json"), line("A", 0, "START", 1, ""));
    Files.writeString(folder.resolve("thread-2.log"), line("B", 0, "START", 2, ""));
    Files.writeString(folder.resolve("deep/.git/c.json"), "junk");
    Files.writeString(folder.resolve(".d.json"), "junk");
    Files.writeString(folder.resolve("README"), "junk");
    Files.writeString(folder.resolve("server.log"), "[INFO] started");
    try (TraceInput input = Traces.input(folder, named)) {
      assertThat(Traces.read(input)).extracting(Operation::id).containsExactly("A,0", "B,0");
      assertThat(input.warnings()).singleElement().asString().contains("server.log: skipped");
    }
  }

  @Test
  void standardInputCanBeReadAgain() throws IOException {
    InputStream stdin = new ByteArrayInputStream(Files.readAllBytes(Traces.WRITE_SKEW));
    try (TraceInput input = Traces.input(TINY_HEAP, stdin, Path.of("-"))) {
      assertThat(Traces.read(input)).hasSize(8).isEqualTo(Traces.read(input));
    }
  }

  @Test
  void whatIsAppendedAfterOpeningIsNotRead() throws IOException {
    Path file = Files.writeString(folder.resolve("t.jsonl"), line("A", 0, "START", 1, ""));
    try (TraceInput input = Traces.input(file)) {
      Files.writeString(file, line("A", 1, "COMMIT", 2, ""), StandardOpenOption.APPEND);
      assertThat(Traces.read(input)).hasSize(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"t.jsonl.gz", "t.jsonl.zst", "t.trace"})
  void aPackedFileCutShortGivesItsBeginningAndAWarning(String name) throws IOException {
    Path plain = folder.resolve("plain.jsonl");
    List<Operation> all =
        Traces.read(Files.writeString(plain, String.join("", lines(new Random(1), 400))));
    Path file = folder.resolve(name);
    Traces.write(all, file);
    byte[] bytes = Files.readAllBytes(file);
    Files.write(file, Arrays.copyOf(bytes, bytes.length * 2 / 3));
    try (TraceInput input = Traces.input(file)) {
      List<Operation> some = Traces.read(input);
      assertThat(some).isNotEmpty().isEqualTo(all.subList(0, some.size()));
      assertThat(input.warnings()).singleElement().asString().contains("cut short");
    }
    bytes[bytes.length / 2] ^= 0x55;
    Files.write(file, bytes);
    assertThatThrownBy(() -> Traces.read(file))
        .isInstanceOf(UserError.class)
        .hasMessageContaining(name);
  }

  @Test
  void splitSendsNothingOfAFaultyTrace() throws IOException {
    Path file = folder.resolve("t.jsonl");
    Files.writeString(file, Files.readString(Traces.WRITE_SKEW) + "oops\n");
    List<StepBatch> sent = new ArrayList<>();
    try (TraceInput input = Traces.input(file)) {
      assertThatThrownBy(() -> input.split(1, ShardRules.hash(2), sent::add))
          .hasMessageContaining("t.jsonl:9");
    }
    assertThat(sent).isEmpty();
  }

  @Test
  void splitSendsAnUnsortedUnfinishedTraceOnce() throws IOException {
    List<String> lines = new ArrayList<>(Files.readAllLines(Traces.WRITE_SKEW).subList(0, 7));
    Collections.reverse(lines);
    List<StepBatch> sent = new ArrayList<>();
    try (TraceInput input = Traces.input(Files.write(folder.resolve("t.jsonl"), lines))) {
      input.split(1, ShardRules.hash(2), sent::add);
    }
    assertThat(sent).filteredOn(batch -> batch.kind() == StepBatch.Kind.HELLO).hasSize(2);
    assertThat(sent).filteredOn(batch -> batch.kind() == StepBatch.Kind.CLOSE).hasSize(2);
  }
}
