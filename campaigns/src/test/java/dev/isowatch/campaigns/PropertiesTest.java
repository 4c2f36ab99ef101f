package dev.isowatch.campaigns;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Verdict;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Feature;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Quick samples of the campaigns. A failure's message holds the command line that replays it. */
class PropertiesTest {
  private static final List<Protocol> PROTOCOLS = List.of(Protocol.values());
  private static final List<Fault> FAULTS = List.of(Fault.values());

  private static void passes(Campaign campaign) {
    assertNull(campaign.run(1, totals -> {}));
  }

  @ParameterizedTest
  @EnumSource
  void aCorrectDatabaseRaisesNoAlarm(Protocol protocol) {
    Soundness campaign = new Soundness(List.of(protocol), 8000, protocol.label().hashCode());
    passes(campaign);

    Totals totals = campaign.totals;
    assertEquals(8000, totals.get(Totals.Count.TRANSACTIONS));
    assertTrue(totals.get(Totals.Count.COMMITTED) > 3000, totals::toString);
    assertTrue(totals.get(Totals.Count.ABORTED) > 10, totals::toString);
    assertEquals(protocol != Protocol.OCC, totals.get(Totals.Count.WAITS) > 10, totals::toString);
    assertTrue(
        totals.get(Totals.Count.CHECKED) > 0.9 * totals.get(Totals.Count.OPERATIONS),
        totals::toString);
  }

  /** The campaign draws its setups at random; this covers the corners for every protocol. */
  @ParameterizedTest
  @EnumSource
  void norUnderAnyContractWithTheMostEagerCollection(Protocol protocol) {
    List<Setup> setups =
        new ArrayList<>(List.of(new Setup(true, null, 1, 1, 0), new Setup(true, null, 5, 1, null)));
    if (protocol.level() == IsolationLevel.SERIALIZABLE) {
      setups.add(new Setup(true, Model.SERIALIZABLE, 2, 1, null));
      setups.add(new Setup(false, Model.SERIALIZABLE, 2, 1, null));
    }
    for (int i = 0; i < setups.size(); i++) {
      Trial trial = new Trial(Scenario.of(protocol, 500), i, setups.get(i));
      assertEquals(
          Verdict.VALID, trial.run(operation -> {}).report().summary().verdict(), trial::replay);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aProtocolBreaksJustTheModelsThatItDoesNotKeep(Protocol protocol) {
    for (Model model : Model.values()) {
      boolean kept = Mix.modelsKeptBy(protocol).contains(model);
      for (boolean profile : kept ? List.of(true, false) : List.of(true)) {
        Scenario crowded =
            new Scenario(
                protocol, kept ? 300 : 3000, 8, 8, 6, true, EnumSet.allOf(Feature.class), null);
        Trial trial = new Trial(crowded, 1, new Setup(profile, model, 2, 16, null));
        assertEquals(kept, trial.run(operation -> {}).report().findings().isEmpty(), trial::replay);
      }
    }
  }

  @Test
  void findingsDoNotDependOnShardsBatchesOrTheCache() {
    Stability campaign = new Stability(PROTOCOLS, FAULTS, 15_000, 1);
    passes(campaign);

    assertTrue(campaign.totals.get(Totals.Count.VIOLATIONS) > 500, campaign.totals::toString);
  }

  @Test
  void oneInjectionOfAnyFaultCanBeDetected() {
    Detection campaign =
        new Detection(
            PROTOCOLS, FAULTS, cell -> Scenario.of(cell.protocol(), 100), Setup.PLAIN, 3, 1);
    passes(campaign);

    for (Fault fault : FAULTS) {
      assertTrue(
          campaign.total(fault, true).detected() + campaign.total(fault, false).detected() > 0,
          fault + ", seed 1");
    }
  }
}
