package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.LongHashSet;
import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.encoding.Hashing;
import dev.isowatch.verifier.internal.explanations.Proof;
import dev.isowatch.verifier.internal.explanations.Wording;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** Gives out each finding once, if it breaks a model that was asked for, and keeps the counts. */
final class Findings {
  /**
   * How many findings of one name are given out. The limit is by name, so that none hides another.
   */
  static final int MOST_OF_A_NAME = 20_000;

  final Tally tally = new Tally();

  private final History history;
  private final Set<Model> models;
  private final BiConsumer<Finding, Set<Model>> out;

  /** The hashes of the ids and subjects given. */
  private final LongHashSet given = new LongHashSet();

  private final Set<String> phenomena = new HashSet<>();
  private final Map<String, Integer> counts = new HashMap<>();
  private int wanted;
  private int broken;

  Findings(History history, Set<Model> models, BiConsumer<Finding, Set<Model>> out) {
    this.history = history;
    this.models = EnumSet.copyOf(models);
    this.out = out;
    models.forEach(model -> wanted |= Level.of(model).implied());
  }

  /** Whether a violation of this level breaks a model that was asked for. */
  boolean wants(Level level) {
    return (wanted & level.bit()) != 0;
  }

  boolean isRuledOut(Level level) {
    return (broken & level.implied()) != 0;
  }

  /** The weakest model that was asked for and that a violation of this level breaks. */
  Model weakestAsked(Level level) {
    return models.stream()
        .filter(model -> Level.of(model).implies(level))
        .min(Comparator.comparing(Level::of))
        .orElse(level.model);
  }

  /** Notes that more violations may exist than were given out. */
  void cutShort() {
    tally.lost = 1;
  }

  /** Whether the proof of a violation of a level is wanted for {@link #give}. */
  boolean admit(Level level, String anomaly) {
    if (!wants(level)) {
      return false;
    }
    if (isRuledOut(level) && counts.getOrDefault(anomaly, 0) >= MOST_OF_A_NAME) {
      cutShort();
      return false;
    }
    return true;
  }

  /**
   * Gives out a finding, unless one with its id or its subject was given. The first to rule a level
   * out is given in any case.
   *
   * @param subject the same for two proofs of one anomaly
   */
  void give(Level level, Finding finding, String subject) {
    boolean idTaken = given.contains(hash(finding.id()));
    if (isRuledOut(level) && (idTaken || given.contains(hash(subject)))) {
      return;
    }
    broken |= level.bit();
    given.add(hash(subject));
    given.add(hash(finding.id()));
    phenomena.add(finding.phenomenon());
    counts.merge(finding.anomaly(), 1, Integer::sum);
    tally.violations++;
    String id =
        idTaken ? HexFormat.of().toHexDigits(Hashing.of(finding.id(), level.name())) : finding.id();
    out.accept(inProgramOrder(id, finding), level.brokenModels());
  }

  boolean hasGiven(String phenomenon) {
    return phenomena.contains(phenomenon);
  }

  private static long hash(String text) {
    return Hashing.of(text, "");
  }

  /** A transaction's operations share their times, so only their ids put them in order. */
  private static Finding inProgramOrder(String id, Finding finding) {
    Comparator<Finding.Cited> order =
        Comparator.comparingLong(Finding.Cited::start)
            .thenComparing(Finding.Cited::transaction)
            .thenComparingInt(cited -> cited.id().length())
            .thenComparing(Finding.Cited::id);
    return new Finding(
        id,
        finding.mechanism(),
        finding.anomaly(),
        finding.phenomenon(),
        finding.transactions(),
        finding.tables(),
        finding.evidence().stream().sorted(order).toList(),
        finding.reasons(),
        finding.cycle(),
        finding.time(),
        finding.versions());
  }

  /** Reports what these accesses of one key prove by themselves. An access of 0 is left out. */
  void report(Level level, KeyAnomaly anomaly, String detail, int... accesses) {
    if (!admit(level, anomaly.label)) {
      return;
    }
    Proof proof = new Proof();
    long time = Long.MIN_VALUE;
    int previous = 0;
    for (int access : accesses) {
      if (access == 0) {
        continue;
      }
      boolean follows =
          previous != 0
              && previous < access
              && history.transaction(previous) == history.transaction(access);
      previous = access;
      Operation op = history.operation(access);
      String key = history.keyText(history.key(access));
      proof.row(Accesses.TABLE, key);
      proof.because(
          (follows ? "Later, " : "")
              + proof.cite(op)
              + " "
              + (history.isRead(access)
                  ? Wording.saw(op, Accesses.TABLE, key)
                  : Wording.wrote(op, Accesses.TABLE, key))
              + ".");
      time = Math.max(time, op.finish());
    }
    proof.because(detail.isEmpty() ? anomaly.conclusion : detail + " " + anomaly.conclusion);
    Finding finding = proof.conclude(anomaly.mechanism, anomaly.label, anomaly.phenomenon, time);
    give(level, finding, finding.id());
  }
}
