package dev.isowatch.probe.coo;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** A cycle of pairs, which is an anomaly. It ends with the pair that closes it. */
public record Cycle(List<Pair> pairs) {
  public Cycle {
    List<Pair> turned = new ArrayList<>(pairs);
    Pair last =
        Collections.max(
            turned, Comparator.comparingInt(Pair::completeAt).thenComparing(Pair::kind));
    Collections.rotate(turned, turned.size() - 1 - turned.indexOf(last));
    pairs = List.copyOf(turned);
  }

  /** RAT with a WR pair; otherwise WAT with a WW pair; otherwise IAT. */
  public String type() {
    return has(Pair.Kind.WR) ? "RAT" : has(Pair.Kind.WW) ? "WAT" : "IAT";
  }

  /** SDA for two transactions on one object, DDA for two on two, and MDA for more. */
  public String size() {
    return pairs.size() > 2 ? "MDA" : objects() == 1 ? "SDA" : "DDA";
  }

  /** Its entry among the 33, if it has one. */
  public Optional<Anomaly> anomaly() {
    return Catalogue.find(this);
  }

  boolean has(Pair.Kind kind) {
    return pairs.stream().anyMatch(pair -> pair.kind() == kind);
  }

  int objects() {
    return (int) pairs.stream().map(Pair::object).distinct().count();
  }

  int closesAt() {
    return pairs.get(pairs.size() - 1).completeAt();
  }

  @Override
  public String toString() {
    return pairs.stream().map(Pair::toString).collect(Collectors.joining(" - "));
  }
}
