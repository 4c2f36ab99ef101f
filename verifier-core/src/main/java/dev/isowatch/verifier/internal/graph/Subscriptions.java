package dev.isowatch.verifier.internal.graph;

import com.carrotsearch.hppc.LongObjectHashMap;
import dev.isowatch.verifier.internal.signals.Signal;
import org.jspecify.annotations.Nullable;

/** The readers that wait for the next write of a row, or for a write into a predicate. */
final class Subscriptions {
  /** In its channel's list and in its reader's. */
  static final class Entry {
    final Node reader;
    final Signal.Subscribe signal;
    final @Nullable Entry nextOfReader;
    boolean active = true;

    /** A commit that starts after this follows one to which the reader has an edge already. */
    long until = Long.MAX_VALUE;

    private @Nullable Entry next;
    private @Nullable Entry previous;

    private Entry(Node reader, Signal.Subscribe signal) {
      this.reader = reader;
      this.signal = signal;
      this.nextOfReader = reader.subscriptions;
    }
  }

  private final LongObjectHashMap<Entry> channels = new LongObjectHashMap<>();

  Entry add(Node reader, Signal.Subscribe signal) {
    Entry entry = new Entry(reader, signal);
    reader.subscriptions = entry;
    entry.next = channels.put(signal.channel(), entry);
    if (entry.next != null) {
      entry.next.previous = entry;
    }
    return entry;
  }

  /**
   * Gives each subscriber an edge to the writer. Of a row's readers, one that is not certified is
   * there for the model, and waits on until a write shares a column with it. Where nothing orders
   * overlapping commits, any of them may be the next version, so a reader gets an edge to each.
   */
  void notifyReaders(Signal.Notify write, Node writer, SerializationCertifier graph) {
    boolean ofRow = write.kind() == Signal.Dependency.RW;
    Entry next;
    for (Entry entry = channels.get(write.channel()); entry != null; entry = next) {
      next = entry.next;
      Signal.Subscribe read = entry.signal;
      if (write.writeStart() > entry.until) {
        unlink(entry);
        continue;
      }
      if (write.writeStart() <= read.writesAfter() && read.writesAfter() != Long.MIN_VALUE) {
        continue;
      }
      boolean shares = read.columns() == -1 || (read.columns() & write.columns()) != 0;
      boolean certified = read.certified() && write.certified() && shares;
      boolean counts = !ofRow || (read.certified() ? certified : shares);
      if (counts) {
        graph.link(
            entry.reader,
            writer,
            new Signal.Edge(
                write.kind(),
                read.reader(),
                read.step(),
                writer.id,
                write.step(),
                certified,
                read.adjacent() && write.adjacent(),
                write.table(),
                write.key()));
      }
      if (write.last() && (shares || read.certified())) {
        if (counts && !writer.terms().rules().ordersWriters()) {
          entry.until = Math.min(entry.until, writer.ending().endFinish());
        } else {
          unlink(entry);
        }
      }
    }
  }

  void clear(long channel) {
    Entry entry = channels.remove(channel);
    while (entry != null) {
      Entry next = entry.next;
      detach(entry);
      entry = next;
    }
  }

  void remove(Node reader) {
    for (Entry entry = reader.subscriptions; entry != null; entry = entry.nextOfReader) {
      if (entry.active) {
        unlink(entry);
      }
    }
    reader.subscriptions = null;
  }

  private void unlink(Entry entry) {
    if (entry.previous != null) {
      entry.previous.next = entry.next;
    } else if (entry.next != null) {
      channels.put(entry.signal.channel(), entry.next);
    } else {
      channels.remove(entry.signal.channel());
    }
    if (entry.next != null) {
      entry.next.previous = entry.previous;
    }
    detach(entry);
  }

  private static void detach(Entry entry) {
    entry.active = false;
    entry.next = null;
    entry.previous = null;
  }
}
