package dev.isowatch.verifier.internal.coverage;

import dev.isowatch.proto.TallyRecord;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Summary;

/** The counts that shards keep and the certifier adds up. */
public final class Tally {
  public long transactions;
  public long operations;
  public long withoutLevel;

  /** Statements judged in full. One that spans shards counts on each. */
  public long judged;

  public long unchecked;
  public long deduced;
  public long uncertain;
  public long violations;
  public long lost;

  /** The statements of which {@link #isRead} holds. One that spans shards counts once. */
  public long reads;

  long uncheckedReads;
  private final CauseCounts causes = new CauseCounts();

  /** It looks at no rows, since each shard sees only its own. */
  public static boolean isRead(Operation op) {
    // DDL that changes no row is recorded as a query, since the type DDL makes all rows unknown.
    return (op.type() == OperationType.SELECT && !Unfollowed.DDL.code().equals(op.reason()))
        || op.predicate() != null;
  }

  public void countUnchecked(UncheckedCause cause, boolean read, long count) {
    if (count > 0) {
      unchecked += count;
      uncheckedReads += read ? count : 0;
      causes.add(cause, count);
    }
  }

  public static Tally of(TallyRecord stored) {
    Tally tally = new Tally();
    tally.transactions = stored.getTransactions();
    tally.operations = stored.getOperations();
    tally.withoutLevel = stored.getWithoutLevel();
    tally.judged = stored.getJudged();
    tally.unchecked = stored.getUnchecked();
    tally.deduced = stored.getDeduced();
    tally.uncertain = stored.getUncertain();
    tally.violations = stored.getViolations();
    tally.lost = stored.getLost();
    tally.reads = stored.getReads();
    tally.uncheckedReads = stored.getUncheckedReads();
    stored.getCausesList().forEach(tally.causes::add);
    return tally;
  }

  public void add(Tally other) {
    transactions += other.transactions;
    operations += other.operations;
    withoutLevel += other.withoutLevel;
    judged += other.judged;
    unchecked += other.unchecked;
    deduced += other.deduced;
    uncertain += other.uncertain;
    violations += other.violations;
    lost += other.lost;
    reads += other.reads;
    uncheckedReads += other.uncheckedReads;
    causes.add(other.causes);
  }

  public TallyRecord toRecord() {
    return TallyRecord.newBuilder()
        .setTransactions(transactions)
        .setOperations(operations)
        .setWithoutLevel(withoutLevel)
        .setJudged(judged)
        .setUnchecked(unchecked)
        .setDeduced(deduced)
        .setUncertain(uncertain)
        .setViolations(violations)
        .setLost(lost)
        .setReads(reads)
        .setUncheckedReads(uncheckedReads)
        .addAllCauses(causes.toRecords())
        .build();
  }

  public Summary toSummary() {
    long checked = judged == 0 ? 0 : Math.max(0, operations - unchecked);
    return new Summary(
        transactions,
        operations,
        checked,
        unchecked,
        deduced,
        uncertain,
        violations,
        lost,
        withoutLevel,
        new Coverage(reads, Math.max(0, reads - uncheckedReads), causes.costliest()));
  }
}
