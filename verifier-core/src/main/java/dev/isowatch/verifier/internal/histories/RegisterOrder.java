package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.histories.KeyHistory.Use;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Deduces the dependencies of one key that is overwritten. Its values show little of its version
 * order: the unset state is first, and a write follows what its transaction had read. Under strict
 * serializability a write also follows every version that was there before its transaction began.
 */
final class RegisterOrder {
  private final KeyHistory key;
  private final History out;

  /** The reads of each version, by its value. */
  private final Map<List<String>, List<Use>> readers = new LinkedHashMap<>();

  RegisterOrder(KeyHistory key, History out) {
    this.key = key;
    this.out = out;
  }

  void deduce() {
    key.reads.forEach(this::place);
    List<Use> writes =
        key.writers().stream()
            .map(each -> each.get(each.size() - 1))
            .filter(write -> !write.is(TimedTransaction.Outcome.ABORTED))
            .sorted(Comparator.comparingLong(write -> write.transaction().start()))
            .toList();
    long[] starts = writes.stream().mapToLong(write -> write.transaction().start()).toArray();
    readers.forEach(
        (value, reads) -> {
          Set<Use> successors = new LinkedHashSet<>(rewriters(reads));
          if (value.isEmpty()) {
            successors.addAll(
                writes.subList(0, Math.min(writes.size(), KeyHistory.MOST_SUCCESSORS)));
          } else if (out.model == Model.STRICT_SERIALIZABLE) {
            successors.addAll(
                firstAfter(knownBy(key.sources(value).get(0), reads), writes, starts));
          }
          out.tally.uncertain += successors.isEmpty() && writes.size() > 1 ? reads.size() : 0;
          reads.forEach(read -> successors.forEach(write -> out.edge(Dependency.RW, read, write)));
        });
  }

  private void place(Use read) {
    List<Use> own = key.writesBefore(read);
    List<Use> sources = key.sources(read.values());
    // A value that nobody wrote may be older than the history, which does not say how registers
    // begin.
    if (own.isEmpty() && sources.size() != (read.values().isEmpty() ? 0 : 1)) {
      out.tally.countUnchecked(UncheckedCause.of(UncheckedCause.Kind.AMBIGUOUS_VALUE), true, 1);
      return;
    }
    out.tally.judged++;
    if (!own.isEmpty()) {
      if (!own.get(own.size() - 1).values().equals(read.values())) {
        out.report(
            Mechanism.CR,
            "own write not seen",
            "",
            "A transaction sees its own writes at every level.",
            own.get(own.size() - 1),
            read);
      }
      return;
    }
    for (Use write : sources) {
      if (write.number() == read.number()) {
        out.report(
            Mechanism.CR,
            "read from the future",
            "",
            "The read returned a value that its own transaction wrote only later.",
            read,
            write);
        return;
      }
      if (out.reportIfDirty(key, write, read, true)) {
        return;
      }
      out.saw(read, write);
      out.edge(Dependency.WR, write, read);
    }
    readers.computeIfAbsent(read.values(), unused -> new ArrayList<>()).add(read);
  }

  /** The writes of those who read a version and then wrote. */
  private List<Use> rewriters(List<Use> reads) {
    List<Use> writes = new ArrayList<>();
    Use previous = null;
    for (Use read : reads) {
      List<Use> own = key.writesOf(read.number());
      if (!own.isEmpty() && writes.size() < KeyHistory.MOST_SUCCESSORS) {
        if (previous != null) {
          out.reportIfLostUpdate(
              previous, writes.get(writes.size() - 1), read, own.get(own.size() - 1));
        }
        previous = read;
        writes.add(own.get(own.size() - 1));
      }
    }
    return writes;
  }

  private static long knownBy(Use write, List<Use> reads) {
    long read = reads.stream().mapToLong(each -> each.transaction().finish()).min().orElseThrow();
    return write.is(TimedTransaction.Outcome.COMMITTED)
        ? Math.min(read, write.transaction().finish())
        : read;
  }

  /** The writes that began after a time, and before any such had committed. */
  private static List<Use> firstAfter(long time, List<Use> writes, long[] starts) {
    int found = Arrays.binarySearch(starts, time);
    List<Use> first = new ArrayList<>();
    long committed = Long.MAX_VALUE;
    for (int i = found < 0 ? -found - 1 : found;
        i < starts.length && starts[i] <= committed && first.size() < KeyHistory.MOST_SUCCESSORS;
        i++) {
      Use write = writes.get(i);
      if (starts[i] > time) {
        first.add(write);
        committed =
            write.is(TimedTransaction.Outcome.COMMITTED)
                ? Math.min(committed, write.transaction().finish())
                : committed;
      }
    }
    return first;
  }
}
