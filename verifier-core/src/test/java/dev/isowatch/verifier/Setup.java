package dev.isowatch.verifier;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.StepBatch;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * One way of running the engine.
 *
 * @param restarts after every batch, all state and every report goes through its stored form
 */
public record Setup(int shards, int batch, Limits limits, boolean restarts) {
  static final Limits ROOMY = new Limits(100_000, 100_000, 100_000);
  private static final Limits NO_CACHE = new Limits(0, 100_000, 100_000);

  static final List<Setup> ALL =
      List.of(
          new Setup(1, 100_000, ROOMY, false),
          new Setup(1, 1, NO_CACHE, false),
          new Setup(3, 7, ROOMY, false),
          new Setup(2, 1, ROOMY, true));

  record Result(List<Finding> findings, Summary summary) {
    List<String> anomalies() {
      return findings.stream()
          .map(finding -> finding.mechanism() + " " + finding.anomaly())
          .toList();
    }
  }

  /** A contract written as {@code database/level/model}, where any part may be empty. */
  static Contract contract(String text) {
    String[] parts = (text + "//").split("/", -1);
    return Contract.of(
        parts[0].isEmpty() ? null : profile(parts[0]),
        IsolationLevel.parse(parts[1]).orElse(null),
        Model.parse(parts[2]).orElse(null));
  }

  /** A built-in profile's name, or settings for one level with semicolons between them. */
  private static Profile profile(String text) {
    return text.contains("=")
        ? Profile.parse("[db serializable]\n" + text.replace(';', '\n'))
        : Profile.named(text);
  }

  /** What one shard with room for everything finds. */
  public static List<Finding> findings(Contract contract, List<Operation> trace) {
    return ALL.get(0).run(contract, trace).findings();
  }

  /** Runs a trace in every setup, and fails unless all give the same findings. */
  static Result check(Contract contract, List<Operation> trace, String name) {
    Result first = ALL.get(0).run(contract, trace);
    for (Setup setup : ALL.subList(1, ALL.size())) {
      Result result = setup.run(contract, trace);
      assertThat(result.findings()).as("%s in %s", name, setup).isEqualTo(first.findings());
      assertThat(result.summary().coverage())
          .as("%s in %s", name, setup)
          .isEqualTo(first.summary().coverage());
      assertThat(result.summary().uncheckedOperations())
          .as("%s in %s", name, setup)
          .isEqualTo(first.summary().uncheckedOperations());
    }
    return first;
  }

  static Result check(String contract, String schedule) {
    return check(contract(contract), Schedule.parse(schedule), contract);
  }

  Result run(Contract contract, List<Operation> trace) {
    Splitter firstPass = new Splitter(1, ShardRules.hash(1), Map.of(), unused -> {});
    trace.forEach(firstPass::accept);
    Run run = new Run(this, contract);
    Splitter splitter =
        new Splitter(
            1, ShardRules.hash(shards), firstPass.unfinished(), "test", batch, run::accept);
    trace.forEach(splitter::accept);
    splitter.finish();
    return run.result();
  }

  /** The shards and the certifier, fed with one client's batches. */
  static final class Run {
    final List<ShardVerifier> shards = new ArrayList<>();
    Certifier certifier;
    private final Setup setup;
    private final Contract contract;
    final List<RowStore> stores = new ArrayList<>();
    private final List<Finding> findings = new ArrayList<>();

    Run(Setup setup, Contract contract) {
      this.setup = setup;
      this.contract = contract;
      certifier = new Certifier(contract, setup.shards, setup.limits);
      for (int shard = 0; shard < setup.shards; shard++) {
        stores.add(RowStore.inMemory());
        shards.add(new ShardVerifier(contract, shard, stores.get(shard), setup.limits));
      }
    }

    void accept(StepBatch batch) {
      int index = batch.shard();
      ShardVerifier shard = shards.get(index);
      batch.steps().forEach(shard::accept);
      shard.advance(batch.watermark(), batch.oldestOpen());
      ShardReport report = shard.drain();
      findings.addAll(
          certifier.accept(setup.restarts ? ShardReport.decode(report.encode()) : report));
      if (setup.restarts) {
        shards.set(
            index,
            ShardVerifier.restore(
                contract, index, stores.get(index), setup.limits, shard.checkpoint()));
        certifier = Certifier.restore(contract, setup.shards, setup.limits, certifier.checkpoint());
      }
    }

    Result result() {
      return new Result(findings, certifier.summary());
    }
  }
}
