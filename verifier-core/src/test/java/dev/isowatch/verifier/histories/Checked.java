package dev.isowatch.verifier.histories;

import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.HistoryVerifier.KeyOrder;
import dev.isowatch.verifier.HistoryVerifier.Options;
import dev.isowatch.verifier.HistoryVerifier.Result;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** What the verifier said of a history. */
record Checked(Result result, List<Finding> findings) {
  static Checked of(List<TimedTransaction> history, Set<Model> models, KeyOrder... keyOrders) {
    List<Finding> findings = new ArrayList<>();
    Options options = new Options(models, Set.of(keyOrders), Options.of(models).spillDirectory());
    try (HistoryVerifier verifier = HistoryVerifier.open(options, findings::add)) {
      history.forEach(verifier::accept);
      return new Checked(verifier.finish(), findings);
    }
  }

  /** Each finding's anomaly and phenomenon. */
  List<String> names() {
    return findings.stream()
        .map(each -> (each.anomaly() + " " + each.phenomenon()).strip())
        .toList();
  }
}
