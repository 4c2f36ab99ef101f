package dev.isowatch.node.tasks;

import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.proto.OverflowRecord;
import dev.isowatch.verifier.Certifier;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.ShardReport;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Hands reports to the certifier, and parks in the store those of a shard that is far ahead.
 *
 * <p>All shards share one partition of the edges topic, so a fast one cannot be paused while a slow
 * one restores. A replay of the journal parks the same reports under the same numbers, and needs
 * those that were parked at the checkpoint, so they are deleted only at the next.
 */
final class ReportOverflow {
  /** Reports of one shard that may wait on the heap. */
  static final int MOST_WAITING = 32;

  private final Region store;
  private final Certifier certifier;
  private final long[] deleted;
  private final long[] head;
  private final long[] tail;

  ReportOverflow(Region store, Certifier certifier, int shards, List<OverflowRecord> saved) {
    this.store = store;
    this.certifier = certifier;
    head = new long[shards];
    tail = new long[shards];
    for (int shard = 0; shard < saved.size(); shard++) {
      head[shard] = saved.get(shard).getHead();
      tail[shard] = saved.get(shard).getTail();
    }
    deleted = head.clone();
  }

  /** Takes a shard's next report, and returns the findings that are now complete. */
  List<Finding> accept(int shard, byte[] report) {
    ShardReport decoded =
        ShardReport.decode(report); // A bad one is refused now, not when it is due.
    if (head[shard] < tail[shard] || certifier.waiting(shard) >= MOST_WAITING) {
      byte[] key = key(shard, tail[shard]++);
      if (!Arrays.equals(store.get(key), report)) { // A replay must not write.
        store.put(key, report);
      }
      return List.of();
    }
    List<Finding> findings = new ArrayList<>(certifier.accept(decoded));
    for (int due = nextDue(); due >= 0; due = nextDue()) {
      byte[] parked = store.get(key(due, head[due]++));
      if (parked == null) {
        throw new ServiceException("the certifier's store lacks a report of shard " + due);
      }
      findings.addAll(certifier.accept(ShardReport.decode(parked)));
    }
    return findings;
  }

  private int nextDue() {
    for (int shard = 0; shard < head.length; shard++) {
      if (head[shard] < tail[shard] && certifier.waiting(shard) == 0) {
        return shard;
      }
    }
    return -1;
  }

  /** Deletes the reports that have been taken, and says which are left. */
  List<OverflowRecord> checkpoint() {
    List<OverflowRecord> saved = new ArrayList<>();
    for (int shard = 0; shard < head.length; shard++) {
      while (deleted[shard] < head[shard]) {
        store.delete(key(shard, deleted[shard]++));
      }
      saved.add(OverflowRecord.newBuilder().setHead(head[shard]).setTail(tail[shard]).build());
    }
    return saved;
  }

  private static byte[] key(int shard, long number) {
    return ByteBuffer.allocate(Integer.BYTES + Long.BYTES).putInt(shard).putLong(number).array();
  }
}
