package dev.isowatch.verifier.internal.explanations;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import java.math.BigDecimal;
import java.util.List;
import java.util.StringJoiner;

/** Explains a count or a sum that no versions of the rows can give. */
public final class WrongAggregate {
  /** How many rows a proof gives as examples. */
  public static final int ROWS_NAMED = 5;

  private WrongAggregate() {}

  /** The known rows give from {@code fewest} to {@code most}, and {@code keys} are among them. */
  public static Finding count(Operation op, long fewest, long most, List<String> keys, long time) {
    Proof proof = opening(op);
    Predicate predicate = requireNonNull(op.predicate());
    boolean tooSmall = fewest > requireNonNull(predicate.unlisted()).atMost();
    proof.because(
        (tooSmall
                ? "But at least " + Wording.rows(fewest)
                : "But every row of the table is known, and at most " + Wording.rows(most))
            + " met that condition, whichever of the allowed versions it saw"
            + examples(proof, predicate.table(), keys));
    return proof.conclude(
        Mechanism.CR, "impossible count", "", time, op.transaction() + "\n" + op.id());
  }

  public static Finding sum(
      Operation op, BigDecimal low, BigDecimal high, List<String> keys, long time) {
    Proof proof = opening(op);
    proof.because(
        "But those rows are all known, and the versions that it was allowed to see add up to "
            + (low.compareTo(high) == 0
                ? plain(low)
                : "between " + plain(low) + " and " + plain(high))
            + examples(proof, requireNonNull(op.predicate()).table(), keys));
    return proof.conclude(
        Mechanism.CR, "impossible sum", "", time, op.transaction() + "\n" + op.id());
  }

  private static Proof opening(Operation op) {
    Proof proof = new Proof();
    proof.table(requireNonNull(op.predicate()).table());
    proof.because(proof.cite(op) + " " + Wording.counted(requireNonNull(op.predicate())) + ".");
    return proof;
  }

  private static String examples(Proof proof, String table, List<String> keys) {
    StringJoiner names = new StringJoiner(", ", ". They include ", ".").setEmptyValue(".");
    keys.forEach(key -> names.add(proof.row(table, key)));
    return names.toString();
  }

  private static String plain(BigDecimal number) {
    return number.stripTrailingZeros().toPlainString();
  }
}
