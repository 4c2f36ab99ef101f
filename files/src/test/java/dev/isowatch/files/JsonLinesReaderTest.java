package dev.isowatch.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.console.UserError;
import dev.isowatch.files.json.JsonTraceReader;
import dev.isowatch.files.json.ParsersByThread;
import dev.isowatch.files.json.SharedColumns;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.ParserPool;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.concurrent.ForkJoinPool;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The quick reader must read what the general one reads, at the same lines, and fail as it does.
 */
class JsonLinesReaderTest {
  private static final String DAMAGE = "{}[],:\"\\\n\r\t 0-.enu\u00e9";

  @TempDir Path folder;

  @Test
  void damagedFilesAreReadAsTheGeneralReaderReadsThem() throws IOException {
    Random random = new Random(1);
    int refused = 0;
    int runs = 3000;
    for (int run = 0; run < runs; run++) {
      StringBuilder text = trace(random, 1 + random.nextInt(4));
      for (int wounds = random.nextInt(3); wounds > 0; wounds--) {
        damage(text, random);
      }
      refused += compare(text, 0).stream().anyMatch(each -> each.startsWith("refused")) ? 1 : 0;
    }
    assertThat(refused).isBetween(runs / 5, runs * 4 / 5);
  }

  @Test
  void chunksOfALargeFileKeepTheirOrderAndTheirLines() throws IOException {
    Random random = new Random(2);
    assertThat(compare(trace(random, 6000), 3)).hasSize(6000 + 1);
    for (int run = 0; run < 12; run++) {
      StringBuilder text = trace(random, 6000);
      damage(text, random);
      compare(text, run % 4);
    }
  }

  private static StringBuilder trace(Random random, int operations) {
    boolean array = random.nextBoolean();
    String lineEnd =
        List.of("\n", "\n", "\r\n", "\n\n", "\r").get(random.nextInt(operations > 9 ? 4 : 5));
    StringJoiner lines =
        new StringJoiner((array ? "," : "") + lineEnd, array ? "[\n" : "", array ? "\n]\n" : "\n");
    for (int i = 0; i < operations; i++) {
      String value =
          List.of("'7'", "-12", "null", "1.50", "'a longer text'", "'\u00e9'")
              .get(random.nextInt(6));
      lines.add(
          ("{'threadID':'t','transactionID':'T"
                  + i / 3
                  + "',"
                  + (random.nextInt(4) == 0 ? "" : "'operationID':'o" + i + "',")
                  + "'operationTraceType':'UPDATE', 'startTimestamp':"
                  + i
                  + ",'finishTimestamp': "
                  + (i + 1)
                  + ",'readMode':'X','writeTupleList':[{'table':'a','primaryKey':"
                  + i
                  + ",'valueMap':{'v':"
                  + value
                  + (random.nextBoolean() ? ",'w':0" : "")
                  + "}}]}")
              .replace('\'', '"'));
    }
    return new StringBuilder(lines.toString());
  }

  private static void damage(StringBuilder text, Random random) {
    int at = random.nextInt(text.length());
    char stray = DAMAGE.charAt(random.nextInt(DAMAGE.length()));
    switch (random.nextInt(7)) {
      case 0 -> text.setLength(at + 1);
      case 1, 2 -> text.setCharAt(at, stray);
      case 3, 4 -> text.insert(at, stray);
      default -> text.deleteCharAt(at).append(' ');
    }
  }

  private List<String> compare(StringBuilder text, int helpers) throws IOException {
    TraceFile file = TraceFile.of("t.json", Files.writeString(folder.resolve("t.json"), text));
    List<String> expected = new ArrayList<>();
    drain(
        () -> new JsonTraceReader(file, FileContent.open(file), new SharedColumns(), expected::add),
        expected);
    List<String> actual = new ArrayList<>();
    Random moods = new Random(text.length());
    drain(
        () ->
            OpenFiles.openReader(
                file,
                new ParsersByThread(new SharedColumns()),
                actual::add,
                new ParserPool(ForkJoinPool.commonPool(), moods::nextBoolean),
                helpers),
        actual);
    assertThat(actual)
        .as(() -> text.substring(0, Math.min(2000, text.length())))
        .isEqualTo(expected);
    return actual;
  }

  private interface Opening {
    OperationReader open() throws IOException;
  }

  private static void drain(Opening opening, List<String> events) throws IOException {
    try (OperationReader reader = opening.open()) {
      for (Operation op = reader.next(); op != null; op = reader.next()) {
        events.add(reader.position() + " " + op);
      }
      events.add("cut short: " + reader.cutShort());
    } catch (UserError e) {
      events.add("refused: " + e.getMessage());
    }
  }

  @Test
  void aRowThatNeedsTheFullParserDoesNotLendItsColumnsToTheNext() throws IOException {
    StringBuilder text = new StringBuilder();
    for (String values :
        List.of("\"v\":\"1\"", "\"id\":\"2\",\"name\":\"\\u00e4\"", "\"id\":\"3\"")) {
      text.append(
          Traces.line(
              "T" + text.length(),
              0,
              "SELECT",
              text.length(),
              "\"readTupleList\":[{\"table\":\"t\",\"primaryKey\":\"x\",\"valueMap\":{"
                  + values
                  + "}}]"));
    }
    assertThat(Traces.read(Files.writeString(folder.resolve("columns.jsonl"), text)))
        .extracting(op -> op.reads().get(0).columns().names())
        .containsExactly(List.of("v"), List.of("id", "name"), List.of("id"));
  }
}
