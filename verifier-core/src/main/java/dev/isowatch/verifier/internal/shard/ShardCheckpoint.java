package dev.isowatch.verifier.internal.shard;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.isowatch.proto.ShardRecord;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationCodec;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.internal.encoding.Stored;
import dev.isowatch.verifier.internal.predicates.Region;
import dev.isowatch.verifier.internal.storage.GarbageCollector;
import dev.isowatch.verifier.internal.storage.RowCache;
import dev.isowatch.verifier.internal.storage.RowQueue;
import dev.isowatch.verifier.internal.versions.ConditionalFinding;
import dev.isowatch.verifier.internal.versions.DirtyReads;
import dev.isowatch.verifier.internal.versions.EarlyScans;
import dev.isowatch.verifier.internal.versions.Observation;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Table;
import dev.isowatch.verifier.internal.versions.Transaction;
import dev.isowatch.verifier.internal.versions.Window;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Saves and restores what a shard has besides its rows.
 *
 * <p>Locks, uncommitted writes and running statements all follow from the steps of the live
 * transactions. So those steps are what is stored, and a restore runs them again with {@code
 * Outbox#replaying} set. The format then owes little to the classes that hold that state.
 */
final class ShardCheckpoint {
  private ShardCheckpoint() {}

  static byte[] of(Shard shard) {
    ShardRecord.Builder out =
        ShardRecord.newBuilder()
            .setFormatVersion(Stored.VERSION)
            .setWatermark(shard.watermark)
            .setHorizon(shard.horizon)
            .setForcedHorizon(shard.collector.forcedHorizon)
            .setNow(shard.outbox.now)
            .setBlindThrough(shard.cache.unseenWritesUntil)
            .addAllLostClients(shard.gaps.lostClients)
            .setEnds(shard.gaps.ends);
    for (Gaps.Lingering gap : shard.gaps.lingering) {
      out.addLingering(
          ShardRecord.Lingering.newBuilder()
              .setUntilEnds(gap.untilEnds())
              .addAllTables(gap.tables()));
    }
    Map<Table, Integer> numbers = new HashMap<>();
    for (Table table : shard.cache.tables()) {
      numbers.put(table, numbers.size());
      out.addTables(table(table));
    }
    out.setRecent(queue(shard.collector.recent, numbers))
        .setRetired(queue(shard.collector.retired, numbers));
    for (GarbageCollector.Tombstone tombstone : shard.collector.tombstones) {
      out.getTombstonesBuilder()
          .addTables(requireNonNull(numbers.get(tombstone.table())))
          .addKeys(tombstone.key());
    }
    shard.gaps.causes.save(out);
    saveTransactions(shard.live.all(), out);
    return out.build().toByteArray();
  }

  static void restore(byte[] bytes, Shard shard) {
    ShardRecord in = Stored.parse(ShardRecord.parser(), bytes, "shard's checkpoint");
    Stored.checkVersion(in.getFormatVersion(), "shard's checkpoint");

    List<Table> tables =
        in.getTablesList().stream().map(table -> table(table, shard, in.getNow())).toList();
    shard.outbox.replaying = true;
    List<Step> steps = StepCodec.decodeSteps(in.getLiveSteps().toByteArray());
    // One that has ended may be live only for a read that waits, so none may retire meanwhile.
    steps.forEach(step -> shard.live.of(step.transaction()).unfinishedChecks = 1);
    steps.forEach(shard::accept);
    shard.runUntil(in.getNow());
    restoreWaiting(in, shard);
    for (Transaction transaction : List.copyOf(shard.live.all())) {
      transaction.unfinishedChecks--;
      shard.live.retireIfDone(transaction);
    }
    shard.outbox.replaying = false;
    shard.drain();

    shard.watermark = in.getWatermark();
    shard.horizon = in.getHorizon();
    shard.collector.forcedHorizon = in.getForcedHorizon();
    shard.cache.unseenWritesUntil = in.getBlindThrough();
    shard.gaps.ends = in.getEnds();
    shard.gaps.causes.restore(in);
    in.getLostClientsList().forEach(shard.gaps::lose);
    for (ShardRecord.Lingering gap : in.getLingeringList()) {
      shard.gaps.linger(new Gaps.Lingering(gap.getUntilEnds(), List.copyOf(gap.getTablesList())));
    }
    fill(shard.collector.recent, in.getRecent(), tables, shard.cache);
    fill(shard.collector.retired, in.getRetired(), tables, shard.cache);
    ShardRecord.RowQueue tombstones = in.getTombstones();
    for (int i = 0; i < tombstones.getKeysCount(); i++) {
      shard.collector.tombstones.add(
          new GarbageCollector.Tombstone(
              tables.get(tombstones.getTables(i)), tombstones.getKeys(i)));
    }
  }

  private static void saveTransactions(List<Transaction> live, ShardRecord.Builder out) {
    List<Step> steps = new ArrayList<>();
    for (Transaction transaction : live) {
      steps.addAll(transaction.steps);
      for (Observation read : transaction.waiting) {
        out.addWaiting(
            ShardRecord.Waiting.newBuilder()
                .setWriter(transaction.id)
                .setReader(read.reader.id)
                .setStep(read.step.index())
                .setTable(read.row.table.name)
                .setKey(read.row.key)
                .setSource(read.source.name()));
      }
      for (ConditionalFinding each : transaction.conditionals) {
        out.addConditional(
            ShardRecord.Conditional.newBuilder()
                .setTransaction(transaction.id)
                .setFinding(ByteString.copyFrom(each.finding().encode()))
                .setStep(each.step())
                .setHeldPast(each.heldPast()));
      }
      if (transaction.hitMemoryLimit) {
        out.addCutShort(transaction.id);
      }
    }
    steps.sort(Comparator.comparingLong(step -> step.operation().start()));
    out.setLiveSteps(ByteString.copyFrom(StepCodec.encodeSteps(steps)));
  }

  private static void restoreWaiting(ShardRecord in, Shard shard) {
    for (ShardRecord.Waiting waiting : in.getWaitingList()) {
      Transaction reader = shard.live.get(waiting.getReader());
      Step step =
          reader.steps.stream()
              .filter(each -> each.index() == waiting.getStep())
              .findFirst()
              .orElseThrow();
      RowState row = shard.cache.rowAsLeft(shard.cache.table(waiting.getTable()), waiting.getKey());
      shard.live.await(
          shard.live.get(waiting.getWriter()),
          observation(reader, step, row, Observation.Source.valueOf(waiting.getSource())));
    }
    for (ShardRecord.Conditional each : in.getConditionalList()) {
      shard
          .live
          .get(each.getTransaction())
          .conditionals
          .add(
              new ConditionalFinding(
                  Finding.decode(each.getFinding().toByteArray()),
                  each.getStep(),
                  each.getHeldPast()));
    }
    in.getCutShortList().forEach(id -> shard.live.get(id).hitMemoryLimit = true);
  }

  private static Observation observation(
      Transaction reader, Step step, RowState row, Observation.Source source) {
    Operation op = step.operation();
    Window window = Window.of(reader, step);
    return switch (source) {
      case IMPLIED -> Statements.implied(reader, step, row);
      case NOT_RETURNED ->
          Observation.notReturned(
              reader,
              step,
              row,
              window,
              row.table.index.condition(requireNonNull(op.predicate()).where()));
      case RETURNED ->
          Observation.returned(
              reader,
              step,
              row,
              window,
              op.reads().stream()
                  .filter(seen -> seen.key().equals(row.key) && seen.table().equals(row.table.name))
                  .findFirst()
                  .orElseThrow());
    };
  }

  private static ShardRecord.Table.Builder table(Table table) {
    ShardRecord.Table.Builder out =
        ShardRecord.Table.newBuilder()
            .setName(table.name)
            .addAllColumns(table.columns().subList(1, table.columns().size()))
            .setEpoch(table.epoch)
            .setBlindThrough(table.unseenWritesUntil)
            .addAllWatches(table.index.watched())
            .setEarlyScans(
                ByteString.copyFrom(
                    OperationCodec.encode(
                        table.earlyScans.all().stream().map(EarlyScans.Scan::op).toList())));
    table
        .earlyScans
        .all()
        .forEach(scan -> out.addEarlyScansUntil(scan.until()).addEarlyScansDirty(scan.dirty()));
    out.setDeletedUntil(table.deletions.until)
        .setRefilled(table.deletions.refilled)
        .setRowsUnknownUntil(table.rowsUnknownUntil);
    if (table.listedWhole != null) {
      out.addListedWhole(table.listedWhole.from()).addListedWhole(table.listedWhole.to());
    }
    List<Operation> dirty =
        table.dirtyReads.all().stream()
            .flatMap(each -> Stream.of(each.read(), each.write(), each.rollback()))
            .toList();
    if (!dirty.isEmpty()) {
      out.setDirtyReads(ByteString.copyFrom(OperationCodec.encode(dirty)));
    }
    for (Region.Signature signature : table.index.signatures) {
      out.addSignatures(
          ShardRecord.Signature.newBuilder()
              .addAllEqual(signature.equal())
              .setRange(signature.range()));
    }
    return out;
  }

  private static Table table(ShardRecord.Table in, Shard shard, long now) {
    Table table = shard.cache.table(in.getName());
    in.getColumnsList().forEach(table::column);
    table.spilled = true;
    table.epoch = in.getEpoch();
    table.unseenWritesUntil = in.getBlindThrough();
    for (ShardRecord.Signature signature : in.getSignaturesList()) {
      table.index.signatures.add(
          new Region.Signature(List.copyOf(signature.getEqualList()), signature.getRange()));
    }
    List<Operation> scans = OperationCodec.decode(in.getEarlyScans().toByteArray());
    for (int i = 0; i < scans.size(); i++) {
      table.earlyScans.add(
          scans.get(i),
          in.getEarlyScansUntil(i),
          i < in.getEarlyScansDirtyCount() && in.getEarlyScansDirty(i));
    }
    table.deletions.until = in.hasDeletedUntil() ? in.getDeletedUntil() : Long.MIN_VALUE;
    // The first release did not note which tables have upserts, or which rows it had forgotten.
    table.deletions.refilled = in.getRefilled() || !in.hasDeletedUntil();
    table.rowsUnknownUntil = in.hasRowsUnknownUntil() ? in.getRowsUnknownUntil() : now;
    table.listedWhole =
        in.getListedWholeCount() == 2
            ? new Table.Interval(in.getListedWhole(0), in.getListedWhole(1))
            : null;
    List<Operation> dirty =
        in.getDirtyReads().isEmpty()
            ? List.of()
            : OperationCodec.decode(in.getDirtyReads().toByteArray());
    for (int i = 0; i + 2 < dirty.size(); i += 3) {
      table.dirtyReads.add(
          new DirtyReads.Suspect(dirty.get(i), dirty.get(i + 1), dirty.get(i + 2)));
    }
    in.getWatchesList().forEach(sql -> table.index.watch(sql, shard.shard));
    return table;
  }

  private static ShardRecord.RowQueue.Builder queue(RowQueue queue, Map<Table, Integer> numbers) {
    ShardRecord.RowQueue.Builder out = ShardRecord.RowQueue.newBuilder();
    queue
        .rows()
        .forEach(row -> out.addTables(requireNonNull(numbers.get(row.table))).addKeys(row.key));
    Arrays.stream(queue.times()).forEach(out::addTimes);
    return out;
  }

  private static void fill(
      RowQueue queue, ShardRecord.RowQueue in, List<Table> tables, RowCache cache) {
    for (int i = 0; i < in.getKeysCount(); i++) {
      queue.add(cache.rowAsLeft(tables.get(in.getTables(i)), in.getKeys(i)), in.getTimes(i));
    }
  }
}
