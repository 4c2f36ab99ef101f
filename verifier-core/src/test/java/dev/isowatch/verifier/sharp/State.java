package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Row;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The reference database part of the way through an execution. Nothing in it is ever changed.
 * Uncommitted writes and locks are not listed, since they follow from the events that are done.
 *
 * @param done for each transaction, one bit for each event that has happened
 * @param commits the transactions that have committed, in order; a reader only if its place matters
 * @param serial under commit order, the writers' commits and the readers' places among them
 * @param seen for a snapshot, how many commits it saw; for a read, how many versions of its row
 * @param initial for each row, which of its possible initial contents fit everything so far
 */
record State(
    List<Long> done,
    List<Integer> commits,
    List<Integer> serial,
    Map<Integer, Integer> seen,
    List<BitSet> initial) {

  /** In {@code seen}: the access showed nothing of its row. */
  static final int NOTHING = -1;

  boolean isDone(int transaction, int event) {
    return (done.get(transaction) >> event & 1) != 0;
  }

  int seenBy(int transaction, int event) {
    return seen.get(transaction * Long.SIZE + event);
  }

  /** Those of the first {@code count} commits that changed a row. */
  List<Integer> writers(List<Program> programs, int row, int count) {
    List<Integer> writers = new ArrayList<>(commits.subList(0, count));
    writers.removeIf(each -> programs.get(each).writes(row).isEmpty());
    return writers;
  }

  /** A row as the first {@code count} commits left it. */
  Image committed(List<Program> programs, int row, int count, Image initialImage) {
    Image image = initialImage;
    for (int transaction : commits.subList(0, count)) {
      for (Row write : programs.get(transaction).writes(row)) {
        image = image.after(write);
      }
    }
    return image;
  }

  State finishing(int transaction, int event) {
    List<Long> next = new ArrayList<>(done);
    next.set(transaction, done.get(transaction) | 1L << event);
    return new State(next, commits, serial, seen, initial);
  }

  State committing(int transaction) {
    return new State(done, with(commits, transaction), serial, seen, initial);
  }

  State serialising(int transaction) {
    return new State(done, commits, with(serial, transaction), seen, initial);
  }

  State seeing(int transaction, int event, int count) {
    Map<Integer, Integer> next = new HashMap<>(seen);
    next.put(transaction * Long.SIZE + event, count);
    return new State(done, commits, serial, next, initial);
  }

  State forgetting(int transaction, long events) {
    Map<Integer, Integer> next = new HashMap<>(seen);
    next.keySet()
        .removeIf(key -> key / Long.SIZE == transaction && (events >> key % Long.SIZE & 1) != 0);
    return new State(done, commits, serial, next, initial);
  }

  State narrowing(int row, BitSet possible) {
    List<BitSet> next = new ArrayList<>(initial);
    next.set(row, possible);
    return new State(done, commits, serial, seen, next);
  }

  private static List<Integer> with(List<Integer> list, int last) {
    List<Integer> longer = new ArrayList<>(list);
    longer.add(last);
    return longer;
  }
}
