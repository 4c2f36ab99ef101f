package dev.isowatch.verifier.models;

import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.models.TinyTrace.Access;
import dev.isowatch.verifier.models.TinyTrace.End;
import dev.isowatch.verifier.models.TinyTrace.Transaction;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the models that a tiny trace keeps, with no dependency graph and no code of the engine's.
 * It tries every outcome of the unknown commits, every order of the commits, and every write that a
 * read can have seen, against the axioms of Cerone, Bernardi and Gotsman (CONCUR 2015).
 *
 * <p>Like the engine, it assumes that of two writers of a row, one whose commit has returned before
 * the other's is sent comes first. And no read sees a write that is sent after the read's reply.
 */
final class Axioms {
  /** A read of another transaction's write. Transactions are named by their places in the order. */
  private record Read(int reader, Access access, int source) {}

  private final Set<Model> kept = EnumSet.of(Model.READ_UNCOMMITTED);
  private final List<Transaction> order = new ArrayList<>();
  private final List<Read> reads = new ArrayList<>();

  private Axioms() {}

  /** Every tiny trace keeps read uncommitted, since each value read was written. */
  static Set<Model> keptBy(TinyTrace trace) {
    Axioms search = new Axioms();
    search.tryOrders(
        trace.transactions().stream().filter(each -> each.end() != End.ROLLBACK).toList());
    return search.kept;
  }

  private void tryOrders(List<Transaction> left) {
    if (left.stream().allMatch(each -> each.end() == End.UNKNOWN)) {
      trySources(0, 0);
    }
    for (Transaction next : left) {
      if (order.stream()
          .noneMatch(
              earlier -> conflict(earlier, next) && next.committedBy() < earlier.endStart())) {
        order.add(next);
        tryOrders(left.stream().filter(each -> each.number() != next.number()).toList());
        order.remove(order.size() - 1);
      }
    }
  }

  private void trySources(int reader, int index) {
    if (reader == order.size()) {
      Stream.of(Model.values())
          .filter(model -> !kept.contains(model) && holds(model))
          .forEach(kept::add);
      return;
    }
    Transaction transaction = order.get(reader);
    if (index == transaction.accesses().size()) {
      trySources(reader + 1, 0);
      return;
    }
    Access access = transaction.accesses().get(index);
    if (access.writes() || transaction.write(access.row(), index).isPresent()) {
      trySources(reader, index + 1);
      return;
    }
    for (int source = 0; source < reader; source++) {
      if (order
          .get(source)
          .write(access.row())
          .filter(write -> write.value() == access.value() && write.start() <= access.finish())
          .isPresent()) {
        reads.add(new Read(reader, access, source));
        trySources(reader, index + 1);
        reads.remove(reads.size() - 1);
      }
    }
  }

  /** Whether each read returns the last write that is visible to it, with as few as can be. */
  private boolean holds(Model model) {
    for (int later = 0; later < order.size(); later++) {
      for (int earlier = 0; earlier < later; earlier++) {
        if (mustFollow(model, order.get(later), order.get(earlier))) {
          return false;
        }
      }
    }
    return reads.stream()
        .noneMatch(
            read ->
                IntStream.range(read.source() + 1, read.reader())
                    .anyMatch(
                        writer ->
                            order.get(writer).write(read.access().row()).isPresent()
                                && isVisible(model, writer, read)));
  }

  private boolean isVisible(Model model, int writer, Read read) {
    return switch (model) {
      case READ_UNCOMMITTED, READ_COMMITTED -> false;
      case MONOTONIC_ATOMIC_VIEW ->
          reads.subList(0, reads.indexOf(read)).stream()
              .anyMatch(other -> other.reader() == read.reader() && other.source() == writer);
      case READ_ATOMIC -> readsFrom(read.reader(), writer);
      case CAUSAL -> follows(read.reader(), writer);
      case SNAPSHOT_ISOLATION, STRONG_SESSION_SNAPSHOT_ISOLATION, STRONG_SNAPSHOT_ISOLATION ->
          IntStream.range(writer, read.reader())
              .anyMatch(
                  other ->
                      readsFrom(read.reader(), other)
                          || conflict(order.get(other), order.get(read.reader()))
                          || mustFollow(model, order.get(other), order.get(read.reader())));
      case REPEATABLE_READ,
          SERIALIZABLE,
          STRONG_SESSION_SERIALIZABLE,
          STRICT_SERIALIZABLE,
          STRONG_SERIALIZABLE ->
          true;
    };
  }

  /** Whether the model makes the first visible to the second for when or where they ran. */
  private static boolean mustFollow(Model model, Transaction first, Transaction second) {
    boolean session = first.session() == second.session() && first.committedBy() <= second.start();
    return switch (model) {
      case STRONG_SESSION_SNAPSHOT_ISOLATION, STRONG_SESSION_SERIALIZABLE -> session;
      case STRONG_SNAPSHOT_ISOLATION, STRICT_SERIALIZABLE, STRONG_SERIALIZABLE ->
          session || first.committedBy() < second.start();
      default -> false;
    };
  }

  private boolean readsFrom(int reader, int writer) {
    return reads.stream().anyMatch(read -> read.reader() == reader && read.source() == writer);
  }

  private boolean follows(int reader, int writer) {
    return reads.stream()
        .anyMatch(
            read ->
                read.reader() == reader
                    && (read.source() == writer || follows(read.source(), writer)));
  }

  private static boolean conflict(Transaction one, Transaction other) {
    return one.accesses().stream()
        .anyMatch(access -> access.writes() && other.write(access.row()).isPresent());
  }
}
