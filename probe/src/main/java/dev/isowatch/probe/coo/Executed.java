package dev.isowatch.probe.coo;

import dev.isowatch.probe.Event;
import dev.isowatch.probe.Execution;
import dev.isowatch.probe.Fate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Works out the schedule that a database really ran. */
final class Executed {
  private Executed() {}

  static Schedule of(Schedule intended, Execution execution, Stage stage) {
    List<Op> ops = new ArrayList<>();
    for (Event event : execution.events()) {
      Op op = intended.ops().get(event.move());
      if (event.fate() == Fate.DONE) {
        ops.add(op.type() == Op.Type.R ? op.withVersion(stage.versionRead(event.result())) : op);
      } else if (event.fate() != Fate.SKIPPED) {
        ops.add(Op.end(Op.Type.A, op.transaction()));
      }
    }
    Schedule asSent = new Schedule(ops);
    // The runner rolls back whatever a timeout has left open.
    ops.stream()
        .map(Op::transaction)
        .distinct()
        .filter(each -> asSent.endOf(each) < 0)
        .toList()
        .forEach(each -> ops.add(Op.end(Op.Type.A, each)));
    List<Op> deferred = deferWrites(ops);
    boolean buffered =
        overlaps(new Schedule(ops))
            && readsFollowWrites(deferred)
            && endsAs(deferred, execution.finalRows(), stage);
    return renumbered(buffered ? deferred : ops);
  }

  /**
   * Whether a write went through while another transaction's write of the object was open. That is
   * a dirty write, unless the database keeps writes private until their commit, as optimistic ones
   * do.
   */
  private static boolean overlaps(Schedule schedule) {
    List<Op> ops = schedule.ops();
    for (int i = 0; i < ops.size(); i++) {
      Op first = ops.get(i);
      if (first.type() == Op.Type.W
          && ops.subList(i, schedule.endOf(first.transaction())).stream()
              .anyMatch(
                  second ->
                      second.type() == Op.Type.W
                          && second.object().equals(first.object())
                          && second.transaction() != first.transaction())) {
        return true;
      }
    }
    return false;
  }

  /** Moves each write, with its own transaction's reads of it, to just before the end. */
  private static List<Op> deferWrites(List<Op> ops) {
    List<Op> moved = new ArrayList<>();
    List<Op> held = new ArrayList<>();
    for (Op op : ops) {
      if (op.type() == Op.Type.W
          || held.contains(new Op(Op.Type.W, op.transaction(), op.object(), op.version()))) {
        held.add(op);
        continue;
      }
      if (op.isEnd()) {
        held.stream().filter(each -> each.transaction() == op.transaction()).forEach(moved::add);
      }
      moved.add(op);
    }
    return moved;
  }

  private static boolean readsFollowWrites(List<Op> ops) {
    Set<String> written = new HashSet<>();
    for (Op op : ops) {
      if (op.type() == Op.Type.W) {
        written.add(op.object() + op.version());
      } else if (op.version() > 0 && !written.contains(op.object() + op.version())) {
        return false;
      }
    }
    return true;
  }

  private static boolean endsAs(List<Op> ops, List<List<String>> rows, Stage stage) {
    Map<String, Integer> last = new HashMap<>();
    ops.stream()
        .filter(op -> op.type() == Op.Type.W && ops.contains(Op.end(Op.Type.C, op.transaction())))
        .forEach(op -> last.put(op.object(), op.version()));
    return last.entrySet().stream()
        .allMatch(each -> stage.holds(rows, each.getKey(), each.getValue()));
  }

  /** Numbers the versions in the order in which they were really written. */
  private static Schedule renumbered(List<Op> ops) {
    Map<String, Integer> counts = new HashMap<>();
    Map<String, Integer> numbers = new HashMap<>();
    ops.stream()
        .filter(op -> op.type() == Op.Type.W)
        .forEach(
            op ->
                numbers.put(
                    op.object() + op.version(), counts.merge(op.object(), 1, Integer::sum)));
    return new Schedule(
        ops.stream()
            .map(op -> op.withVersion(numbers.getOrDefault(op.object() + op.version(), 0)))
            .toList());
  }
}
