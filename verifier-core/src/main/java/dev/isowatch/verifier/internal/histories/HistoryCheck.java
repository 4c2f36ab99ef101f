package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import dev.isowatch.verifier.HistoryVerifier.Options;
import dev.isowatch.verifier.HistoryVerifier.Result;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Checks one history. It stores the transactions as they come, checks each key by itself, and then
 * looks for cycles, a level at a time.
 *
 * <p>Most histories are valid, so the strongest levels that were asked for are tried first, and
 * without a cycle there all is done. Otherwise the levels are taken from weak to strong. Each
 * reports and breaks its cycles, so an anomaly is reported once, at the weakest level that forbids
 * it, and the next level goes on with the rest.
 */
public final class HistoryCheck implements AutoCloseable {
  /** A fixed point is given up after this many passes, or as many as take {@link #PASS_EDGES}. */
  private static final int FEWEST_PASSES = 12;

  private static final long PASS_EDGES = 1L << 26;

  private final Options options;
  private final Spill spill;
  private final History history;
  private final Versions versions;
  private final Dependencies dependencies;
  private final Findings findings;
  private final Evidence evidence;

  /** The levels asked for that no other one implies. */
  private final Set<Level> strongest = EnumSet.noneOf(Level.class);

  private boolean accepting = true;
  private boolean atomicReadsRequired;
  private long versionCount;
  private long unordered = Long.MAX_VALUE;

  public HistoryCheck(Options options, BiConsumer<Finding, Set<Model>> out) {
    this.options = options;
    List<Level> asked = options.models().stream().map(Level::of).toList();
    asked.stream()
        .filter(level -> asked.stream().noneMatch(other -> other != level && other.implies(level)))
        .forEach(strongest::add);
    boolean sessionsAsked =
        options.keyOrders().contains(KeyOrder.SEQUENTIAL)
            || asked.stream().anyMatch(level -> level.hasSessions() && !level.hasRealTime());
    spill = new Spill(options.spillDirectory());
    history = new History(spill, sessionsAsked);
    versions = new Versions(history);
    dependencies = new Dependencies(history, versions);
    findings = new Findings(history, options.models(), out);
    evidence = new Evidence(history, versions, dependencies, findings);
  }

  public void accept(TimedTransaction transaction) {
    requireAccepting();
    history.add(transaction);
  }

  public Result finish() {
    requireAccepting();
    accepting = false;
    history.seal();
    checkKeys();
    if (!strongest.stream().allMatch(this::passes)) {
      Arrays.stream(Level.values()).filter(findings::wants).forEach(level -> settle(level, true));
      HiddenCycles.report(evidence);
    }
    Tally tally = findings.tally;
    tally.transactions = history.size();
    tally.operations = (long) history.accessCount() + history.size();
    tally.judged = tally.reads - tally.unchecked;
    tally.deduced = dependencies.graphEdges();
    tally.uncertain = unordered;
    Set<Model> ruledOut = EnumSet.allOf(Model.class);
    ruledOut.removeIf(model -> !findings.isRuledOut(Level.of(model)));
    return new Result(
        tally.toSummary(), Collections.unmodifiableSet(ruledOut), versionCount, unordered);
  }

  private void requireAccepting() {
    if (!accepting) {
      throw new IllegalStateException("the history is already finished or closed");
    }
  }

  private void checkKeys() {
    boolean writesFollowReads = options.keyOrders().contains(KeyOrder.WRITES_FOLLOW_READS);
    for (int key = 0; key < history.keyCount(); key++) {
      if (!history.isList(key)) {
        new RegisterCheck(evidence, key, writesFollowReads).check();
      } else if (!history.isRegister(key)) {
        new ListCheck(evidence, key).check();
      } else {
        throw new IllegalArgumentException(
            "the key " + history.keyText(key) + " is used both as a list and as a register");
      }
    }
    if (options.keyOrders().contains(KeyOrder.SEQUENTIAL)) {
      new KeyOrders(evidence, Kind.MET_IN_SESSION, Level.READ_UNCOMMITTED, true).deduce();
    }
    if (options.keyOrders().contains(KeyOrder.LINEARIZABLE)) {
      new KeyOrders(evidence, Kind.MET_IN_TIME, Level.READ_UNCOMMITTED, true).deduce();
    }
  }

  /** Whether a level with rw edges, and so every weaker one, has no violation. */
  private boolean passes(Level level) {
    if (history.hasRegisters()) {
      requireAtomicReads(); // Unlike the deduction, it reaches back any distance.
    }
    return level.hasAntiDependencies() && !findings.isRuledOut(level) && settle(level, false);
  }

  private void requireAtomicReads() {
    if (!atomicReadsRequired && findings.wants(Level.MONOTONIC_ATOMIC_VIEW)) {
      atomicReadsRequired = true;
      new Visibility(evidence).requireAtomicReads();
    }
  }

  /**
   * Deduces what a level allows, up to a fixed point.
   *
   * @param report whether to report and break cycles, or to stop at the first
   * @return false if it stopped
   */
  private boolean settle(Level level, boolean report) {
    if (level == Level.MONOTONIC_ATOMIC_VIEW) {
      requireAtomicReads();
    }
    orderByMeetings(level, false);
    boolean readsMet = false;
    long passEdges = 0;
    for (int pass = 0; ; pass++) {
      try (Graph graph = new Graph(evidence, level)) {
        if (!graph.sort()) {
          if (!report) {
            return false;
          }
          Cycles.reportAndBreak(evidence, graph);
        }
        int known = dependencies.graphEdges();
        passEdges += graph.slots();
        if (deduces(level, pass) && canAfford(level, pass, passEdges)) {
          Deduction.pass(evidence, graph);
        }
        // Last, since a stale read makes a plainer proof by its rw edge than by this order.
        if (dependencies.graphEdges() == known && !readsMet) {
          readsMet = true;
          orderByMeetings(level, true);
        }
        if (dependencies.graphEdges() == known) {
          if (strongest.contains(level)) {
            countVersions(graph);
          }
          return true;
        }
      }
    }
  }

  /** Once a level is ruled out, further passes can only add to its findings. */
  private boolean canAfford(Level level, int pass, long passEdges) {
    return findings.isRuledOut(level)
        ? pass < FEWEST_PASSES / 4 || passEdges < PASS_EDGES / 64
        : pass < FEWEST_PASSES || passEdges < PASS_EDGES;
  }

  /** In a serial order, appends that nobody read can take any order that the rest leaves. */
  private boolean deduces(Level level, int pass) {
    return level == Level.CAUSAL
        ? pass == 0
        : level.hasSnapshots() || (level.hasAntiDependencies() && history.hasRegisters());
  }

  private void orderByMeetings(Level level, boolean withReads) {
    if (history.hasRegisters() && level.hasSessions()) {
      Kind kind = level.hasRealTime() ? Kind.MET_IN_TIME : Kind.MET_IN_SESSION;
      Level weakest = level.hasRealTime() ? Level.STRONG_SNAPSHOT : Level.SESSION_SNAPSHOT;
      new KeyOrders(evidence, kind, weakest, withReads).deduce();
    }
  }

  /** Counts the versions, and the open ones outside the longest known chain of their key. */
  private void countVersions(Graph graph) {
    versionCount = 0;
    long outside = 0;
    try (Ints depths = history.column();
        Ints deepestOfKey = history.column()) {
      for (int position = 0; position < graph.nodes(); position++) {
        int node = graph.nodeAt(position);
        int each = graph.transaction(node);
        if (each < 0 || node != graph.commit(each) || !history.isCommitted(each)) {
          continue;
        }
        for (int access = history.firstAccess(each); access < history.endAccess(each); access++) {
          versionCount += versions.isLast(access) ? 1 : 0;
          if (versions.isOpen(access)) {
            int depth = 1 + deepestBefore(access, depths, graph.level);
            depths.set(access, depth);
            if (depth > deepestOfKey.get(history.key(access))) {
              deepestOfKey.set(history.key(access), depth);
            } else {
              outside++;
            }
          }
        }
      }
    }
    unordered = Math.min(unordered, outside);
  }

  private int deepestBefore(int version, Ints depths, Level level) {
    int deepest = 0;
    for (int edge = dependencies.firstOrder(version);
        edge != 0;
        edge = dependencies.nextOrder(edge)) {
      if (dependencies.follows(edge, level)) {
        deepest = Math.max(deepest, depths.get(dependencies.first(edge)));
      }
    }
    return deepest;
  }

  @Override
  public void close() {
    accepting = false;
    spill.close();
  }
}
