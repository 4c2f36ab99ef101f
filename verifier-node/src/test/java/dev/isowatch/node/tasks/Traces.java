package dev.isowatch.node.tasks;

import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.stream.StreamSettings;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.RowStore;
import dev.isowatch.verifier.ShardVerifier;
import dev.isowatch.verifier.Summary;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Made-up traces for a stream of one shard, and what the bare engine says of them. */
final class Traces {
  static final Duration LEASE = Duration.ofSeconds(30);

  /** Its cache is so small that most rows are in the store. */
  static final TraceStream STREAM = stream();

  private static final Columns VALUE = Columns.of(List.of("v"));

  record Result(List<Finding> findings, Summary summary) {}

  private final List<Operation> operations = new ArrayList<>();
  private final Map<Integer, String> values = new HashMap<>();
  private long now;

  private Traces() {}

  private static TraceStream stream() {
    Contract contract = Contract.of(null, null, Model.SERIALIZABLE);
    StreamSettings usual = new StreamRequest(contract, 1, null, LEASE, null).newSettings().get();
    return new TraceStream(
        new StreamTopics("test"),
        new StreamSettings(
            usual.id(),
            usual.contract(),
            1,
            usual.shardRules(),
            LEASE,
            new StreamSettings.EngineLimits(16 << 10, 4, 10_000, 10_000)));
  }

  /** Pairs of transactions that each read one row and write another. Every tenth is a skew. */
  static List<Operation> skewOperations(long seed, int pairs) {
    Traces trace = new Traces();
    Random random = new Random(seed);
    for (int pair = 0; pair < pairs; pair++) {
      int x = random.nextInt(100);
      int y = 100 + random.nextInt(100);
      String a = "a" + pair;
      String b = "b" + pair;
      trace.add(a, OperationType.SELECT, x);
      trace.add(b, OperationType.SELECT, pair % 10 == 9 ? y : x);
      trace.add(a, OperationType.UPDATE, y);
      trace.add(b, OperationType.UPDATE, x);
      trace.add(a, OperationType.COMMIT, 0);
      trace.add(b, OperationType.COMMIT, 0);
    }
    return trace.operations;
  }

  static List<StepBatch> skews(long seed, int pairs) {
    return split(skewOperations(seed, pairs));
  }

  /** Calls that may change any row, each with a read that runs into it. */
  static List<StepBatch> blinded(int calls) {
    Traces trace = new Traces();
    for (int call = 0; call < calls; call++) {
      trace.now += 10;
      trace.operations.add(
          Operation.builder("a", "a" + call, "call", OperationType.UPDATE, trace.now, trace.now + 5)
              .unfollowed(true)
              .unknownTables(List.of("t"))
              .reason("side-effect")
              .sql("CALL p(" + call + ")")
              .build());
      trace.add("b" + call, OperationType.SELECT, call);
      trace.add("a" + call, OperationType.COMMIT, 0);
      trace.add("b" + call, OperationType.COMMIT, 0);
    }
    return split(trace.operations);
  }

  private static List<StepBatch> split(List<Operation> operations) {
    List<StepBatch> batches = new ArrayList<>();
    Splitter splitter =
        new Splitter(1, STREAM.rules(), Map.of(), Splitter.FILE_CLOCK, 7, batches::add);
    operations.forEach(splitter::accept);
    splitter.finish();
    return batches;
  }

  private void add(String transaction, OperationType type, int key) {
    now += 10;
    Operation.Builder operation =
        Operation.builder(transaction.substring(0, 1), transaction, "op" + now, type, now, now + 5);
    if (type == OperationType.UPDATE) {
      values.put(key, transaction);
      operation.writes(row(key));
    } else if (type == OperationType.SELECT) {
      operation.reads(row(key));
    }
    operations.add(operation.build());
  }

  private List<Row> row(int key) {
    return List.of(Row.of("t", "k" + key, VALUE, new String[] {values.getOrDefault(key, "old")}));
  }

  static Result inProcess(List<StepBatch> batches) {
    ShardVerifier verifier =
        new ShardVerifier(STREAM.contract(), 0, RowStore.inMemory(), STREAM.limits());
    BatchMerge merge = new BatchMerge(verifier);
    Certifier certifier = new Certifier(STREAM.contract(), 1, STREAM.limits());
    List<Finding> findings = new ArrayList<>();
    for (StepBatch batch : batches) {
      merge.accept(batch);
      findings.addAll(certifier.accept(verifier.drain()));
    }
    return new Result(findings, certifier.summary());
  }
}
