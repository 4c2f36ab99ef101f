package dev.isowatch.node.tasks;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.isowatch.node.stream.FindingRecords;
import dev.isowatch.node.stream.Formats;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.node.tasks.JournaledProcessor.Refusal;
import dev.isowatch.proto.CertifierTaskRecord;
import dev.isowatch.proto.JournalEntryRecord;
import dev.isowatch.proto.ShardProgressRecord;
import dev.isowatch.proto.ShardUpdateRecord;
import dev.isowatch.proto.StreamStatusRecord;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Finding;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** The certifier's task: shard updates in, numbered findings out, and the stream's status. */
final class CertifierMachine implements JournaledProcessor.Machine {
  private final Certifier certifier;
  private final StreamStatusRecord.Builder status;
  private final List<ByteString> partialReports;
  private final Arrivals arrivals;
  private final ReportOverflow overflow;

  CertifierMachine(TraceStream stream, Region store, byte @Nullable [] checkpoint) {
    if (checkpoint == null) {
      certifier = new Certifier(stream.contract(), stream.shards(), stream.limits());
      ShardProgressRecord none = ShardProgressRecord.newBuilder().setNewest(Long.MIN_VALUE).build();
      status =
          StreamStatusRecord.newBuilder().addAllShards(Collections.nCopies(stream.shards(), none));
      partialReports = new ArrayList<>(Collections.nCopies(stream.shards(), ByteString.EMPTY));
      arrivals = new Arrivals(List.of());
      overflow = new ReportOverflow(store, certifier, stream.shards(), List.of());
      return;
    }
    CertifierTaskRecord saved =
        Formats.parse(
            "the certifier's checkpoint",
            CertifierTaskRecord.parser(),
            CertifierTaskRecord::getFormatVersion,
            checkpoint);
    certifier =
        Certifier.restore(
            stream.contract(),
            stream.shards(),
            stream.limits(),
            saved.getCertifier().toByteArray());
    status = saved.getStatus().toBuilder();
    partialReports = new ArrayList<>(saved.getPartialReportsList());
    arrivals = new Arrivals(saved.getArrivalsList());
    overflow = new ReportOverflow(store, certifier, stream.shards(), saved.getOverflowsList());
  }

  @Override
  public List<Record<byte[], byte[]>> apply(JournalEntryRecord entry) {
    if (entry.getRefused()) {
      status.setDeadLetters(status.getDeadLetters() + 1);
      noteProgressOfRefused(entry);
      return List.of();
    }
    ShardUpdateRecord update = decode(entry.getValue());
    int shard = update.getShard();
    ByteString report = join(update);
    if (update.getMore()) {
      return List.of();
    }
    if (update.hasFollows()
        && (update.getFollows() != status.getShards(shard).getNextOffset()
            || (update.getPart() > 0 && report.isEmpty()))) {
      status.setLostUpdates(status.getLostUpdates() + 1);
    }
    if (update.getProgress().getNewest() > status.getShards(shard).getNewest()) {
      arrivals.note(shard, update.getProgress());
    }
    status.setShards(shard, update.getProgress());
    List<Record<byte[], byte[]>> output = new ArrayList<>();
    if (!report.isEmpty()) {
      FindingLedger ledger = new FindingLedger(status);
      for (Finding finding : overflow.accept(shard, report.toByteArray())) {
        if (ledger.admit(finding, entry.getTimestamp())) {
          output.add(FindingRecords.encode(finding, status.getFindings()));
        }
      }
      arrivals.pass(certifier.watermark());
    }
    if (status.getShardsList().stream().allMatch(each -> each.getOpenClients() == 0)) {
      arrivals.clear(); // With no client left, nothing waits, wherever the watermark stands.
    }
    return output;
  }

  /** The parts of the report so far, or nothing if an earlier one was deleted. */
  private ByteString join(ShardUpdateRecord update) {
    ByteString before = partialReports.get(update.getShard());
    ByteString report = ByteString.EMPTY;
    if (!update.hasFollows()) {
      report = before.concat(update.getReport());
    } else if (update.getPart() == 0) {
      report = update.getReport();
    } else if (before.size() == (long) update.getPart() * Region.CHUNK_BYTES) {
      report = before.concat(update.getReport());
    }
    partialReports.set(update.getShard(), update.getMore() ? report : ByteString.EMPTY);
    return report;
  }

  /** When only the report was at fault, the shard has still come that far: nobody must wait. */
  private void noteProgressOfRefused(JournalEntryRecord entry) {
    ShardUpdateRecord update;
    try {
      update = decode(entry.getValue());
    } catch (Refusal unreadable) {
      return;
    }
    status.setShards(update.getShard(), update.getProgress());
    partialReports.set(update.getShard(), ByteString.EMPTY);
  }

  private ShardUpdateRecord decode(ByteString value) {
    ShardUpdateRecord update;
    try {
      update =
          Formats.parse(
              "the shard's update",
              ShardUpdateRecord.parser(),
              ShardUpdateRecord::getFormatVersion,
              value.toByteArray());
    } catch (ServiceException e) {
      throw new Refusal(e);
    }
    if (update.getShard() < 0 || update.getShard() >= partialReports.size()) {
      throw new Refusal("the stream has no shard " + update.getShard());
    }
    return update;
  }

  byte[] status() {
    return status.build().toBuilder()
        .setFormatVersion(Formats.VERSION)
        .setWaitingSince(arrivals.oldest())
        .setWatermark(certifier.watermark())
        .setSummary(ByteString.copyFrom(certifier.summary().encode()))
        .build()
        .toByteArray();
  }

  @Override
  public boolean full() {
    return false;
  }

  @Override
  public byte[] checkpoint() {
    return CertifierTaskRecord.newBuilder()
        .setFormatVersion(Formats.VERSION)
        .setCertifier(UnsafeByteOperations.unsafeWrap(certifier.checkpoint()))
        .setStatus(status)
        .addAllPartialReports(partialReports)
        .addAllArrivals(arrivals.save())
        .addAllOverflows(overflow.checkpoint())
        .build()
        .toByteArray();
  }
}
