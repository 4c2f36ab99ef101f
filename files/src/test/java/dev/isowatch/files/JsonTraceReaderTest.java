package dev.isowatch.files;

import static dev.isowatch.files.Traces.line;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.console.UserError;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonTraceReaderTest {
  private static final String GOOD = line("T", 0, "START", 1, "");

  @TempDir Path folder;

  private Path file(byte[] bytes) throws IOException {
    return Files.write(folder.resolve("t.json"), bytes);
  }

  private List<Operation> read(String text) throws IOException {
    return Traces.read(file(text.getBytes(UTF_8)));
  }

  private Operation one(String type, String more) throws IOException {
    return read(line("T", 0, type, 1, more)).get(0);
  }

  @Test
  void layoutAndEncodingChangeNothing() throws IOException {
    String lines = Files.readString(Traces.WRITE_SKEW);
    List<Operation> expected = Traces.read(Traces.WRITE_SKEW);
    assertThat(expected).hasSize(8);
    for (String text :
        List.of(
            "\uFEFF" + lines.replace("\n", "\r\n\r\n"),
            lines.replace("\n", ",\n"),
            lines.replaceAll("Timestamp\":\\d+", "$0.0"),
            "[" + lines.replace("\n", ",") + "]",
            "[" + lines.strip().replace("\n", "]\n[") + "]",
            lines.replace(",\"", ",\n  \"").replace("}", ",\n}"),
            lines.replace("valueMap", "value_map").replace("transactionID", "transactionId"),
            lines
                .replace("SELECT", "select")
                .replaceAll("Timestamp\":(\\d+)", "Timestamp\":\"$1\""),
            lines.replace("{\"threadID", "{\"x\":{\"sql\":[1]},\"error\":null,\"threadID"))) {
      assertThat(read(text)).as(text).isEqualTo(expected);
    }
    assertThat(Traces.read(file(lines.getBytes(UTF_16)))).isEqualTo(expected);
    assertThat(Traces.read(file(("\uFEFF" + lines).getBytes(UTF_16LE)))).isEqualTo(expected);
  }

  @Test
  void valuesKeepTheirText() throws IOException {
    Row row =
        one(
                "SELECT",
                "'readTupleList':[{'table':0,'primaryKey':7,'valueMap':{'a':1.50,'b':'1.50',"
                    + "'c':true,'d':null,'e':{'y':[1, '2'],'x':null},'f':123456789012345678901}}]")
            .reads()
            .get(0);
    assertThat(row.toString())
        .isEqualTo(
            "0[7] {a=1.50, b=1.50, c=true, d=NULL, e={\"x\":null,\"y\":[1,\"2\"]},"
                + " f=123456789012345678901}");
    assertThat(row.value(3)).isNull();
  }

  @Test
  void aRowWithoutValuesIsDeletedWhenWrittenButPresentWhenRead() throws IOException {
    String bare = "[{'table':'t','primaryKey':'k'}]";
    Operation update = one("UPDATE", "'readTupleList':" + bare + ",'writeTupleList':" + bare);
    assertThat(update.reads().get(0).state()).isEqualTo(Row.State.PRESENT);
    assertThat(update.writes()).containsExactly(Row.absent("t", "k"));
    assertThat(
            one("DELETE", "'writeTupleList':[{'table':'t','primaryKey':'k','valueMap':{'v':1}}]")
                .writes())
        .containsExactly(Row.absent("t", "k"));
  }

  @Test
  void habitsOfLeopardsToolsAreUndone() throws IOException {
    Operation start =
        one("BEGIN", "'traceLockMode':'EXCLUSIVE_LOCK','isolationLevel':'repeatable read'");
    assertThat(start.type()).isEqualTo(OperationType.START);
    assertThat(start.lock()).isEqualTo(LockMode.NONE);
    assertThat(start.level()).isEqualTo(IsolationLevel.REPEATABLE_READ);
    assertThat(one("DistributeSchedule", "").type()).isEqualTo(OperationType.NOTE);
    assertThat(one("SELECT", "'readMode':'LOCKING_READ'").lock()).isEqualTo(LockMode.NONE);
    Operation failed =
        one(
            "ROLLBACK",
            "'predicateLock':'Deadlock','writeTupleList':[{'table':'t','primaryKey':'k'}]");
    assertThat(failed.error()).isEqualTo("Deadlock");
    assertThat(failed.predicateLock()).isNull();
    assertThat(failed.writes()).isEmpty();
  }

  @Test
  void anEmptyErrorIsNoFailure() throws IOException {
    assertThat(one("COMMIT", "'error':''").error()).isNull();
    assertThat(one("COMMIT", "'error':false").error()).isNull();
    assertThat(one("COMMIT", "'error':40001").error()).isEqualTo("40001");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          "SELECT"            | "MERGE"                          | unknown operationTraceType "MERGE"
          "transactionID"     | "other"                          | has no transactionID
          "startTimestamp":5  | "startTimestamp":null            | has no startTimestamp
          "startTimestamp":5  | "startTimestamp":5.5             | must be a 64-bit integer, but has 5.5
          "startTimestamp":5  | "startTimestamp":9223372036854775808 | must be a 64-bit integer
          "startTimestamp":5  | "startTimestamp":6               | is before startTimestamp
          "sql":"s"           | "sql":"s","sql":"t"              | sql is given twice
          "sql":"s"           | "sql" "s"                        | not valid JSON
          "sql":"s"           | "formatVersion":3                | newer than this isowatch
          "sql":"s"           | "traceLockMode":"BIG"            | unknown traceLockMode
          "sql":"s"           | "isolationLevel":"CHAOS"         | unknown isolationLevel
          "sql":"s"           | "outcome":"MAYBE"                | unknown outcome
          "sql":"s"           | "predicate":{"table":"t"}        | has no where
          "sql":"s"           | "readTupleList":{}               | must be an array of rows
          "sql":"s"           | "readTupleList":[{"table":"t"}]  | has no primaryKey
          "sql":"s"           | "readTupleList":[{"deltaMap":{"v":1}}] | belongs only on a row of writeTupleList
          "sql":"s"           | "readTupleList":[{"table":"t","primaryKey":1,"valueMap":{"v":1,"v":2}}] | "v" twice
          """)
  void aFaultIsNamedWithItsLine(String from, String to, String cause) {
    String bad = line("T", 1, "SELECT", 5, "'sql':'s'").replace(from, to);
    assertThatThrownBy(() -> read(GOOD + "\n" + bad))
        .isInstanceOf(UserError.class)
        .hasMessageContaining("t.json:3: ")
        .hasMessageContaining(cause);
  }

  @Test
  void otherTextIsRefused() {
    assertThatThrownBy(() -> read(GOOD + "oops")).hasMessageContaining("t.json:2: not valid JSON");
    assertThatThrownBy(() -> read(GOOD + "[1]")).hasMessageContaining("expected an operation");
    assertThatThrownBy(() -> read(GOOD + "{\"threadID\":\"a\"\n"))
        .hasMessageContaining("t.json:2: not valid JSON: the operation is not closed");
    assertThatThrownBy(() -> read("{\"x\":" + "[".repeat(100_000)))
        .hasMessageContaining("nesting depth");
    byte[] latin = line("T", 0, "START", 1, "'sql':'caf\u00e9 x'").getBytes(ISO_8859_1);
    assertThatThrownBy(() -> Traces.read(file(latin)))
        .hasMessageContaining("save the file as UTF-8");
  }

  @Test
  void aLastLineCutAnywhereIsLeftOutWithAWarning() throws IOException {
    String last = line("T", 1, "SELECT", 50, "'snapshot':true,'sql':'\u00e9','error':null").strip();
    byte[] whole = (GOOD + last).getBytes(UTF_8);
    for (int length = GOOD.length() + 1; length < whole.length; length++) {
      try (TraceInput input = Traces.input(file(Arrays.copyOf(whole, length)))) {
        assertThat(Traces.read(input)).as("%d bytes", length).hasSize(1);
        assertThat(input.warnings())
            .singleElement()
            .asString()
            .contains("t.json:2: the file is cut");
      }
    }
  }
}
