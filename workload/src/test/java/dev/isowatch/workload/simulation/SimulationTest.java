package dev.isowatch.workload.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.workload.simulation.scenario.Fault;
import dev.isowatch.workload.simulation.scenario.Injection;
import dev.isowatch.workload.simulation.scenario.Protocol;
import dev.isowatch.workload.simulation.scenario.Scenario;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SimulationTest {
  private static List<Operation> trace(Scenario scenario, long seed) {
    List<Operation> trace = new ArrayList<>();
    Simulation.run(scenario, seed, trace::add);
    return trace;
  }

  @Test
  void aSeedFixesTheTrace() {
    for (Protocol protocol : Protocol.values()) {
      Scenario scenario = Scenario.of(protocol, 200);
      assertEquals(trace(scenario, 1), trace(scenario, 1), protocol.label());
      assertNotEquals(trace(scenario, 1), trace(scenario, 2), protocol.label());
    }
  }

  @Test
  void tracesAreInStartOrderAndOnlyCrashedClientsLeaveNoEnd() {
    for (Protocol protocol : Protocol.values()) {
      Scenario scenario = Scenario.of(protocol, 2000);
      List<Operation> trace = new ArrayList<>();
      Outcome outcome = Simulation.run(scenario, 3, trace::add);
      Map<String, Integer> open = new HashMap<>();
      Set<OperationType> types = EnumSet.noneOf(OperationType.class);
      long now = 0;
      for (Operation operation : trace) {
        assertTrue(
            now <= operation.start() && operation.start() <= operation.finish(),
            operation::toString);
        now = operation.start();
        types.add(operation.type());
        open.compute(operation.transaction(), (name, index) -> index == null ? 0 : index + 1);
        if (operation.type().isEnd()) {
          open.remove(operation.transaction());
        }
      }
      assertEquals(EnumSet.range(OperationType.START, OperationType.RELEASE_SAVEPOINT), types);
      assertEquals(trace.size(), outcome.operations());
      assertFalse(open.isEmpty());
      assertEquals(open, outcome.unfinished());
      assertTrue(Simulation.crashes(scenario, 3).entrySet().containsAll(open.entrySet()));
    }
  }

  @Test
  void everyFaultStrikesWhereItAppliesAndKeepsToItsLimit() {
    for (Fault fault : Fault.values()) {
      for (Protocol protocol : Protocol.values()) {
        Scenario scenario = Scenario.of(protocol, 1000);
        Injection twice = new Injection(fault, 1, 2);
        if (fault.appliesTo(protocol)) {
          assertEquals(
              2,
              Simulation.run(scenario.with(twice), 4, operation -> {}).injections(),
              fault + " " + protocol);
        } else {
          assertThrows(IllegalArgumentException.class, () -> scenario.with(twice));
        }
      }
    }
  }
}
