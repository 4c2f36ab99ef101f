package dev.isowatch.node.tasks;

import dev.isowatch.node.stream.Formats;
import dev.isowatch.proto.JournalEntryRecord;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * A task's last checkpoint and the input since, from which its heap can be rebuilt.
 *
 * <p>Kafka Streams has no public hook before a commit, so the store must be right after every
 * record. Writing the record itself is the cheapest way to get that. A checkpoint is due once the
 * log has outgrown the last one, which bounds both the replay and the share of time spent on
 * checkpoints. Entries are numbered from 0 after each, so compaction keeps the changelog small.
 */
final class Journal {
  private static final byte[] CHECKPOINT_KEY = {};

  /** Small entries cost more to store and to fetch than their bytes say. */
  private static final int ENTRY_BYTES = 512;

  private final Region checkpoints;
  private final Region log;
  private final long minLogBytes;
  private long checkpointBytes;
  private long logBytes;
  private int entries;

  Journal(KeyValueStore<Bytes, byte[]> store, long minLogBytes) {
    this.checkpoints = new Region(store, 'c');
    this.log = new Region(store, 'l');
    this.minLogBytes = minLogBytes;
  }

  /** The last checkpoint, or null before the first. */
  byte @Nullable [] readCheckpoint() {
    byte[] checkpoint = checkpoints.get(CHECKPOINT_KEY);
    checkpointBytes = checkpoint == null ? 0 : checkpoint.length;
    return checkpoint;
  }

  /** Visits the entries since the checkpoint. It must be called before the first append. */
  void replay(Consumer<JournalEntryRecord> each) {
    logBytes = 0;
    byte[] bytes;
    for (entries = 0; (bytes = log.get(key(entries))) != null; entries++) {
      logBytes += ENTRY_BYTES + bytes.length;
      each.accept(
          Formats.parse(
              "a task's journal",
              JournalEntryRecord.parser(),
              JournalEntryRecord::getFormatVersion,
              bytes));
    }
  }

  void append(JournalEntryRecord entry) {
    byte[] bytes = entry.toByteArray();
    log.put(key(entries++), bytes);
    logBytes += ENTRY_BYTES + bytes.length;
  }

  boolean checkpointDue() {
    return logBytes >= Math.max(minLogBytes, 2 * checkpointBytes);
  }

  /** Replaces the checkpoint and empties the log. */
  void writeCheckpoint(byte[] checkpoint) {
    checkpoints.put(CHECKPOINT_KEY, checkpoint);
    checkpointBytes = checkpoint.length;
    while (entries > 0) {
      log.delete(key(--entries));
    }
    logBytes = 0;
  }

  private static byte[] key(int entry) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(entry).array();
  }
}
