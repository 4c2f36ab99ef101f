package dev.isowatch.cli.simulate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.isowatch.campaigns.Campaign;
import dev.isowatch.campaigns.Mix;
import dev.isowatch.campaigns.Soundness;
import dev.isowatch.campaigns.Trial;
import dev.isowatch.cli.Main;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplayTest {
  @Test
  void aFailureStopsTheCampaignAndItsCommandLineReplaysIt() {
    Soundness judge = new Soundness(List.of(Protocol.values()), 1, 1);
    Mix mix = new Mix(1);
    Campaign faulty =
        new Campaign() {
          @Override
          public Trial next() {
            Scenario scenario =
                mix.scenario(Protocol.SSI, 200, 200).with(new Injection(Fault.DIRTY_READ, 0.25, 9));
            return new Trial(scenario, mix.seed(), mix.setup(scenario));
          }

          @Override
          public Failure judge(Trial trial) {
            return judge.judge(trial);
          }
        };

    String replay = faulty.run(2, totals -> {}).replay().get(0);

    StringWriter said = new StringWriter();
    String[] args = replay.substring("isowatch ".length()).split(" ", -1);
    assertEquals(1, Main.run(new PrintWriter(said), new PrintWriter(said), args), said::toString);
    assertTrue(said.toString().contains("replay: " + replay), said::toString);
  }
}
