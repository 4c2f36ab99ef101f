package dev.isowatch.verifier.internal.histories;

import java.util.Arrays;

/**
 * For the nodes of a graph without cycles, taken in a topological order, which of the nodes shortly
 * before each lead to it. A path between two nodes stays between their positions, so within the
 * window the answer is exact. Beyond it the answer is no.
 *
 * <p>Each position has a row of bits, one for each earlier position. Both the rows and the words of
 * a row are rings.
 */
final class Ancestors {
  private static final int MOST_WORDS = 256;
  private static final int FEWEST_WORDS = 16;

  /** About how many words a pass over a large graph may combine. */
  private static final int WORDS_PER_PASS = 1 << 27;

  private final int words;
  private final long[][] rows;
  private int current = -1;

  Ancestors(Graph graph) {
    words = wordsFor(graph);
    rows = new long[Math.min(graph.nodes(), words * Long.SIZE)][words];
  }

  /** A power of two. */
  private static int wordsFor(Graph graph) {
    int affordable = Math.max(FEWEST_WORDS, WORDS_PER_PASS / (graph.slots() + 1));
    int needed = 2 * (graph.nodes() / Long.SIZE) + 1;
    return Integer.highestOneBit(Math.min(MOST_WORDS, Math.min(affordable, needed)));
  }

  /** Moves on to the next position, which has no ancestors yet. */
  void advance() {
    current++;
    Arrays.fill(row(current), 0);
  }

  /** Adds an earlier position, and its ancestors, to those of the current one. */
  void inherit(int position) {
    if (position >= current || !isNear(position) || leadsTo(position, current)) {
      return;
    }
    long[] from = row(position);
    long[] to = row(current);
    int first = Math.max(0, word(current) - words + 1);
    int start = first & (words - 1);
    int end = start + word(position) - first + 1;
    for (int i = start; i < Math.min(end, words); i++) {
      to[i] |= from[i];
    }
    for (int i = 0; i < end - words; i++) {
      to[i] |= from[i];
    }
    to[word(position) & (words - 1)] |= 1L << position;
  }

  /** Whether a position is still in the window. */
  boolean isNear(int position) {
    return word(position) > word(current) - words;
  }

  /** Whether a path is known from one position to another. */
  boolean leadsTo(int from, int to) {
    return from < to
        && to <= current
        && isNear(from)
        && (row(to)[word(from) & (words - 1)] & 1L << from) != 0;
  }

  private long[] row(int position) {
    return rows[position & (words * Long.SIZE - 1)];
  }

  private static int word(int position) {
    return position / Long.SIZE;
  }
}
