package dev.isowatch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

final class JepsenTest {
  private static final List<String> MODELS =
      List.of("read-committed", "snapshot-isolation", "serializable", "strict-serializable");

  @TempDir Path folder;

  /**
   * Transactions run one after another, each "TYPE OPERATIONS". The weakest model that forbids them
   * is given.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "read-committed|aborted read|fail [:append x 1]; ok [:r x [1]]",
        "read-committed|intermediate read|ok [:append x 1] [:append x 2]; ok [:r x [1]]",
        "read-committed|write cycle|ok [:append x 1] [:append y 2]; ok [:append x 2] [:append y 1];"
            + " ok [:r x [1 2]] [:r y [1 2]]",
        "read-committed|incompatible order|ok [:append x 1]; ok [:append x 2]; ok [:r x [1 2]]; ok"
            + " [:r x [2]]",
        "read-committed|duplicate element|ok [:append x 1]; ok [:r x [1 1]]",
        "read-committed|value nobody wrote|ok [:append x 1]; ok [:r x [1 9]]",
        "read-committed|own write not seen|ok [:append x 1] [:r x nil]",
        "read-committed|read from the future|ok [:r x [1]] [:append x 1]",
        "read-committed|appends out of order|ok [:append x 1] [:append x 2]; ok [:r x [2]]",
        "read-committed|circular information flow|ok [:w x 1] [:r y 1]; ok [:w y 1] [:r x 1]",
        "read-committed|aborted read|fail [:w x 1]; ok [:r x 1]",
        "snapshot-isolation|read skew|info [:append x 1] [:append y 1]; ok [:r x [1]] [:r y []]",
        "snapshot-isolation|lost update|ok [:r x []] [:append x 1]; ok [:r x []] [:append x 2]",
        "snapshot-isolation|lost update|ok [:w x 0]; ok [:r x 0] [:w x 1]; ok [:r x 0] [:w x 2]",
        "serializable|write skew|ok [:r x nil] [:w y 1]; ok [:r y nil] [:w x 1]",
        "strict-serializable|real-time order reversed|ok [:w x 1]; ok [:w x 2]; ok [:r x 1]",
        "strict-serializable|real-time order reversed|info [:append x 1]; ok [:r x [1]]; ok [:r x"
            + " []]",
        "none||info [:append x 1]; ok [:r x []]; ok [:r x [1]]",
        "none||fail [:append x 1]; ok [:append x 1]; ok [:r x [1]]",
        "none||ok [:r x 3]; ok [:w x 2]; ok [:r x 2]",
        "strict-serializable|real-time order reversed|ok [:w x 2]; ok [:r x 3]; ok [:r x 2]"
      })
  void eachModelForbidsItsAnomalies(String weakest, String anomaly, String transactions)
      throws Exception {
    StringBuilder edn = new StringBuilder();
    for (String each : transactions.split("; ", -1)) {
      String[] parts = each.split(" ", 2);
      edn.append(entry("invoke", 0, parts[1])).append(entry(parts[0], 0, parts[1]));
    }
    Path file = Files.writeString(folder.resolve("h"), edn);
    for (String model : MODELS) {
      Run run = Run.of("check", file, "--model", model, "--format", "json");
      boolean forbids =
          MODELS.contains(weakest) && MODELS.indexOf(model) >= MODELS.indexOf(weakest);
      assertThat(run.code()).as("%s: %s%s", model, run.out(), run.err()).isEqualTo(forbids ? 1 : 0);
      if (model.equals(weakest)) {
        assertThat(run.json().findValuesAsText("anomaly")).contains(anomaly);
      }
    }
  }

  /**
   * Each transaction takes effect at one instant after its invocation; one whose reply is lost,
   * perhaps late or never.
   */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCorrectStoreRaisesNoAlarm(boolean lists) throws Exception {
    for (int seed = 0; seed < 40; seed++) {
      Random random = new Random(seed);
      Map<Integer, List<Integer>> store = new HashMap<>();
      List<Runnable> due = new ArrayList<>();
      StringBuilder edn = new StringBuilder();
      for (int process = 0; process < 150 || !due.isEmpty(); ) {
        if (process >= 150 || due.size() > random.nextInt(12)) {
          due.remove(random.nextInt(due.size())).run();
          continue;
        }
        int number = process++;
        int[] keys = random.ints(1 + random.nextInt(4), -4, 4).toArray(); // A negative one is read.
        Function<Map<Integer, List<Integer>>, String> apply =
            state ->
                IntStream.range(0, keys.length)
                    .mapToObj(
                        i -> {
                          List<Integer> list =
                              state.computeIfAbsent(keys[i] & 3, unused -> new ArrayList<>());
                          if (keys[i] < 0) {
                            return "[:r "
                                + (keys[i] & 3)
                                + " "
                                + (lists
                                    ? list
                                    : list.isEmpty() ? "nil" : list.get(list.size() - 1))
                                + "]";
                          }
                          list.add(10 * number + i);
                          return "["
                              + (lists ? ":append " : ":w ")
                              + keys[i]
                              + " "
                              + (10 * number + i)
                              + "]";
                        })
                    .collect(Collectors.joining());
        String planned = apply.apply(new HashMap<>());
        edn.append(entry("invoke", number, planned));
        int fate = random.nextInt(10);
        if (fate < 3) {
          due.add(() -> edn.append(entry(fate == 0 ? "fail" : "info", number, planned)));
        }
        if (fate >= 2) {
          due.add(
              () -> {
                String result = apply.apply(store);
                due.add(() -> edn.append(fate == 2 ? "" : entry("ok", number, result)));
              });
        }
      }
      Run run =
          Run.of(
              "check",
              Files.writeString(folder.resolve("h"), edn),
              "--model",
              seed % 2 == 0 ? "strict-serializable" : "snapshot-isolation");
      assertThat(run.code()).as("seed %d: %s%s", seed, run.out(), run.err()).isZero();
    }
  }

  @Test
  void readsWhatJepsenWrites() throws Exception {
    String edn = Files.readString(Path.of("../examples/list-append.edn"));
    String json =
        edn.lines()
            .skip(1)
            .map(
                line ->
                    line.replaceAll(":([a-z-]+)", "\"$1\"")
                        .replaceAll("(\"(type|f|value|process|time|index)\") +", "$1:")
                        .replace("nil", "null")
                        .replaceAll("(?<=[\"\\]]) (?=[\"\\[\\dn])", ","))
            .collect(Collectors.joining(",\n", "[", "]"));
    List<String> backwards = new ArrayList<>(edn.lines().toList());
    Collections.reverse(backwards);
    String tagged =
        "("
            + edn.replace(
                "{:type",
                "#jepsen.history.Op{:error #object[Foo 0x1f \"a \\\" ]\"] #_ gone :set #{\\] ##Inf}"
                    + " :type")
            + ")";
    for (byte[] bytes :
        List.of(
            json.getBytes(UTF_8),
            tagged.getBytes(UTF_8),
            edn.replace("\n", "\r\n").getBytes(StandardCharsets.UTF_16),
            String.join("\n", backwards).getBytes(UTF_8),
            (edn + "{:type :invoke, :val").getBytes(UTF_8))) {
      Run run =
          Run.of(
              "check",
              Files.write(folder.resolve("history.edn"), bytes).getParent(),
              "--db",
              "postgresql",
              "--level",
              "serializable");
      assertThat(run.out())
          .as(run.err())
          .contains("1 violation found", "write skew", "T5", "3 transactions");
    }
    assertThat(Run.of("check", folder, "--db", "postgresql", "--level", "repeatable-read").out())
        .contains("VALID", "snapshot-isolation model", "cut short");
    assertThat(Run.of("convert", folder, "--out", folder.resolve("x.trace")).err())
        .contains("is a Jepsen history");
  }

  /** One process writes 1 and then 2, and a second or the same one then reads 1. */
  @ParameterizedTest
  @CsvSource({
    "0,--wfr-keys,0",
    "0,--sequential-keys,1",
    "1,--sequential-keys,0",
    "1,--linearizable-keys,1"
  })
  void anOptionForKeysOrdersTheirVersions(int reader, String option, int code) throws Exception {
    StringBuilder edn = new StringBuilder();
    for (String operation : List.of("[:w x 1]", "[:w x 2]", "[:r x 1]")) {
      int process = operation.startsWith("[:r") ? reader : 0;
      edn.append(entry("invoke", process, operation)).append(entry("ok", process, operation));
    }
    Path file = Files.writeString(folder.resolve("h.edn"), edn);
    assertThat(Run.of("check", file, "--model", "serializable").code()).isZero();
    assertThat(Run.of("check", file, "--model", "serializable", option).code()).isEqualTo(code);
  }

  @Test
  void ofJepsensFolderOnlyTheHistoryIsRead() throws Exception {
    Files.copy(Path.of("../examples/list-append.edn"), folder.resolve("history.edn"));
    Files.writeString(folder.resolve("jepsen.log"), "INFO Running test");
    Files.writeString(
        Files.createDirectory(folder.resolve("n1")).resolve("db.log"), "{\"msg\": 1}");
    Run run = Run.of("check", folder, "--model", "serializable");
    assertThat(run.err()).isEmpty();
    assertThat(run.out()).contains("write skew");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{:type :invoke :process 0 :value [[:r x nil]]}|process 0 invokes again before its"
            + " invocation on line 1",
        "{:type :ok :process 0 :value [[:r x 1]]}|the key x is used both as a list and as a"
            + " register",
        "{:type :ok :process 0 :value [1 2]}|value must be a list of operations",
        "{:type :done}|type must be",
        "{:type :ok ]|not valid EDN: unexpected ]"
      })
  void anImpossibleEntryIsNamed(String second, String message) throws Exception {
    Path file =
        Files.writeString(folder.resolve("h.edn"), entry("invoke", 0, "[:append x 1]") + second);
    assertThat(Run.of("check", file, "--model", "serializable").err())
        .contains("h.edn:2: " + message);
  }

  private static String entry(String type, int process, String operations) {
    return "{:type :" + type + ", :process " + process + ", :value [" + operations + "]}\n";
  }
}
