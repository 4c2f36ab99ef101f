package dev.isowatch.files.jepsen;

import static java.util.Objects.requireNonNull;

import dev.isowatch.console.UserError;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Pairs invocations with their completions, and gives out transactions in the order of their
 * completions. It keeps only the invocations that are open.
 */
final class Pairing {
  /** Later times are not taken, so that there is always room for one more entry. */
  private static final long LATEST_TIME = Long.MAX_VALUE - (1L << 50);

  private record Invoked(Entry entry, long time) {}

  private final String file;
  private final EntryBudget budget;
  private final Consumer<TimedTransaction> sink;
  private final Map<String, Invoked> open = new LinkedHashMap<>();
  private @Nullable Entry previous;
  private long firstTime;
  private long time;
  private long transactions;
  private long others;
  private long commitsWithoutValue;
  private long timeReversals;
  private long uninvoked;
  private boolean anyInvoked;

  Pairing(String file, long heapBytes, Consumer<TimedTransaction> sink) {
    this.file = file;
    this.budget = new EntryBudget(heapBytes / 4);
    this.sink = sink;
  }

  /** Takes the entry with the next index. Fails with a {@link UserError} that names its line. */
  void add(Entry entry) {
    advance(entry);
    String process = entry.process() == null ? "" : entry.process();
    Invoked invoked = open.remove(process);
    if (invoked != null) {
      budget.release(invoked.entry());
    }
    if (entry.outcome() != null) {
      complete(invoked, entry, entry.outcome());
      return;
    }
    if (invoked != null && invoked.entry().isOther()) {
      others++;
    } else if (invoked != null) {
      throw error(
          entry,
          (process.isEmpty() ? "an entry without a process" : "process " + process)
              + " invokes again before its invocation on line "
              + invoked.entry().line()
              + " has completed");
    }
    anyInvoked |= entry.accesses() != null;
    open.put(process, new Invoked(entry, time));
    budget.take(entry);
    if (budget.isSpent()) {
      throw error(
          entry,
          open.size()
              + " invocations have not completed by here, which is more than fits the heap; give"
              + " Java more, for example with JAVA_OPTS=-Xmx8g");
    }
  }

  /** Gives out the transactions that never completed. */
  void finish() {
    for (Invoked invoked : open.values()) {
      List<Access> accesses = invoked.entry().accesses();
      if (accesses != null) {
        emit(invoked.entry(), Outcome.UNKNOWN, invoked.time(), invoked.time(), accesses);
      } else if (invoked.entry().isOther()) {
        others++;
      }
    }
  }

  long transactions() {
    return transactions;
  }

  /** How many operations were no transactions. */
  long others() {
    return others;
  }

  /** How many transactions committed without saying what they had read. */
  long commitsWithoutValue() {
    return commitsWithoutValue;
  }

  /** How many entries without an index have a time before that of the entry above. */
  long timeReversals() {
    return timeReversals;
  }

  /** How many completions lack an invocation, in a history that has invocations. */
  long uninvoked() {
    return anyInvoked ? uninvoked : 0;
  }

  /**
   * As for Elle, real time is the order of the entries. So an entry's own time is taken only if it
   * is after the last, and otherwise the next instant.
   */
  private void advance(Entry entry) {
    long stated = entry.time() == null ? entry.index() : entry.time();
    if (previous == null) {
      firstTime = Math.min(stated, LATEST_TIME);
      time = firstTime;
    } else if (previous.index() == entry.index()) {
      throw error(
          entry,
          "the index "
              + entry.index()
              + " is also that of line "
              + previous.line()
              + "; number the entries in the order of real time, or leave every index out");
    } else {
      if (!entry.isIndexed()
          && entry.time() != null
          && previous.time() != null
          && stated < previous.time()) {
        timeReversals++;
      }
      time = stated > time && stated <= LATEST_TIME ? stated : time + 1;
    }
    previous = entry;
  }

  private void complete(@Nullable Invoked invoked, Entry entry, Outcome outcome) {
    List<Access> tried = invoked == null ? null : invoked.entry().accesses();
    List<Access> done = entry.accesses();
    // Without its invocation, it may have begun at any time before.
    long start = invoked == null ? firstTime : invoked.time();
    uninvoked += invoked == null && done != null ? 1 : 0;
    if (tried == null && done == null) {
      if (entry.isOther() || (invoked != null && invoked.entry().isOther())) {
        others++;
      } else if (outcome != Outcome.ABORTED) {
        throw error(
            entry, "neither this completion nor an invocation says what its transaction did");
      }
    } else if (tried == null || done == null) {
      if (tried != null && outcome == Outcome.COMMITTED) {
        commitsWithoutValue++;
        tried = writes(tried);
      }
      emit(entry, outcome, start, time, requireNonNull(tried == null ? done : tried));
    } else {
      // One that did not commit may list only what it got to, or values chosen on the way.
      boolean asTried = outcome != Outcome.COMMITTED && writesAll(tried, done);
      emit(entry, outcome, start, time, asTried ? tried : done);
    }
  }

  private static boolean writesAll(List<Access> tried, List<Access> done) {
    return tried.equals(done) || new HashSet<>(tried).containsAll(writes(done));
  }

  private static List<Access> writes(List<Access> accesses) {
    return accesses.stream().filter(access -> !access.isRead()).toList();
  }

  private void emit(Entry entry, Outcome outcome, long start, long finish, List<Access> accesses) {
    String name = "T" + entry.index();
    // Nothing says that transactions without a process share a session.
    String process = entry.process() == null ? name : entry.process();
    transactions++;
    sink.accept(new TimedTransaction(name, process, outcome, start, finish, accesses));
  }

  private UserError error(Entry entry, String cause) {
    return new UserError(file + ":" + entry.line() + ": " + cause);
  }
}
