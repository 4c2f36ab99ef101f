package dev.isowatch.verifier.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Step;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.explanations.Proof;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Checks the one lock of a database that has one writer at a time, whichever rows they write. */
final class SingleWriter {
  /** The committed writer that kept the lock longest. */
  private @Nullable Node holder;

  /** Takes each node as it is inserted. */
  @Nullable Finding check(Node node) {
    Step write = node.terms().rules().singleWriter() ? node.firstLastingWrite() : null;
    if (write == null) {
      return null;
    }
    Node other = holder != null && holder.state == Node.State.INSERTED ? holder : null;
    long heldUntil = node.endStep().heldUntil();
    if (other == null || heldUntil >= other.endStep().heldUntil()) {
      holder = node;
    }
    if (other == null
        || other.endStep().heldUntil() <= write.operation().finish()
        || heldUntil <= requireNonNull(other.firstLastingWrite()).operation().finish()) {
      return null;
    }
    Proof proof = Proof.timed();
    for (Node writer : List.of(other, node)) {
      proof.because(
          proof.cite(requireNonNull(writer.firstLastingWrite()).operation())
              + " took the database's write lock, and kept it until "
              + proof.cite(writer.commit())
              + ".");
    }
    proof.because(
        "Under "
            + node.terms().name()
            + " there is one writer at a time, yet each had the lock before the other can have"
            + " freed it.");
    return proof.conclude(Mechanism.ME, "two writers at once", "", node.end);
  }
}
