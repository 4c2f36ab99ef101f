package dev.isowatch.node.tasks;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.isowatch.node.stream.Formats;
import dev.isowatch.node.stream.Leases;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.node.tasks.JournaledProcessor.Refusal;
import dev.isowatch.partitioner.BatchMerge;
import dev.isowatch.proto.JournalEntryRecord;
import dev.isowatch.proto.LeasesRecord;
import dev.isowatch.proto.ShardProgressRecord;
import dev.isowatch.proto.ShardTaskRecord;
import dev.isowatch.proto.ShardUpdateRecord;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.stream.TraceKey;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.ShardVerifier;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** One shard's task: records of the traces topic in, one update for the certifier out for each. */
final class ShardMachine implements JournaledProcessor.Machine {
  /** About what a decoded step takes on the heap. */
  private static final int STEP_BYTES = 512;

  /** Stands for whoever sent the records that were deleted unread, or that cannot be read. */
  private static final long UNKNOWN_CLIENT = Long.MIN_VALUE;

  private final int shard;
  private final boolean awaitSilent;
  private final BufferedRows rows;
  private final long maxPendingBytes;
  private final long maxBufferedSteps;
  private final ShardVerifier verifier;
  private final Absentees absentees;
  private final BatchMerge merge;
  private final Leases leases;
  private final ShardProgressRecord.Builder progress;

  ShardMachine(TraceStream stream, int shard, BufferedRows rows, byte @Nullable [] checkpoint) {
    this.shard = shard;
    this.rows = rows;
    awaitSilent = stream.settings().awaitSilent();
    long share = stream.settings().limits().heapBytes() / stream.shards();
    maxPendingBytes = share / 8;
    maxBufferedSteps = Math.max(10_000, share / 2 / STEP_BYTES);
    if (checkpoint == null) {
      verifier = new ShardVerifier(stream.contract(), shard, rows, stream.limits());
      absentees = new Absentees(verifier, List.of());
      merge = new BatchMerge(absentees);
      leases = new Leases(stream.settings().lease(), LeasesRecord.getDefaultInstance());
      progress = ShardProgressRecord.newBuilder().setNewest(Long.MIN_VALUE);
      return;
    }
    ShardTaskRecord saved =
        Formats.parse(
            "a shard's checkpoint",
            ShardTaskRecord.parser(),
            ShardTaskRecord::getFormatVersion,
            checkpoint);
    verifier =
        ShardVerifier.restore(
            stream.contract(), shard, rows, stream.limits(), saved.getVerifier().toByteArray());
    absentees = new Absentees(verifier, saved.getAbsenteesList());
    merge = BatchMerge.restore(saved.getMerge().toByteArray(), absentees);
    leases = new Leases(stream.settings().lease(), saved.getLeases());
    progress = saved.getProgress().toBuilder();
  }

  @Override
  public List<Record<byte[], byte[]>> apply(JournalEntryRecord entry) {
    long follows = progress.getNextOffset();
    boolean verified;
    if (entry.getRefused()) {
      boolean stranger = noteStranger(entry);
      verified = noteDeleted(entry) || stranger || entry.getFailed();
      if (entry.getFailed()) {
        abandon(entry);
      }
      progress.setDeadLetters(progress.getDeadLetters() + 1);
    } else {
      verified = take(entry);
    }
    progress
        .setNextOffset(entry.getOffset() + 1)
        .setTimestamp(entry.getTimestamp())
        .setBufferedSteps(merge.bufferedSteps())
        .setOpenClients(leases.clients())
        .setOpenFiniteClients(leases.finiteClients());
    return updates(
        follows,
        verified ? UnsafeByteOperations.unsafeWrap(verifier.drain().encode()) : ByteString.EMPTY);
  }

  /** Returns whether the verifier may have something new to report. */
  private boolean take(JournalEntryRecord entry) {
    TraceKey key;
    StepBatch batch;
    try {
      key = TraceKey.decode(entry.getKey().toByteArray());
      batch = key.kind() == TraceKey.Kind.BATCH ? decode(key, entry.getValue()) : null;
    } catch (TraceFormatException e) {
      throw new Refusal(e);
    }
    boolean deleted = noteDeleted(entry);
    leases.advance(entry.getTimestamp());
    if (batch != null) {
      take(batch, key.finite());
    } else if (key.kind() == TraceKey.Kind.KEEP_ALIVE) {
      leases.renew(key.client());
    } else if (key.kind() == TraceKey.Kind.DISMISS) {
      absentees.awaited().stream().filter(client -> !leases.has(client)).forEach(this::dismiss);
    }
    List<Long> expired = expireLeases();
    expired.forEach(merge::expire);
    if (!expired.isEmpty()) {
      merge.catchUp();
    }
    if (batch != null && leases.clients() > 1 && merge.bufferedSteps() > maxBufferedSteps) {
      // Alive but far behind: waiting any longer would fill the heap with the others' steps. It
      // keeps its lease, and goes on writing.
      for (long client : merge.holdingBack()) {
        absentees.await(client);
        merge.expire(client);
      }
    }
    return batch != null || deleted || !expired.isEmpty();
  }

  private void take(StepBatch batch, boolean finite) {
    if (merge.isRepeat(batch)) {
      leases.renew(batch.client());
      return;
    }
    absentees.returned(batch.client());
    merge.accept(batch);
    for (Step step : batch.steps()) {
      progress.setNewest(Math.max(progress.getNewest(), step.operation().finish()));
    }
    if (merge.openClients().contains(batch.client())) {
      leases.open(batch.client(), finite);
    } else {
      leases.close(batch.client());
    }
  }

  private List<Long> expireLeases() {
    List<Long> expired = leases.expire();
    for (long client : expired) {
      if (awaitSilent && client != UNKNOWN_CLIENT) {
        absentees.await(client);
      } else {
        dismiss(client);
      }
    }
    return expired;
  }

  private void dismiss(long client) {
    absentees.dismiss(client, merge.greatestWatermark(), merge.watermark());
  }

  /**
   * Clients write without transactions, so a jump in offsets means deleted records. They may have
   * held a client's whole life, which no sequence number would show. Records that follow may have
   * been on their way for a while, so the loss lasts for a lease.
   */
  private boolean noteDeleted(JournalEntryRecord entry) {
    if (entry.getOffset() <= progress.getNextOffset()) {
      return false;
    }
    loseForALease();
    return true;
  }

  /**
   * A refused batch of a known client shows as a gap in its sequence. One whose every batch is
   * refused, such as a newer release, would write unseen, so it is lost while its batches keep
   * coming.
   */
  private boolean noteStranger(JournalEntryRecord refused) {
    TraceKey key;
    try {
      key = TraceKey.decode(refused.getKey().toByteArray());
    } catch (TraceFormatException notOfAClient) {
      return false;
    }
    if (key.kind() != TraceKey.Kind.BATCH || merge.openClients().contains(key.client())) {
      return false;
    }
    loseForALease();
    return true;
  }

  private void loseForALease() {
    absentees.lose(UNKNOWN_CLIENT);
    leases.open(UNKNOWN_CLIENT, false);
  }

  /** Drops the steps that wait in the merge, as the engine would fail on one of them for ever. */
  private void abandon(JournalEntryRecord entry) {
    for (long client : merge.abandon()) {
      absentees.lose(client);
      if (!leases.has(client)) {
        leases.open(client, false);
      }
    }
    leases.advance(entry.getTimestamp());
    expireLeases();
  }

  private StepBatch decode(TraceKey key, ByteString value) {
    if (value.size() > StreamTopics.MAX_BATCH_BYTES) {
      throw new Refusal("a batch of " + value.size() + " bytes is over the limit of 16 MiB");
    }
    StepBatch batch = StepCodec.decode(value.toByteArray());
    if (batch.shard() != shard) {
      throw new Refusal("a batch for shard " + batch.shard() + " came to shard " + shard);
    }
    if (batch.client() != key.client()) {
      throw new Refusal("a batch of client " + batch.client() + " has the key of " + key.client());
    }
    return batch;
  }

  private List<Record<byte[], byte[]>> updates(long follows, ByteString report) {
    List<Record<byte[], byte[]>> parts = new ArrayList<>(1);
    int from = 0;
    do {
      int to = Math.min(report.size(), from + Region.CHUNK_BYTES);
      ShardUpdateRecord part =
          ShardUpdateRecord.newBuilder()
              .setFormatVersion(Formats.VERSION)
              .setShard(shard)
              .setReport(report.substring(from, to))
              .setMore(to < report.size())
              .setFollows(follows)
              .setPart(parts.size())
              .setProgress(progress)
              .build();
      parts.add(new Record<>(null, part.toByteArray(), 0));
      from = to;
    } while (from < report.size());
    return parts;
  }

  /** Whether reads go unchecked for a client that only its return or a dismissal will settle. */
  boolean awaitsSilentClient() {
    return awaitSilent && absentees.awaited().stream().anyMatch(client -> !leases.has(client));
  }

  boolean hasLeases() {
    return leases.clients() > 0;
  }

  @Override
  public boolean full() {
    return rows.pendingBytes() > maxPendingBytes;
  }

  @Override
  public byte[] checkpoint() {
    byte[] engine = verifier.checkpoint();
    rows.flush();
    return ShardTaskRecord.newBuilder()
        .setFormatVersion(Formats.VERSION)
        .setVerifier(UnsafeByteOperations.unsafeWrap(engine))
        .setMerge(UnsafeByteOperations.unsafeWrap(merge.checkpoint()))
        .setLeases(leases.save())
        .addAllAbsentees(absentees.save())
        .setProgress(progress)
        .build()
        .toByteArray();
  }
}
