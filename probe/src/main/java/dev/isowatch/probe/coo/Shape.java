package dev.isowatch.probe.coo;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A cycle to bring about. Pair i leads from transaction i + 1 to the next, and the last back to 1.
 *
 * @param objects for each pair, its object's number
 */
record Shape(List<Pair.Kind> kinds, List<Integer> objects) {
  static final String OBJECT_NAMES = "xyzuvw";

  /** Reads such as {@code RW x, WCR y}. */
  static Shape of(String text) {
    List<String[]> pairs =
        Arrays.stream(text.split(", ", -1)).map(pair -> pair.split(" ", -1)).toList();
    return new Shape(
        pairs.stream().map(pair -> Pair.Kind.valueOf(pair[0])).toList(),
        pairs.stream().map(pair -> OBJECT_NAMES.indexOf(pair[1])).toList());
  }

  /** Whether a pair begins with the operation that ends the one before, on the same object. */
  boolean continues(int pair) {
    return pair > 0 && objects.get(pair).equals(objects.get(pair - 1));
  }

  /**
   * The first operations of all pairs come first, as they conflict with nothing. A transaction that
   * is then made to wait has already done its part for the next pair (the paper's section 4.2).
   */
  Schedule schedule() {
    List<Op> ops = new ArrayList<>();
    for (int i = 0; i < kinds.size(); i++) {
      if (!continues(i)) {
        ops.add(op(kinds.get(i).first(), i + 1, i));
      }
    }
    for (int i = 0; i < kinds.size(); i++) {
      if (kinds.get(i).spansCommit()) {
        ops.add(Op.end(Op.Type.C, i + 1));
      }
      ops.add(op(kinds.get(i).second(), (i + 1) % kinds.size() + 1, i));
    }
    return Schedule.numbered(ops);
  }

  private Op op(Op.Type type, int transaction, int pair) {
    int object = objects.get(pair);
    return type == Op.Type.C || type == Op.Type.A
        ? Op.end(type, transaction)
        : new Op(
            type, transaction, OBJECT_NAMES.substring(object, object + 1), Schedule.UNNUMBERED);
  }
}
