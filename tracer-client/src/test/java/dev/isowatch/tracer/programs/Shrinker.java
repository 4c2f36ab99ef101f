package dev.isowatch.tracer.programs;

import dev.isowatch.tracer.programs.Outcome.Fault;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Drops steps and lines of the setup from a failing script for as long as its fault stays. */
final class Shrinker {
  interface Trial {
    Outcome run(Script script) throws InterruptedException;
  }

  private final Trial trial;
  private final Fault fault;

  Shrinker(Trial trial, Fault fault) {
    this.trial = trial;
    this.fault = fault;
  }

  Script shrink(Script script) throws InterruptedException {
    Script shorter = script.withSteps(fewest(script.steps(), script::withSteps));
    List<String> setup = fewest(shorter.setup(), shorter::withSetup);
    return shorter.withSetup(setup);
  }

  /** Works from the end, since a line depends on earlier ones only. */
  private <T> List<T> fewest(List<T> all, Function<List<T>, Script> scriptOf)
      throws InterruptedException {
    List<T> kept = all;
    for (int size = Math.max(1, all.size() / 4); size > 0; size /= 2) {
      for (int end = kept.size(); end > 0; end -= size) {
        List<T> fewer = new ArrayList<>(kept);
        fewer.subList(Math.max(0, end - size), end).clear();
        if (!fewer.isEmpty()
            && trial.run(scriptOf.apply(fewer)).faults().stream().anyMatch(fault::isLike)) {
          kept = fewer;
        }
      }
    }
    return kept;
  }
}
