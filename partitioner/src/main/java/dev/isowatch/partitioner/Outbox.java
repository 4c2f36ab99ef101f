package dev.isowatch.partitioner;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Collects one client's steps for each shard, and sends a batch to all shards at once. */
final class Outbox {
  /** Text takes one or two bytes a character, so a batch stays well under Kafka's 1 MB. */
  private static final int MAX_CHARACTERS = 300_000;

  private static final int STEP_OVERHEAD = 64;
  private static final int VALUE_OVERHEAD = 4;

  private final long client;
  private final String clock;
  private final int batchOperations;
  private final long roundCharacters;
  private final long[] batchCharacters;
  private final Consumer<StepBatch> out;
  private final List<List<Step>> steps = new ArrayList<>();
  private long sequence;
  private int operations;
  private long characters;
  private long mostInABatch;

  Outbox(long client, int shards, String clock, int batchOperations, Consumer<StepBatch> out) {
    this.client = client;
    this.clock = clock;
    this.batchOperations = batchOperations;
    this.out = out;
    this.roundCharacters =
        (long) MAX_CHARACTERS * Math.max(1, batchOperations / Splitter.DEFAULT_BATCH_OPERATIONS);
    this.batchCharacters = new long[shards];
    for (int shard = 0; shard < shards; shard++) {
      steps.add(new ArrayList<>());
    }
  }

  boolean greeted() {
    return sequence > 0;
  }

  void skip() {
    sequence++;
  }

  void add(int shard, Step step) {
    steps.get(shard).add(step);
    long size = size(step.operation());
    characters += size;
    batchCharacters[shard] += size;
    mostInABatch = Math.max(mostInABatch, batchCharacters[shard]);
  }

  void add(BitSet shards, Step step) {
    for (int shard = shards.nextSetBit(0); shard >= 0; shard = shards.nextSetBit(shard + 1)) {
      add(shard, step);
    }
  }

  /** Counts an operation towards the round, and says whether that is now full. */
  boolean fills() {
    return ++operations >= batchOperations
        || mostInABatch >= MAX_CHARACTERS
        || characters >= roundCharacters;
  }

  void send(StepBatch.Kind kind, long watermark, long oldestOpen) {
    for (int shard = 0; shard < steps.size(); shard++) {
      List<Step> batch = steps.get(shard);
      if (batch.isEmpty()) {
        batch = List.of();
      } else {
        steps.set(shard, new ArrayList<>(batch.size() + batch.size() / 4));
      }
      out.accept(new StepBatch(client, shard, sequence, watermark, oldestOpen, kind, clock, batch));
    }
    sequence++;
    operations = 0;
    characters = 0;
    mostInABatch = 0;
    Arrays.fill(batchCharacters, 0);
  }

  /** A cheap estimate. Column names are left out, as a batch holds each list of them once. */
  private static long size(Operation operation) {
    Predicate predicate = operation.predicate();
    return size(operation.reads())
        + size(operation.writes())
        + STEP_OVERHEAD
        + operation.id().length()
        + operation.transaction().length()
        + operation.thread().length()
        + length(operation.sql())
        + length(operation.site())
        + length(operation.error())
        + length(operation.predicateLock())
        + (predicate == null ? 0 : predicate.where().length());
  }

  private static long size(List<Row> rows) {
    long size = 0;
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      size += VALUE_OVERHEAD + row.key().length();
      for (int column = row.columns().size() - 1; column >= 0; column--) {
        size += VALUE_OVERHEAD + length(row.value(column));
      }
    }
    return size;
  }

  private static int length(@Nullable String text) {
    return text == null ? 0 : text.length();
  }
}
