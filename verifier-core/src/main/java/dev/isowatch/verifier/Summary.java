package dev.isowatch.verifier;

import dev.isowatch.proto.SummaryRecord;
import dev.isowatch.verifier.internal.encoding.Stored;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;

/**
 * How much was checked. Operations are counted when their transaction ends.
 *
 * @param checkedOperations those not unchecked; 0 until some statement has been checked
 * @param uncheckedOperations statements of which some part could not be judged
 * @param deducedDependencies ww, wr and rw dependencies whose two ends the trace fixes
 * @param uncertainDependencies those of which it leaves an end open
 * @param lostEvidence how often a shard missed steps, or a memory limit cut a check short
 * @param transactionsWithoutLevel those held to the database's weakest level for want of their own
 */
@API(status = API.Status.STABLE)
public record Summary(
    long transactions,
    long operations,
    long checkedOperations,
    long uncheckedOperations,
    long deducedDependencies,
    long uncertainDependencies,
    long violations,
    long lostEvidence,
    long transactionsWithoutLevel,
    @API(status = API.Status.INTERNAL) Coverage coverage) {

  /** A summary that tells of no reads and no causes. */
  public Summary(
      long transactions,
      long operations,
      long checkedOperations,
      long uncheckedOperations,
      long deducedDependencies,
      long uncertainDependencies,
      long violations,
      long lostEvidence,
      long transactionsWithoutLevel) {
    this(
        transactions,
        operations,
        checkedOperations,
        uncheckedOperations,
        deducedDependencies,
        uncertainDependencies,
        violations,
        lostEvidence,
        transactionsWithoutLevel,
        Coverage.NONE);
  }

  /** The verdict, which is not valid unless this share of the reads, from 0 to 100, was checked. */
  @API(status = API.Status.INTERNAL)
  public Verdict verdict(double minCheckedPercent) {
    return verdict() == Verdict.VALID && !coverage.reaches(minCheckedPercent)
        ? Verdict.INCONCLUSIVE
        : verdict();
  }

  /** The verdict, however small a share of the reads was checked. */
  public Verdict verdict() {
    if (violations > 0) {
      return Verdict.VIOLATION;
    }
    return checkedOperations == 0 || lostEvidence > 0 ? Verdict.INCONCLUSIVE : Verdict.VALID;
  }

  /**
   * The causes, the costliest first and then any remainder. They add up to all that is unchecked.
   */
  @API(status = API.Status.INTERNAL)
  public List<Coverage.Unchecked> unchecked() {
    List<Coverage.Unchecked> all = new ArrayList<>(coverage.causes());
    long rest = uncheckedOperations - all.stream().mapToLong(Coverage.Unchecked::operations).sum();
    if (rest > 0) {
      all.add(
          new Coverage.Unchecked(
              "others",
              "",
              rest,
              0,
              "Deal with the costlier causes, and check again to see these."));
    }
    return List.copyOf(all);
  }

  /** The share of dependencies left uncertain, from 0 to 1: the Leopard paper's beta. */
  public double beta() {
    long all = deducedDependencies + uncertainDependencies;
    return all == 0 ? 0 : (double) uncertainDependencies / all;
  }

  public byte[] encode() {
    SummaryRecord.Builder out = SummaryRecord.newBuilder();
    for (Coverage.Unchecked cause : coverage.causes()) {
      out.addCausesBuilder()
          .setReason(cause.reason())
          .setSql(cause.sql())
          .setOperations(cause.operations())
          .setBlinded(cause.blinded())
          .setAdvice(cause.advice());
    }
    return out.setFormatVersion(Stored.VERSION)
        .setTransactions(transactions)
        .setOperations(operations)
        .setCheckedOperations(checkedOperations)
        .setUncheckedOperations(uncheckedOperations)
        .setDeducedDependencies(deducedDependencies)
        .setUncertainDependencies(uncertainDependencies)
        .setViolations(violations)
        .setLostEvidence(lostEvidence)
        .setTransactionsWithoutLevel(transactionsWithoutLevel)
        .setReads(coverage.reads())
        .setCheckedReads(coverage.checkedReads())
        .build()
        .toByteArray();
  }

  public static Summary decode(byte[] bytes) {
    SummaryRecord stored = Stored.parse(SummaryRecord.parser(), bytes, "summary");
    Stored.checkVersion(stored.getFormatVersion(), "summary");
    return new Summary(
        stored.getTransactions(),
        stored.getOperations(),
        stored.getCheckedOperations(),
        stored.getUncheckedOperations(),
        stored.getDeducedDependencies(),
        stored.getUncertainDependencies(),
        stored.getViolations(),
        stored.getLostEvidence(),
        stored.getTransactionsWithoutLevel(),
        new Coverage(
            stored.getReads(),
            stored.getCheckedReads(),
            stored.getCausesList().stream().map(Summary::cause).toList()));
  }

  private static Coverage.Unchecked cause(SummaryRecord.Unchecked stored) {
    return new Coverage.Unchecked(
        stored.getReason(),
        stored.getSql(),
        stored.getOperations(),
        stored.getBlinded(),
        stored.getAdvice());
  }
}
