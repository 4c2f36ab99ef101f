package dev.isowatch.node;

import dev.isowatch.node.stream.FindingRecords;
import dev.isowatch.node.stream.MutedCounts;
import dev.isowatch.node.stream.PartitionReader;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.reports.AnomalyPattern;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Patterns;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The patterns of all that a stream has found. Their examples come from the violations topic, which
 * is read from its beginning, and their counts from the status. For one thread.
 */
final class StreamPatterns {
  private static final Logger LOG = LoggerFactory.getLogger(StreamPatterns.class);
  private static final int MAX_POLLS = 20;

  private final PartitionReader reader;
  private final Contract contract;
  private final Mutes mutes;
  private final Patterns patterns = new Patterns();

  /** The rest of the last poll, which no status has counted yet. */
  private final Queue<ConsumerRecord<byte[], byte[]>> ahead = new ArrayDeque<>();

  private long taken;

  StreamPatterns(PartitionReader reader, Contract contract, Mutes mutes) {
    this.reader = reader;
    this.contract = contract;
    this.mutes = mutes;
  }

  /** Reads on for a second or so. A long topic takes several calls before no pattern is missing. */
  List<AnomalyPattern> asOf(StreamStatus status) {
    int polls = 0;
    while (taken < status.findings() && (!ahead.isEmpty() || polls++ < MAX_POLLS)) {
      if (ahead.isEmpty()) {
        ahead.addAll(reader.poll());
      } else {
        take(ahead.remove());
      }
    }
    return patterns.list(contract, new MutedCounts(status, mutes).byPattern());
  }

  private void take(ConsumerRecord<byte[], byte[]> record) {
    try {
      taken = FindingRecords.number(record);
      Finding whole = FindingRecords.decode(record);
      if (!mutes.covers(whole)) {
        patterns.accept(whole, FindingRecords.brief(whole, record));
      }
    } catch (ServiceException foreign) {
      LOG.debug("A record of the violations topic is in no pattern", foreign);
    }
  }
}
