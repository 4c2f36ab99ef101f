package dev.isowatch.probe.coo;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Operations in the order in which they happen. Its transactions need not have ended. */
public record Schedule(List<Op> ops) {
  static final int UNNUMBERED = -1;

  public Schedule {
    ops = List.copyOf(ops);
  }

  /**
   * Reads the paper's notation, such as {@code R1[x0] W2[x1] C2 R1[x1]}.
   *
   * @throws ProbeException with the place of a mistake and what was expected there
   */
  public static Schedule parse(String text) {
    return new ScheduleParser(text).parse();
  }

  /**
   * Gives each write without a version the next one, and each such read the last that is not
   * aborted.
   */
  static Schedule numbered(List<Op> ops) {
    List<Op> done = new ArrayList<>();
    for (Op op : ops) {
      int version = 0;
      for (Op earlier : done) {
        if (earlier.type() == Op.Type.W
            && earlier.object().equals(op.object())
            && (op.type() == Op.Type.W
                || !done.contains(Op.end(Op.Type.A, earlier.transaction())))) {
          version = Math.max(version, earlier.version());
        }
      }
      done.add(
          op.version() != UNNUMBERED
              ? op
              : op.withVersion(op.type() == Op.Type.W ? version + 1 : version));
    }
    return new Schedule(done);
  }

  /** In the order of their first use. */
  List<String> objects() {
    return ops.stream().filter(op -> !op.isEnd()).map(Op::object).distinct().toList();
  }

  /** Where a transaction ends, or -1. */
  int endOf(int transaction) {
    for (int i = 0; i < ops.size(); i++) {
      if (ops.get(i).isEnd() && ops.get(i).transaction() == transaction) {
        return i;
      }
    }
    return -1;
  }

  /** This schedule, and then a commit of each transaction that it leaves open. */
  Schedule completed() {
    List<Op> all = new ArrayList<>(ops);
    ops.stream()
        .map(Op::transaction)
        .distinct()
        .sorted()
        .filter(each -> endOf(each) < 0)
        .forEach(each -> all.add(Op.end(Op.Type.C, each)));
    return new Schedule(all);
  }

  @Override
  public String toString() {
    return ops.stream().map(Op::toString).collect(Collectors.joining(" "));
  }
}
