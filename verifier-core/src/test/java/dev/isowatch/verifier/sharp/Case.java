package dev.isowatch.verifier.sharp;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Schedule;
import dev.isowatch.verifier.Setup;
import java.util.ArrayList;
import java.util.List;

/** A history and the promise that it is held to, with the answers of the search and the engine. */
record Case(String profile, IsolationLevel level, List<Operation> history) {

  boolean explainable() {
    Promise promise = Promise.parse(profile);
    return Listings.anyOf(history, listed -> Search.explains(promise, listed));
  }

  List<Finding> findings() {
    // An empty last transaction shows that the recording was not cut, even if a client crashed.
    long end = history.stream().mapToLong(Operation::finish).max().orElse(0) + 1;
    List<Operation> trace = new ArrayList<>(history);
    trace.add(Operation.builder("end", "end", "end", OperationType.COMMIT, end, end).build());
    return Setup.findings(Contract.of(Profile.parse(profile), level, null), trace);
  }

  boolean falseAlarm() {
    return !findings().isEmpty() && explainable();
  }

  boolean missed() {
    return findings().isEmpty() && !explainable();
  }

  Case with(List<Operation> other) {
    return new Case(profile, level, other);
  }

  @Override
  public String toString() {
    return String.join("; ", profile.strip().lines().toList()) + "\n" + Schedule.print(history);
  }
}
