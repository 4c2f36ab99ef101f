package dev.isowatch.files.jepsen;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.console.UserError;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.verifier.TimedTransaction;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class JepsenHistoryTest {
  private static final long HEAP = 64 << 20;

  @TempDir Path folder;
  private final Set<String> warnings = new TreeSet<>();

  @Test
  void otherOperationsArePassedOverAndAdmitted() throws IOException {
    assertThat(
            read(
                """
                {:type :invoke :process 0 :f :create-table :value {:name "t"}}
                {:type :info :process :nemesis :f :start :value [[:r 1 2]] :error #<Atom@1f: 3>}
                {:type :log :process :checker :value "half way"}
                {:type :ok :process 0 :f :create-table :value [["n1" "n2"]]}
                {:type :invoke :process 1 :f :await :value nil}
                {:type :invoke :process 1 :f :write :value [[:append :x 1]]}
                {:type :ok :process 1 :f :write :value [[:append :x 1]]}
                {:type :invoke :process 0 :f :final-read}
                {:type :ok :process 0 :f :final-read :value [[:r :x [1]]]}
                """))
        .containsExactly("T6 1 COMMITTED 5-6 APPEND :x [1]", "T8 0 COMMITTED 7-8 READ_LIST :x [1]");
    assertThat(warnings)
        .singleElement()
        .asString()
        .contains("no transactions", ":create-table", ": 2");
  }

  @Test
  void aReadWithoutItsValueIsNoReadOfNil() throws IOException {
    assertThat(
            read(
                """
                {:type :invoke :process 0 :value [[:r :x] [:r :y] [:w :z 1]]}
                {:type :ok :process 0 :value [[:r :x] [:r :y nil] [:w :z 1]]}
                {:type :invoke :process 0 :value [[:r :x nil] [:w :z 2]]}
                {:type :ok :process 0 :f :txn}
                """))
        .containsExactly(
            "T1 0 COMMITTED 0-1 READ_REGISTER :y [], WRITE :z [1]",
            "T3 0 COMMITTED 2-3 WRITE :z [2]");
    assertThat(warnings).hasSize(2);
  }

  @Test
  void aTransactionThatDidNotCommitKeepsEveryWriteThatItMayHaveMade() throws IOException {
    assertThat(
            read(
                """
                {:type :invoke :process 0 :value [[:w :x 1] [:w :y 1]]}
                {:type :info :process 0 :value [[:w :x 1]]}
                {:type :invoke :process 1 :value [[:w :x nil]]}
                {:type :info :process 1 :value [[:w :x 2]]}
                {:type :invoke :process 2 :value [[:w :x 3]]}
                {:type :invoke :process 3 :value [[:w :x 4]]}
                {:type :fail :process 3 :value :timeout}
                """))
        .containsExactly(
            "T1 0 UNKNOWN 0-1 WRITE :x [1], WRITE :y [1]",
            "T3 1 UNKNOWN 2-3 WRITE :x [2]",
            "T6 3 ABORTED 5-6 WRITE :x [4]",
            "T4 2 UNKNOWN 4-4 WRITE :x [3]");
  }

  @Test
  void aCompletionThatLacksItsInvocationIsAdmitted() throws IOException {
    assertThat(
            read(
                "{:type :invoke :process 0 :value [[:w 1 1]]} {:type :ok :process 1 :value [[:w 1"
                    + " 2]]}"))
        .hasSize(2);
    assertThat(warnings).singleElement().asString().contains("without an invocation");
  }

  @Test
  void aRegisterMayHoldAVectorBesideLists() throws IOException {
    assertThat(
            read(
                """
                {:type :ok :process 0 :value [[:r :x [1 2]] [:r :y [1 2]]]}
                {:type :ok :process 1 :value [[:w :x (1 2)] [:append :y 1]]}
                """))
        .containsExactly(
            "T0 0 COMMITTED 0-0 READ_REGISTER :x [[1 2]], READ_LIST :y [1, 2]",
            "T1 1 COMMITTED 0-1 WRITE :x [[1 2]], APPEND :y [1]");
  }

  @Test
  void timesNeverContradictTheOrderOfEntries() throws IOException {
    assertThat(
            read(
                """
                {:index -1 :time 50 :type :invoke :value []}
                {:index -1 :time 50 :type :ok :value []}
                {:time 20 :type :invoke :value []}
                {:time 9.5e1 :type :ok :value []}
                """))
        .containsExactly("T1 T1 COMMITTED 50-51 ", "T3 T3 COMMITTED 52-95 ");
    assertThat(warnings).singleElement().asString().contains("their times go back: 1");
  }

  @Test
  void entriesAreSortedByIndexAsFarAsTheHeapAllows() throws IOException {
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < 4000; i++) {
      lines.add(
          "{:index "
              + i
              + " :process "
              + i / 2 % 3
              + " :type "
              + (i % 2 == 0 ? ":invoke" : ":ok")
              + " :value [[:w 1 "
              + i / 2
              + "]]}\n");
    }
    List<String> expected = read(String.join("", lines));
    Random random = new Random(1);
    for (int from = 0; from < lines.size(); from += 100) {
      Collections.shuffle(lines.subList(from, from + 100), random);
    }
    assertThat(read(write(String.join("", lines)), 1 << 20)).hasSize(2000).isEqualTo(expected);
    Collections.shuffle(lines, random);
    Path shuffled = write(String.join("", lines));
    assertThat(read(shuffled, HEAP)).isEqualTo(expected);
    assertThatThrownBy(() -> read(shuffled, 1 << 20))
        .isInstanceOf(UserError.class)
        .hasMessageContaining("too far out of order");
  }

  @Test
  void whatIsWrittenIsReadBack() throws IOException {
    Path file =
        write(
            """
            {:index 10 :type :ok :process "a" :value [[:w "k\\"" {:a #{1}}] [:r 7 nil]]}
            {:index 20 :type :ok :process "a" :value [[:append [:t "7"] \\c] [:r [:t "7"] [\\c]]]}
            {:index 30 :type :invoke :process "a" :value [[:w 7 7.5]]}
            {:index 40 :type :info :process "a"}
            """);
    List<TimedTransaction> history = transactions(file, HEAP);
    assertThat(transactions(write(JepsenWriter.edn(history)), HEAP))
        .usingRecursiveFieldByFieldElementComparatorIgnoringFields("finish")
        .hasSize(3)
        .isEqualTo(history);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{:type :ok :process 0 :f :cas :value [1 2]}|none of its operations (:cas) is a"
            + " transaction",
        "{:type :ok :process 0 :f :txn :value [[:r 1 2] [:cas 1 [2 3]]]}|:1: an operation must"
            + " begin with r, w or append, not :cas",
        "{:type :ok :process 0 :f :txn :value [[:w 1]]}|:1: the write of 1 lacks its value",
        "{:type :ok :process 0 :f :txn}|:1: neither this completion nor an invocation",
        "{:type :ok :process 0 :index :a :value []}|:1: index must be"
      })
  void whatCannotBeCheckedIsRefused(String edn, String message) {
    assertThatThrownBy(() -> read(edn)).isInstanceOf(UserError.class).hasMessageContaining(message);
  }

  /** The text never ends, so only a refusal ends the test. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "false|''|' '",
        "false|{:a|','",
        "false|;|x",
        "false|''|'#_ 1 '",
        "false|''|[]",
        "true|[|' '",
        "true|''|[]"
      })
  void endlessBlanksAreRefused(boolean json, String head, String filler) {
    assertThatThrownBy(() -> drain(json, head, filler)).isInstanceOf(Entries.Malformed.class);
  }

  @Test
  void blanksBetweenEndlessEntriesAreRefused() {
    assertThatThrownBy(() -> drain(false, "", "{:a 1}" + " ".repeat(1 << 20)))
        .hasMessageContaining("blanks");
  }

  @Test
  void aFileIsRecognisedAfterManyBlanksAndRefusedAfterTooMany() throws IOException {
    String entry = "{:type :ok :value []}";
    TraceFile some = TraceFile.of("standard input", write(" ".repeat(1 << 20) + entry));
    assertThat(JepsenHistory.isHistory(some)).isTrue();
    TraceFile many = TraceFile.of("standard input", write(" ".repeat(33 << 20) + entry));
    assertThatThrownBy(() -> JepsenHistory.isHistory(many)).hasMessageContaining("MiB of blanks");
  }

  private static void drain(boolean json, String head, String filler) throws IOException {
    Reader endless =
        new Reader() {
          private long at = -head.length();

          @Override
          public int read(char[] into, int offset, int length) {
            for (int i = 0; i < length; i++, at++) {
              into[offset + i] =
                  at < 0
                      ? head.charAt((int) at + head.length())
                      : filler.charAt((int) (at % filler.length()));
            }
            assertThat(at).isLessThan(64 << 20);
            return length;
          }

          @Override
          public void close() {}
        };
    Entries entries = json ? new JsonEntries(endless) : new EdnEntries(endless);
    while (entries.next() != null) {}
  }

  private Path write(String text) throws IOException {
    return Files.writeString(Files.createTempFile(folder, "history", ".edn"), text);
  }

  private List<String> read(String text) throws IOException {
    return read(write(text), HEAP);
  }

  private List<String> read(Path file, long heapBytes) throws IOException {
    return transactions(file, heapBytes).stream()
        .map(
            each ->
                "%s %s %s %d-%d %s"
                    .formatted(
                        each.name(),
                        each.process(),
                        each.outcome(),
                        each.start(),
                        each.finish(),
                        each.accesses().stream()
                            .map(
                                access ->
                                    access.kind() + " " + access.key() + " " + access.values())
                            .collect(Collectors.joining(", "))))
        .toList();
  }

  private List<TimedTransaction> transactions(Path file, long heapBytes) throws IOException {
    JepsenHistory history =
        new JepsenHistory(TraceFile.of("h.edn", file), heapBytes, warnings::add);
    return new HistoryInput(history, List.of(), Set.of(), "").select(each -> true, Long.MAX_VALUE);
  }
}
