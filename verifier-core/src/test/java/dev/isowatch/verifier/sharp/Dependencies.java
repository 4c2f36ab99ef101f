package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.Row;
import dev.isowatch.verifier.sharp.Event.Access;
import dev.isowatch.verifier.sharp.Event.Kind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Judges a finished execution by Adya's graph of its committed transactions. */
record Dependencies(
    Promise promise, List<Program> programs, List<List<Image>> initialRows, State state) {

  private record Edge(int from, int to, boolean antiDependency) {}

  /** Whether the certifier can have let it through, for some initial rows that fit. */
  boolean allowed() {
    if (promise.is("certifier", "none")) {
      return true;
    }
    Set<Set<Edge>> graphs = Set.of(Set.of());
    for (int row = 0; row < initialRows.size(); row++) {
      Set<Set<Edge>> wider = new HashSet<>();
      // Only a predicate's edges depend on what the row held.
      int most = isSkipped(row) ? Integer.MAX_VALUE : 1;
      for (int initial : state.initial().get(row).stream().limit(most).toArray()) {
        Set<Edge> edges = edges(row, initialRows.get(row).get(initial));
        for (Set<Edge> graph : graphs) {
          Set<Edge> union = new HashSet<>(graph);
          union.addAll(edges);
          wider.add(union);
        }
      }
      graphs = wider;
    }
    return graphs.stream().anyMatch(graph -> acyclic(graph) && certified(graph));
  }

  private boolean isSkipped(int row) {
    return programs.stream()
        .flatMap(program -> program.events.stream().map(Event::access))
        .anyMatch(access -> access != null && access.row() == row && access.skipped());
  }

  private Set<Edge> edges(int row, Image initial) {
    List<Integer> writers = state.writers(programs, row, state.commits().size());
    List<Image> versions = new ArrayList<>(List.of(initial));
    Set<Edge> edges = new HashSet<>();
    for (int i = 0; i < writers.size(); i++) {
      int count = state.commits().indexOf(writers.get(i)) + 1;
      versions.add(state.committed(programs, row, count, initial));
      if (i > 0) {
        edges.add(new Edge(writers.get(i - 1), writers.get(i), false));
      }
    }
    for (int t = 0; t < programs.size(); t++) {
      Program program = programs.get(t);
      for (int e = 0; program.commits && e < program.events.size(); e++) {
        Access access = program.events.get(e).access();
        if (access == null || access.row() != row || !observes(access)) {
          continue;
        } else if (program.undone(e, program.all()) && promise.is("reads", "long-lock")) {
          // Its locks went with the savepoint, and nothing is promised of it.
          continue;
        }
        int version = state.seenBy(t, e);
        for (int i = 0; version != State.NOTHING && i < writers.size(); i++) {
          boolean depends =
              access.skipped()
                  ? access
                      .where()
                      .separates(access.over(versions.get(i)), access.over(versions.get(i + 1)))
                  : i == version - 1 || i == version;
          if (depends) {
            int writer = writers.get(i);
            edges.add(i < version ? new Edge(writer, t, false) : new Edge(t, writer, true));
          }
        }
      }
    }
    edges.removeIf(edge -> edge.from == edge.to);
    return edges;
  }

  /** Whether the access learned anything that its own transaction had not written. */
  private static boolean observes(Access access) {
    if (access.skipped()) {
      return true;
    } else if (access.read() == null) {
      return false;
    }
    Image own = access.over(Image.ABSENT);
    Row read = access.read();
    return access.own().isEmpty() || !own.cells().keySet().containsAll(read.columns().names());
  }

  private static boolean acyclic(Set<Edge> graph) {
    Set<Edge> left = new HashSet<>(graph);
    boolean shrinking = true;
    while (shrinking) {
      List<Integer> targets = left.stream().map(Edge::to).toList();
      shrinking = left.removeIf(edge -> !targets.contains(edge.from));
    }
    return left.isEmpty();
  }

  private boolean certified(Set<Edge> graph) {
    List<Integer> serial = state.serial();
    return switch (promise.get("certifier")) {
      case "acyclic" -> true;
      case "ssi" ->
          antiDependencies(graph)
              .noneMatch(in -> antiDependencies(graph).anyMatch(out -> dangerous(in, out)));
      case "timestamp-order" -> hasTimestamps(graph);
      case "commit-order" ->
          graph.stream().allMatch(edge -> serial.indexOf(edge.from) < serial.indexOf(edge.to));
      default -> throw new IllegalArgumentException(promise.get("certifier"));
    };
  }

  /** Gives each transaction of an acyclic graph the earliest timestamp that its edges allow. */
  private boolean hasTimestamps(Set<Edge> graph) {
    long[] stamps =
        programs.stream().mapToLong(each -> each.commits ? each.timestamp.from() : 0).toArray();
    for (int round = 0; round < programs.size(); round++) {
      graph.forEach(edge -> stamps[edge.to] = Math.max(stamps[edge.to], stamps[edge.from]));
    }
    return graph.stream().allMatch(edge -> stamps[edge.to] <= programs.get(edge.to).timestamp.to());
  }

  private static Stream<Edge> antiDependencies(Set<Edge> graph) {
    return graph.stream().filter(Edge::antiDependency);
  }

  private boolean dangerous(Edge in, Edge out) {
    int last = state.commits().indexOf(out.to);
    if (in.to != out.from
        || last > state.commits().indexOf(in.from)
        || last > state.commits().indexOf(in.to)) {
      return false;
    }
    Program first = programs.get(in.from);
    for (int e = 0; first.installsNothing() && e < first.events.size(); e++) {
      if (first.events.get(e).kind() == Kind.SNAPSHOT && state.seenBy(in.from, e) <= last) {
        return false;
      }
    }
    return true;
  }
}
