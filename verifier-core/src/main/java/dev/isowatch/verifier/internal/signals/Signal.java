package dev.isowatch.verifier.internal.signals;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One thing that a shard tells the certifier. Transactions are named by id, steps by index. */
public sealed interface Signal {

  /** Takes effect once every shard has passed its time, in an order that no sharding changes. */
  sealed interface Timed extends Signal {
    long time();
  }

  /** The kinds of dependency, the strongest first. */
  enum Dependency {
    WW,
    WR,
    PREDICATE_WR,
    RW,
    PREDICATE_RW,
    /** One connection ran both. The certifier works these out, so none is sent or stored. */
    SESSION;

    public boolean isAnti() {
      return this == RW || this == PREDICATE_RW;
    }
  }

  /**
   * {@code from} must come before {@code to} in any serial order.
   *
   * @param certified it passes through no transaction at a level that permits cycles
   * @param adjacent an rw edge to the very next version after the one that was certainly read; or a
   *     wr edge from the very write that was read, where a model asks for that
   */
  record Edge(
      Dependency kind,
      long from,
      int fromStep,
      long to,
      int toStep,
      boolean certified,
      boolean adjacent,
      String table,
      String key)
      implements Signal {}

  /**
   * A read comes before whichever write is next announced on a channel: a row's, or a predicate's.
   *
   * @param writesAfter only writes that started later than this count
   * @param columns the edge is certified only for a write of one of these
   */
  record Subscribe(
      long channel,
      long reader,
      int step,
      long writesAfter,
      long columns,
      boolean certified,
      boolean adjacent)
      implements Signal {}

  /**
   * A write replaces what a channel's subscribers read.
   *
   * @param writeStart when the write started, or on a row's channel its commit
   * @param last later writes depend on this one, so the subscribers need no more edges
   */
  record Notify(
      long channel,
      Dependency kind,
      long writer,
      int step,
      long writeStart,
      long columns,
      boolean certified,
      boolean adjacent,
      boolean last,
      String table,
      String key)
      implements Signal {}

  /** A write that is not in the graph replaces what a channel's subscribers read. */
  record Unsubscribe(long channel) implements Signal {}

  /** A transaction of the graph has ended. */
  record Ended(long id, Transaction.Outcome outcome, TransactionPart part) implements Signal {}

  /** A read shows that a commit of unknown outcome took effect. */
  record Proven(long time, long transaction) implements Timed {}

  /**
   * Some part of a statement could not be judged. The first such signal of a statement counts.
   *
   * @param read the statement is among {@code Tally#reads}
   */
  record Unchecked(long time, long transaction, int step, boolean read, UncheckedCause cause)
      implements Timed {}

  /**
   * One shard's part of an aggregate. Only the certifier can add the parts up.
   *
   * @param op the statement, without its rows
   * @param whole the shard knows every row that it has of the table
   * @param sum null if a value is unknown, or the statement gives no sum
   * @param certainKeys the first few rows that certainly count
   */
  record Counted(
      long time,
      long transaction,
      int step,
      Operation op,
      boolean whole,
      Bounds count,
      @Nullable Bounds sum,
      List<String> certainKeys)
      implements Timed {
    /**
     * What the known rows can add up to, and what follows if they give just the one end or the
     * other.
     */
    public record Bounds(
        BigDecimal low, BigDecimal high, List<Signal> ifLow, List<Signal> ifHigh) {}
  }

  /** A violation that one row proves. */
  record Found(Finding finding) implements Timed {
    @Override
    public long time() {
      return finding.time();
    }
  }

  /**
   * One instant comes before another, which their intervals leave open.
   *
   * @param earlier the operation on the row that belongs to {@code before}
   * @param later the one that belongs to {@code after}
   */
  record Constraint(
      long time,
      Moment before,
      Moment after,
      Cause cause,
      Operation earlier,
      Operation later,
      String table,
      String key)
      implements Timed {

    public enum Cause {
      /** The later operation read the earlier one's write. */
      SEEN,
      /** The earlier operation read a version that the later one replaced. */
      UNSEEN,
      /** The later operation wrote the next version. */
      OVERWRITTEN,
      /** The later operation got the lock that the earlier one had taken. */
      LOCK_PASSED_ON,
      /** The later operation may only change what its snapshot shows. */
      FIRST_UPDATER,
      /** They follow one another in one transaction. */
      NEXT_STATEMENT
    }
  }
}
