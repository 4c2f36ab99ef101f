package dev.isowatch.verifier;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.trace.IsolationLevel;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** Findings depend on the trace alone, even when the trace is nonsense and they are many. */
class StabilityTest {
  private static final List<String> CONTRACTS =
      List.of(
          "postgresql",
          "mysql",
          "tidb",
          "postgresql//serializable",
          "mysql//snapshot-isolation",
          "//serializable",
          "//strict-serializable",
          "//read-uncommitted",
          "mysql//monotonic-atomic-view",
          "//read-atomic",
          "postgresql//causal",
          "//strong-session-snapshot-isolation",
          "tidb//strong-snapshot-isolation",
          "postgresql//strong-session-serializable",
          "write-locks=no;snapshot=begin;certifier=commit-order",
          "snapshot=begin;certifier=timestamp-order;single-writer=yes",
          "conflicts=column;holders-may-be-aborted=yes;snapshot=begin;first-updater-wins=yes;certifier=ssi");

  @Test
  void findingsSurviveShardingBatchingEvictionAndRestarts() {
    Set<Mechanism> seen = EnumSet.noneOf(Mechanism.class);
    for (int seed = 0; seed < Integer.getInteger("seeds", 187); seed++) {
      Contract contract = Setup.contract(CONTRACTS.get(seed % CONTRACTS.size()));
      Setup.check(contract, Schedule.parse(nonsense(new Random(seed))), "seed " + seed)
          .findings()
          .forEach(finding -> seen.add(finding.mechanism()));
    }
    assertThat(seen).containsExactly(Mechanism.values());
  }

  private static String nonsense(Random random) {
    StringBuilder text = new StringBuilder();
    for (int thread = 0; thread < 3; thread++) {
      int[] clock = {1};
      Supplier<String> interval =
          () -> (clock[0] += random.nextInt(4)) + "-" + (clock[0] += random.nextInt(12));
      for (int count = 0; count < 10; count++) {
        String name = "T" + thread + "_" + count + "@c" + thread + " ";
        if (random.nextInt(5) == 0) {
          String once = interval.get();
          text.append(name + once + " " + statement(random) + "\n" + name + once + " commit\n");
          continue;
        }
        IsolationLevel level =
            random.nextBoolean()
                ? IsolationLevel.SERIALIZABLE
                : List.of(IsolationLevel.values()).get(random.nextInt(6));
        text.append(name + interval.get() + " start | level " + level.label() + "\n");
        text.append(name + interval.get() + " savepoint | savepoint s\n");
        for (int left = 1 + random.nextInt(4); left > 0; left--) {
          String what =
              random.nextInt(12) == 0 ? "rollback_to_savepoint | savepoint s" : statement(random);
          text.append(name + interval.get() + " " + what + "\n");
        }
        text.append(
            name
                + interval.get()
                + " "
                + List.of("rollback", "commit | unknown", "commit")
                    .get(Math.min(2, random.nextInt(9)))
                + "\n");
      }
    }
    return text.toString();
  }

  private static String statement(Random random) {
    String key = "k" + random.nextInt(4);
    String row = key + ":" + (random.nextInt(4) == 0 ? "w" : "v") + "=" + random.nextInt(2);
    return switch (random.nextInt(40)) {
      case 0 -> "delete " + key + ":absent";
      case 1 -> "insert " + row;
      case 2 -> "select " + key + ":absent";
      case 3, 4, 5 -> "select " + row + " | where v = 1";
      case 6, 7 -> "select " + row + " | for update";
      case 8 -> "update | error";
      case 9 -> random.nextInt(4) == 0 ? "update | unfollowed" : "update " + key + ":v=?";
      case 10 -> "select | where v = 1 | count " + random.nextInt(3);
      case 11 ->
          "select | where "
              + (random.nextBoolean()
                  ? "v = 1 AND undecided()"
                  : "v >= 0 | count 2 v=" + random.nextInt(3));
      default -> (random.nextBoolean() ? "update " : "select ") + row;
    };
  }
}
