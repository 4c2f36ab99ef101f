package dev.isowatch.verifier.internal.shard;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.Step;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The statements that the trace has not seen finish, the first to finish first. Every statement
 * passes through, so the heap holds numbers, and looks at the steps only to settle a tie.
 */
final class RunningStatements {
  private long[] finishes = new long[32];

  /** Beside each finish, where its step and transaction lie. Beyond the size, the free slots. */
  private int[] slots = IntStream.range(0, 32).toArray();

  private @Nullable Step[] steps = new Step[32];
  private @Nullable Transaction[] transactions = new Transaction[32];
  private int size;

  /** {@link Long#MAX_VALUE} if there is none. */
  long firstFinish() {
    return size == 0 ? Long.MAX_VALUE : finishes[0];
  }

  Step firstStep() {
    return requireNonNull(steps[slots[0]]);
  }

  Transaction firstTransaction() {
    return requireNonNull(transactions[slots[0]]);
  }

  void add(Transaction transaction, Step step) {
    if (size == slots.length) {
      grow();
    }
    int slot = slots[size];
    steps[slot] = step;
    transactions[slot] = transaction;
    rise(size++, step.operation().finish(), slot);
  }

  /** Moves the gap down to a leaf, and fills it with the last entry, which seldom rises far. */
  void removeFirst() {
    int freed = slots[0];
    steps[freed] = null;
    transactions[freed] = null;
    size--;
    int gap = 0;
    for (int child = 1; child < size; child = 2 * gap + 1) {
      // The last entry still lies at index size, so there is always a sibling to look at.
      long left = finishes[child];
      long right = finishes[child + 1];
      child +=
          left == right ? (precedes(slots[child + 1], slots[child]) ? 1 : 0) : right < left ? 1 : 0;
      if (child == size) {
        break;
      }
      move(child, gap);
      gap = child;
    }
    if (size > 0) {
      rise(gap, finishes[size], slots[size]);
    }
    slots[size] = freed;
  }

  private void rise(int from, long finish, int slot) {
    int at = from;
    while (at > 0) {
      int parent = (at - 1) / 2;
      if (finishes[parent] < finish
          || (finishes[parent] == finish && precedes(slots[parent], slot))) {
        break;
      }
      move(parent, at);
      at = parent;
    }
    finishes[at] = finish;
    slots[at] = slot;
  }

  private void move(int from, int to) {
    finishes[to] = finishes[from];
    slots[to] = slots[from];
  }

  private boolean precedes(int slot, int other) {
    Step one = requireNonNull(steps[slot]);
    Step two = requireNonNull(steps[other]);
    int order = Long.compare(one.transaction().id(), two.transaction().id());
    return order != 0 ? order < 0 : one.index() < two.index();
  }

  private void grow() {
    finishes = Arrays.copyOf(finishes, 2 * size);
    slots = IntStream.concat(Arrays.stream(slots), IntStream.range(size, 2 * size)).toArray();
    steps = Arrays.copyOf(steps, 2 * size);
    transactions = Arrays.copyOf(transactions, 2 * size);
  }
}
