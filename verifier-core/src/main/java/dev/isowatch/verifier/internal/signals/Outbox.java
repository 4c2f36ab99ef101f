package dev.isowatch.verifier.internal.signals;

import com.carrotsearch.hppc.LongHashSet;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Step;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.internal.coverage.Causes;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.profiles.Promises;
import dev.isowatch.verifier.internal.versions.ConditionalFinding;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a shard has deduced since its last report, and the trace time at which it is working. */
public final class Outbox {
  public Tally tally = new Tally();
  public long now = Long.MIN_VALUE;

  /**
   * Open transactions are being rebuilt from a checkpoint. Rows already have their effects, so they
   * must not change, and what is sent is thrown away.
   */
  public boolean replaying;

  public final Causes causes = new Causes();

  private final boolean hasModel;
  private final LongHashSet aborted = new LongHashSet();
  private List<Signal> signals = new ArrayList<>();
  private Signal.@Nullable Unchecked lastUnchecked;

  public Outbox(Promises promises) {
    hasModel = promises.model() != null;
  }

  public void send(Signal signal) {
    signals.add(signal);
  }

  /**
   * Counts a statement as unchecked for a limit of the engine's. It may be called again for the
   * same statement, on any shard and at any time: the statement counts once.
   */
  public void unchecked(Step step, UncheckedCause.Kind kind) {
    unchecked(step, causes.of(kind, step.operation()));
  }

  public void unchecked(Step step, UncheckedCause cause) {
    long transaction = step.transaction().id();
    // The rows of one statement mostly share their cause.
    if (lastUnchecked != null
        && lastUnchecked.transaction() == transaction
        && lastUnchecked.step() == step.index()
        && lastUnchecked.cause().compareTo(cause) <= 0) {
      return;
    }
    lastUnchecked =
        new Signal.Unchecked(now, transaction, step.index(), Tally.isRead(step.operation()), cause);
    send(lastUnchecked);
  }

  /** Ends a transaction of the graph. */
  public void end(Transaction transaction) {
    send(
        new Signal.Ended(
            transaction.id,
            transaction.outcome,
            TransactionPart.of(transaction.steps, transaction.outcome, transaction.rules)));
    if (transaction.outcome == Transaction.Outcome.ABORTED) {
      aborted.add(transaction.id);
    }
  }

  /** Whether the certifier has a use for an edge. */
  public boolean wants(boolean certified) {
    return certified || hasModel;
  }

  public void report(Finding finding) {
    signals.add(new Signal.Found(finding));
  }

  /** Reports what is wrong with a read: at once, unless its rules spare aborted transactions. */
  public void reportRead(Transaction reader, Finding finding) {
    if (reader.rules.judgesOnlyCommitted()) {
      reportIfCommitted(reader, finding);
    } else {
      report(finding);
    }
  }

  /** Reports a finding now or at the transaction's end, but only if the transaction commits. */
  public void reportIfCommitted(Transaction transaction, Finding finding) {
    if (transaction.outcome == Transaction.Outcome.OPEN) {
      transaction.conditionals.add(new ConditionalFinding(finding, ConditionalFinding.COMMITS, 0));
    } else if (transaction.outcome == Transaction.Outcome.COMMITTED) {
      reportNow(finding);
    }
  }

  /** Reports a finding that was drawn up before its proof was complete. */
  public void reportNow(Finding finding) {
    report(
        new Finding(
            finding.id(),
            finding.mechanism(),
            finding.anomaly(),
            finding.phenomenon(),
            finding.transactions(),
            finding.tables(),
            finding.evidence(),
            finding.reasons(),
            finding.cycle(),
            now,
            finding.versions()));
  }

  public void constrain(
      Moment before,
      Moment after,
      Signal.Constraint.Cause cause,
      Operation earlier,
      Operation later,
      RowState row) {
    signals.add(
        new Signal.Constraint(now, before, after, cause, earlier, later, row.table.name, row.key));
  }

  public Deductions drain(int shard, long watermark, long horizon) {
    if (!aborted.isEmpty()) {
      signals.removeIf(this::isOfAbortedReader);
      aborted.clear();
    }
    Deductions report = new Deductions(shard, watermark, horizon, signals, tally);
    signals = new ArrayList<>(signals.size() + signals.size() / 4);
    tally = new Tally();
    lastUnchecked = null;
    return report;
  }

  /** The certifier would only throw these away. */
  private boolean isOfAbortedReader(Signal signal) {
    return signal instanceof Signal.Subscribe subscribe
        ? aborted.contains(subscribe.reader())
        : signal instanceof Signal.Edge edge
            && !edge.kind().isAnti()
            && aborted.contains(edge.to());
  }
}
