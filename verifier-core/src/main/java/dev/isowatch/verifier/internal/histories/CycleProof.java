package dev.isowatch.verifier.internal.histories;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.IntHashSet;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import dev.isowatch.verifier.internal.profiles.Labels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Explains a cycle, an edge a line. An order of versions that was deduced is proven first, by the
 * path that it was deduced from.
 */
final class CycleProof {
  /** Where the paths behind deduced orders are found again. */
  record Search(Graph graph, Paths paths) {}

  /** How many deduced orders one proof spells out. */
  private static final int MOST_LEMMAS = 12;

  /** How many steps are spelled out at each end of a longer path. */
  private static final int STEPS_AT_EACH_END = 50;

  private static final long MOST_LEMMA_STEPS = 1 << 18;

  private final Evidence evidence;
  private final History history;
  private final Dependencies dependencies;
  private final Level level;
  private final @Nullable Search search;
  private final Proof proof = new Proof();
  private final IntHashSet proven = new IntHashSet();
  private final Set<Hop> said = new LinkedHashSet<>();
  private final Set<Kind> reasons = EnumSet.noneOf(Kind.class);
  private int unfoundedEdge;

  /**
   * Prepares one proof.
   *
   * @param search needed only for hops that rest on an order deduced from a path
   */
  CycleProof(Evidence evidence, Level level, @Nullable Search search) {
    this.evidence = evidence;
    this.history = evidence.history();
    this.dependencies = evidence.dependencies();
    this.level = level;
    this.search = search;
  }

  /**
   * Reports a cycle, unless it rests on an order that was deduced from an anomaly already reported.
   *
   * @return whether it stands; if not, see {@link #unfoundedEdge}
   */
  boolean report(List<Hop> found) {
    List<Hop> cycle = new ArrayList<>(found);
    cycle.replaceAll(this::inAskedTerms);
    Hop earliest = Collections.min(cycle, Comparator.comparingInt(Hop::from));
    Collections.rotate(cycle, -cycle.indexOf(earliest));
    List<Hop> shown = abridged(cycle);
    if (!shown.stream().allMatch(this::proveOrder)) {
      return false;
    }
    for (Hop hop : shown) {
      say(hop);
      String row = hop.isDependency() ? row(hop.first()) : "";
      proof.edge(
          new Finding.Edge(history.name(hop.from()), history.name(hop.to()), label(hop), row));
    }
    said.addAll(cycle);
    Findings findings = evidence.findings();
    Model model = findings.weakestAsked(level);
    CycleName name = CycleName.of(evidence, level, model, cycle, said, reasons);
    if (findings.admit(level, name.anomaly())) {
      conclude(shown, model);
      long time = cycle.stream().mapToLong(hop -> history.finish(hop.from())).max().orElseThrow();
      int[] members = cycle.stream().mapToInt(Hop::from).sorted().toArray();
      findings.give(
          level,
          proof.conclude(name.mechanism(), name.anomaly(), name.phenomenon(), time),
          name.phenomenon() + Arrays.hashCode(members) + "," + members[0]);
    }
    return true;
  }

  /** After a cycle that did not stand, the edge that no path supports any more. */
  int unfoundedEdge() {
    return unfoundedEdge;
  }

  private static List<Hop> abridged(List<Hop> path) {
    int resume = path.size() - STEPS_AT_EACH_END;
    if (resume <= 2 * STEPS_AT_EACH_END) {
      return path;
    }
    List<Hop> ends = new ArrayList<>(path.subList(0, STEPS_AT_EACH_END));
    ends.add(
        Hop.inOrder(Hop.Type.PATH, path.get(STEPS_AT_EACH_END).from(), path.get(resume).from()));
    ends.addAll(path.subList(resume, path.size()));
    return ends;
  }

  /** To a user who asked only about real time, a process's order is a case of that. */
  private Hop inAskedTerms(Hop hop) {
    return hop.type() == Hop.Type.SESSION
            && Level.of(evidence.findings().weakestAsked(level)).hasRealTime()
            && history.precedesInTime(hop.from(), hop.to())
        ? Hop.inOrder(Hop.Type.REAL_TIME, hop.from(), hop.to())
        : hop;
  }

  private void conclude(List<Hop> cycle, Model model) {
    StringJoiner commits = new StringJoiner("; ", "All of them committed: ", ".");
    for (Hop hop : cycle) {
      boolean shown = !history.isAcknowledged(hop.from());
      commits.add(
          proof.cite(history.commit(hop.from()))
              + (shown ? ", whose write another transaction read" : ""));
    }
    proof.because(commits.toString());
    String why =
        switch (level) {
          case MONOTONIC_ATOMIC_VIEW ->
              "Once a transaction has seen a write of another, it must miss none of that other's";
          case READ_ATOMIC -> "A transaction must see all of another's writes or none";
          case CAUSAL -> "A transaction must see whatever those that it sees had seen";
          default -> "No serial order explains this";
        };
    proof.because(
        "So %s comes before itself. %s, and the %s model forbids such a cycle."
            .formatted(name(cycle.get(0).from()), why, model.label()));
  }

  /** Proves the order of versions that a hop rests on, if that was deduced. */
  private boolean proveOrder(Hop hop) {
    int edge = orderBehind(hop);
    if (edge == 0 || !proven.add(edge)) {
      return true;
    }
    Kind kind = dependencies.kind(edge);
    int first = dependencies.first(edge);
    int second = dependencies.second(edge);
    int witness = dependencies.witness(edge);
    reasons.add(kind);
    boolean byPath = kind == Kind.VISIBLE || kind == Kind.BEFORE_READ || kind == Kind.BEFORE_WRITE;
    boolean spelledOut = byPath && proven.size() <= MOST_LEMMAS;
    if (spelledOut) {
      List<Hop> path = abridged(pathBehind(edge)).stream().map(this::inAskedTerms).toList();
      if (path.isEmpty() && evidence.findings().isRuledOut(level)) {
        unfoundedEdge = edge;
        return false;
      }
      if (!path.stream().allMatch(this::proveOrder)) {
        return false;
      }
      path.stream().filter(step -> !said.contains(step)).forEach(this::say);
      spelledOut = !path.isEmpty();
    }
    String claim =
        "%s precedes %s in %s, because ".formatted(cite(first), cite(second), row(first));
    String omitted = byPath && !spelledOut ? " (The steps that show this are left out.)" : "";
    proof.because(claim + whyOrdered(edge, first, witness) + "." + omitted);
    return true;
  }

  private String whyOrdered(int edge, int first, int witness) {
    String earlier = name(history.transaction(first));
    String later = name(history.transaction(witness));
    return switch (dependencies.kind(edge)) {
      case READ_THEN_WRITTEN -> cite(witness) + " had read the first before that";
      case VISIBLE ->
          "%s sees %s, yet %s returned the second".formatted(later, earlier, cite(witness));
      case BEFORE_READ ->
          "%s comes before %s, yet %s returned the second".formatted(earlier, later, cite(witness));
      case BEFORE_WRITE ->
          level.hasSnapshots()
              ? ("%s took its snapshot before %s committed, and of two writers of a key one must"
                      + " commit before the other takes its snapshot")
                  .formatted(earlier, later)
              : earlier + " comes before " + later;
      default -> whyMet(edge, witness);
    };
  }

  private String whyMet(int edge, int witness) {
    boolean session = dependencies.kind(edge) == Kind.MET_IN_SESSION;
    int earlier = dependencies.earlierWitness(edge);
    boolean promised = dependencies.follows(edge, Level.READ_COMMITTED);
    if (!promised) {
      Hop.Type type = session ? Hop.Type.SESSION : Hop.Type.REAL_TIME;
      said.add(
          inAskedTerms(
              Hop.inOrder(type, history.transaction(earlier), history.transaction(witness))));
    }
    String promise = session ? "sequential" : "linearizable";
    String first = name(history.transaction(earlier));
    String second = name(history.transaction(witness));
    return (history.isRead(earlier) ? cite(earlier) + " returned the first, and " : "")
        + (history.isRead(witness) ? cite(witness) + " returned the second, and " : "")
        + (session
            ? "one process ran " + first + " before " + second
            : first + " had ended before " + second + " began")
        + (promised ? ", and keys are taken to be " + promise : "");
  }

  /** The deduced order of versions that a hop rests on, or 0. */
  private int orderBehind(Hop hop) {
    if (hop.edge() == 0) {
      return 0;
    }
    Kind kind = dependencies.kind(hop.edge());
    return kind.isAnti() ? dependencies.witness(hop.edge()) : kind.isDeduced() ? hop.edge() : 0;
  }

  private List<Hop> pathBehind(int edge) {
    int from = history.transaction(dependencies.first(edge));
    int witness = dependencies.witness(edge);
    if (dependencies.kind(edge) == Kind.VISIBLE) {
      return new Visibility(evidence).chain(from, witness);
    }
    Graph graph = requireNonNull(search).graph();
    int to = history.transaction(witness);
    return dependencies.kind(edge) == Kind.BEFORE_READ
        ? search.paths().before(edge, graph.commit(from), graph.snapshot(to), MOST_LEMMA_STEPS)
        : search.paths().before(edge, graph.snapshot(from), graph.commit(to), MOST_LEMMA_STEPS);
  }

  private void say(Hop hop) {
    said.add(hop);
    String claim =
        "%s comes before %s (%s), because ".formatted(name(hop.from()), name(hop.to()), label(hop));
    String why =
        switch (hop.type()) {
          case WW -> whyWrittenBefore(hop);
          case WR -> cite(hop.second()) + " shows " + cite(hop.first());
          case RW -> whyMissed(hop);
          case SESSION, REAL_TIME -> whyEarlier(hop);
          case PATH -> "further steps of these kinds, too many to list, lead from one to the other";
        };
    proof.because(claim + why + ".");
  }

  private String whyEarlier(Hop hop) {
    proof.cite(history.commit(hop.from()));
    proof.cite(history.commit(hop.to()));
    if (hop.type() == Hop.Type.SESSION) {
      return "one process ran them in this order";
    }
    boolean session = history.precedesInSession(hop.from(), hop.to());
    return "%s had ended before %s began%s"
        .formatted(name(hop.from()), name(hop.to()), session ? ", in the same process" : "");
  }

  private String whyWrittenBefore(Hop hop) {
    String first = cite(hop.first());
    String second = cite(hop.second());
    int witness = dependencies.witness(hop.edge());
    return switch (dependencies.kind(hop.edge())) {
      case LISTED -> "%s shows %s before %s".formatted(cite(witness), first, second);
      case UNLISTED -> "%s shows %s, and not yet %s".formatted(cite(witness), first, second);
      default -> first + " precedes " + second + ", as shown above";
    };
  }

  private String whyMissed(Hop hop) {
    String read = cite(hop.first());
    String write = cite(hop.second());
    if (history.isList(history.key(hop.first()))) {
      return read + " does not show " + write;
    }
    return evidence.versions().source(hop.first()) == 0
        ? read + " returned the register's first state, which precedes " + write
        : read + " returned a version that precedes " + write + ", as shown above";
  }

  private static String label(Hop hop) {
    return hop.type() == Hop.Type.REAL_TIME ? "realtime" : Labels.of(hop.type());
  }

  private String name(int transaction) {
    return proof.transaction(history.commit(transaction));
  }

  private String row(int access) {
    return proof.row(Accesses.TABLE, history.keyText(history.key(access)));
  }

  private String cite(int access) {
    Operation op = history.operation(access);
    String key = history.keyText(history.key(access));
    proof.row(Accesses.TABLE, key);
    proof.show(op, Accesses.TABLE, key);
    return proof.cite(op);
  }
}
