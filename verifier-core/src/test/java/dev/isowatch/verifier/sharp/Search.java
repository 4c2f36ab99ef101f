package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.sharp.Event.Access;
import dev.isowatch.verifier.sharp.Event.Kind;
import dev.isowatch.verifier.sharp.Event.Lock;
import dev.isowatch.verifier.sharp.Event.View;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Decides whether a tiny history of one table has any explanation under a promise, by running a
 * reference database through every outcome of its commits and every order of its events.
 *
 * <p>An order fits the intervals exactly if no event comes before one whose interval ends before
 * its own begins. So a state needs no clock, and one that has failed is never tried again.
 */
final class Search {
  private final Promise promise;
  private final List<Program> programs;
  private final List<List<Image>> initialRows;
  private final Set<State> visited = new HashSet<>();
  private final Map<List<Object>, BitSet> answers = new HashMap<>();

  private Search(Promise promise, List<Program> programs, List<List<Image>> initialRows) {
    this.promise = promise;
    this.programs = programs;
    this.initialRows = initialRows;
  }

  static boolean explains(Promise promise, List<Operation> history) {
    Map<String, List<Operation>> transactions = new LinkedHashMap<>();
    for (Operation operation : history) {
      transactions.computeIfAbsent(operation.transaction(), id -> new ArrayList<>()).add(operation);
    }
    List<String> keys =
        history.stream()
            .flatMap(each -> Stream.concat(each.reads().stream(), each.writes().stream()))
            .map(Row::key)
            .distinct()
            .toList();
    List<List<Program>> worlds = List.of(List.of());
    for (List<Operation> operations : transactions.values()) {
      List<List<Program>> wider = new ArrayList<>();
      for (boolean commits : Program.outcomes(promise, operations)) {
        if (!commits && promise.has("holders-may-be-aborted")) {
          wider.addAll(worlds);
        } else if (operations.stream().noneMatch(Search::returnsARowTwice)) {
          Program program = new Program(promise, keys, operations, commits);
          worlds.forEach(
              world -> wider.add(Stream.concat(world.stream(), Stream.of(program)).toList()));
        }
      }
      worlds = wider;
    }
    List<List<Image>> initialRows = keys.stream().map(key -> InitialRows.of(key, history)).toList();
    return worlds.stream().anyMatch(world -> new Search(promise, world, initialRows).run());
  }

  private static boolean returnsARowTwice(Operation operation) {
    return operation.reads().stream().map(Row::key).distinct().count() < operation.reads().size();
  }

  private boolean run() {
    List<BitSet> initial = new ArrayList<>();
    for (List<Image> images : initialRows) {
      BitSet all = new BitSet();
      all.set(0, images.size());
      initial.add(all);
    }
    List<Long> nothing = Collections.nCopies(programs.size(), 0L);
    return completes(new State(nothing, List.of(), List.of(), Map.of(), initial));
  }

  private boolean completes(State state) {
    if (!visited.add(state)) {
      return false;
    }
    long deadline = Long.MAX_VALUE;
    List<int[]> pending = new ArrayList<>();
    for (int t = 0; t < programs.size(); t++) {
      for (int e = 0; e < programs.get(t).events.size(); e++) {
        if (!state.isDone(t, e)) {
          deadline = Math.min(deadline, event(t, e).to());
          pending.add(new int[] {t, e});
        }
      }
    }
    if (pending.isEmpty()) {
      return new Dependencies(promise, programs, initialRows, state).allowed();
    }
    List<int[]> ready = new ArrayList<>();
    for (int[] each : pending) {
      Event event = event(each[0], each[1]);
      if (event.from() <= deadline && (event.after() & ~state.done().get(each[0])) == 0) {
        if (commutes(programs.get(each[0]), event)) {
          ready = List.of(each);
          break;
        }
        ready.add(each);
      }
    }
    for (int[] each : ready) {
      for (State next : outcomes(state, each[0], each[1])) {
        if (completes(tidy(next.finishing(each[0], each[1]), each[0]))) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * Whether nothing can be gained by putting an event off, so that one order is enough. A plain
   * read of a snapshot gives the same whenever it runs, and freeing a lock hinders nobody.
   */
  private boolean commutes(Program program, Event event) {
    Access access = event.access();
    return switch (event.kind()) {
      case ACCESS ->
          access.view() == View.SNAPSHOT
              && access.lock() == Lock.NONE
              && access.guard() == null
              && access.write() == null;
      case UNDO -> !promise.is("reads", "dirty");
      case END ->
          !promise.is("reads", "dirty")
              && (!program.commits
                  || (program.installsNothing() && !promise.is("certifier", "ssi")));
      case SNAPSHOT, TIMESTAMP -> false;
    };
  }

  /** Forgets the snapshots that no event will use again, so that more states are equal. */
  private State tidy(State state, int t) {
    List<Event> events = programs.get(t).events;
    long spent = 0;
    long needed = promise.is("certifier", "ssi") ? -1 : 0;
    for (int e = 0; e < events.size(); e++) {
      Access access = events.get(e).access();
      if (access != null && access.snapshot() >= 0) {
        spent |= 1L << access.snapshot();
        needed |= state.isDone(t, e) && !access.validated() ? 0 : 1L << access.snapshot();
      }
    }
    return state.forgetting(t, spent & ~needed);
  }

  private Event event(int transaction, int event) {
    return programs.get(transaction).events.get(event);
  }

  /** The states that an event can lead to now: none if the promise forbids it. */
  private List<State> outcomes(State state, int t, int e) {
    return switch (event(t, e).kind()) {
      case SNAPSHOT -> List.of(state.seeing(t, e, state.commits().size()));
      case TIMESTAMP -> List.of(state.serialising(t));
      case UNDO -> List.of(state);
      case ACCESS -> access(state, t, e);
      case END -> programs.get(t).commits ? commit(state, t) : List.of(state);
    };
  }

  private List<State> commit(State state, int t) {
    Program program = programs.get(t);
    if (program.installsNothing() && !promise.is("certifier", "ssi")) {
      return List.of(state);
    }
    int latest = state.commits().size();
    State next = state;
    for (int e = 0; e < program.events.size() && !promise.has("write-locks"); e++) {
      Access access = event(t, e).access();
      if (access != null && access.write() != null && !program.undone(e, program.all())) {
        int row = access.row();
        BitSet possible =
            narrow(
                next,
                row,
                List.of(t, e),
                initial ->
                    access.applies(access.over(state.committed(programs, row, latest, initial))));
        if (possible.isEmpty() || overtaken(state, t, access)) {
          return List.of();
        }
        next = next.narrowing(row, possible);
      }
    }
    boolean ordered = promise.is("certifier", "commit-order");
    return List.of(ordered ? next.committing(t).serialising(t) : next.committing(t));
  }

  /** Whether first updater wins forbids the access. */
  private boolean overtaken(State state, int t, Access access) {
    return access.validated()
        && state.commits().stream()
            .skip(state.seenBy(t, access.snapshot()))
            .anyMatch(other -> !programs.get(other).writes(access.row()).isEmpty());
  }

  private List<State> access(State state, int t, int e) {
    Access access = event(t, e).access();
    if (mayMissTheRow(state, t, event(t, e))) {
      return List.of(state.seeing(t, e, State.NOTHING));
    }
    if (access.lock() != Lock.NONE && overtaken(state, t, access)) {
      return List.of();
    }
    List<Access> held = heldByOthers(state, t);
    if (held.stream().anyMatch(other -> excludes(other, access))) {
      return List.of();
    }
    List<Access> onRow = held.stream().filter(other -> other.row() == access.row()).toList();
    int latest = state.commits().size();
    List<State> states = new ArrayList<>();
    for (int count : views(state, t, access)) {
      BitSet possible =
          narrow(
              state,
              access.row(),
              List.of(t, e, state.writers(programs, access.row(), count), onRow),
              initial -> {
                Image newest = state.committed(programs, access.row(), latest, initial);
                Image base = state.committed(programs, access.row(), count, initial);
                List<Image> visible = new ArrayList<>(List.of(access.over(base)));
                for (Access other : onRow) {
                  if (intrudes(access, other, newest) || intrudes(other, access, newest)) {
                    return false;
                  } else if (access.view() == View.DIRTY && other.write() != null) {
                    base = base.after(other.write());
                    visible.add(access.over(base));
                  }
                }
                return access.acceptsOneOf(visible);
              });
      if (!possible.isEmpty()) {
        State next = state.narrowing(access.row(), possible);
        int version = state.writers(programs, access.row(), count).size();
        boolean matters = programs.get(t).commits && !promise.is("certifier", "none");
        states.add(matters ? next.seeing(t, e, version) : next);
      }
    }
    return states;
  }

  /**
   * A scan with neither a snapshot nor a predicate lock may miss a row that changes meanwhile. The
   * interval of an unknown commit has no end, so that one excuses the scan only until it has
   * landed.
   */
  private boolean mayMissTheRow(State state, int t, Event scan) {
    Access access = scan.access();
    if (!access.skipped()
        || access.view() == View.SNAPSHOT
        || access.guard() != null
        || !access.own().isEmpty()
        || promise.is("reads", "row-snapshot")) {
      return false;
    }
    return programs.stream()
        .filter(other -> !other.equals(programs.get(t)) && other.commits)
        .filter(other -> !other.writes(access.row()).isEmpty())
        .anyMatch(
            other ->
                other.events.stream()
                    .anyMatch(
                        end ->
                            end.kind() == Kind.END
                                && end.from() <= scan.to()
                                && end.to() >= scan.from()
                                && (end.to() < Long.MAX_VALUE
                                    || !state.commits().contains(programs.indexOf(other)))));
  }

  /** How many commits the access may see. A row that it has locked and written is the latest. */
  private List<Integer> views(State state, int t, Access access) {
    int latest = state.commits().size();
    boolean rewritten = !access.own().isEmpty() && promise.has("write-locks");
    if (rewritten || access.view() == View.LATEST || access.view() == View.DIRTY) {
      return List.of(latest);
    }
    int snapshot = state.seenBy(t, access.snapshot());
    return access.view() == View.EITHER ? List.of(snapshot, latest) : List.of(snapshot);
  }

  /** The row's initial contents that also pass a test, which {@code question} must identify. */
  private BitSet narrow(State state, int row, List<Object> question, Predicate<Image> fits) {
    BitSet before = state.initial().get(row);
    return answers.computeIfAbsent(
        List.of(question, before, state.writers(programs, row, state.commits().size())),
        unused -> {
          BitSet possible = new BitSet();
          before.stream()
              .filter(i -> fits.test(initialRows.get(row).get(i)))
              .forEach(possible::set);
          return possible;
        });
  }

  /** The lock table: what other transactions have done and not yet undone or ended. */
  private List<Access> heldByOthers(State state, int t) {
    List<Access> held = new ArrayList<>();
    for (int other = 0; other < programs.size(); other++) {
      Program program = programs.get(other);
      List<Access> own = new ArrayList<>();
      for (int e = 0; other != t && e < program.events.size(); e++) {
        Event event = event(other, e);
        if (state.isDone(other, e) && event.kind() == Kind.END) {
          own.clear();
        } else if (state.isDone(other, e)
            && event.access() != null
            && !program.freed(e, state.done().get(other))) {
          own.add(event.access());
        }
      }
      held.addAll(own);
    }
    return held;
  }

  private boolean excludes(Access held, Access wanted) {
    if (promise.has("single-writer") && held.write() != null && wanted.write() != null) {
      return true;
    }
    return held.row() == wanted.row()
        && held.lock().compareTo(Lock.SHARED) >= 0
        && wanted.lock() != Lock.NONE
        && (held.lock() == Lock.EXCLUSIVE || wanted.lock() == Lock.EXCLUSIVE);
  }

  /** Whether one access writes the row into the predicate that the other has locked. */
  private static boolean intrudes(Access writer, Access reader, Image committed) {
    return writer.write() != null
        && reader.guard() != null
        && reader.guard().matches(writer.over(committed).after(writer.write()));
  }
}
