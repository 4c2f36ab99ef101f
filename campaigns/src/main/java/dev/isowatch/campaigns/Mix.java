package dev.isowatch.campaigns;

import dev.isowatch.verifier.Model;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Draws the varied scenarios and setups of a campaign. Not thread-safe. */
public final class Mix {
  private static final int SHORTEST = 8;

  /** Longer runs mostly get the cheaper setups, which keeps a long campaign affordable. */
  private static final int SHORT = 1000;

  private final SplittableRandom random;

  public Mix(long seed) {
    random = new SplittableRandom(seed);
  }

  public long seed() {
    return random.nextLong(1_000_000_000_000L);
  }

  <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** A correct database. Lengths up to {@code longest} are spread evenly over their magnitudes. */
  public Scenario scenario(Protocol protocol, long longest, long left) {
    long transactions = Math.min(left, between(Math.min(SHORTEST, longest), longest));
    int inFour = 1 + random.nextInt(4);
    Set<Feature> features = EnumSet.noneOf(Feature.class);
    for (Feature feature : Feature.values()) {
      if (random.nextInt(4) < inFour) {
        features.add(feature);
      }
    }
    boolean costly = transactions <= SHORT || random.nextInt(50) == 0;
    return new Scenario(
        protocol,
        transactions,
        (int) between(2, costly ? 24 : 8),
        (int) between(costly ? 1 : 3, costly ? 64 : 24),
        (int) between(costly ? 1 : 2, costly ? 10 : 3),
        random.nextBoolean(),
        features,
        null);
  }

  /** A setup under which a correct run of the scenario must raise no alarm. */
  public Setup setup(Scenario scenario) {
    int contract = random.nextInt(4);
    Model model = any(modelsKeptBy(scenario.protocol()));
    boolean costly = scenario.transactions() <= SHORT || random.nextInt(50) == 0;
    boolean tinyCache = scenario.transactions() <= SHORT && random.nextInt(4) == 0;
    return new Setup(
        contract != 0,
        contract <= 1 ? model : null,
        (int) between(1, costly ? 8 : 3),
        costly ? (random.nextBoolean() ? 1 : (int) between(2, 1024)) : (int) between(32, 512),
        tinyCache ? random.nextInt(3) : null);
  }

  /** The models that a correct run of a protocol keeps. */
  static List<Model> modelsKeptBy(Protocol protocol) {
    Model strongest =
        switch (protocol) {
          case LOCKING_READ_UNCOMMITTED -> Model.READ_UNCOMMITTED;
          // A locking read sees the latest row, and a later plain one the older snapshot.
          case TRANSACTION_SNAPSHOT -> Model.READ_COMMITTED;
          case LOCKING_READ_COMMITTED, STATEMENT_SNAPSHOT -> Model.MONOTONIC_ATOMIC_VIEW;
          case LOCKING_REPEATABLE_READ -> Model.REPEATABLE_READ;
          case SNAPSHOT_ISOLATION, PERCOLATOR -> Model.STRONG_SNAPSHOT_ISOLATION;
          case LOCKING_SERIALIZABLE, WOUND_WAIT, SSI, TIMESTAMP_ORDERING, OCC ->
              Model.STRICT_SERIALIZABLE;
        };
    return Stream.of(Model.values()).filter(strongest::implies).toList();
  }

  /** From {@code least} to {@code most}, with a uniform logarithm. */
  long between(long least, long most) {
    double factor = StrictMath.pow((most + 1.0) / least, random.nextDouble());
    return Math.min(most, (long) (least * factor));
  }
}
