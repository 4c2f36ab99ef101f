package dev.isowatch.tracer.programs;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.tracer.Checks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/**
 * What {@code isowatch check} says of a trace.
 *
 * @param anomalies the first explanation of each anomaly, by its name
 * @param causes how many operations went unchecked for each reason
 */
record Verdict(
    Map<String, String> anomalies, long operations, long unchecked, Map<String, Long> causes) {
  static final Verdict NONE = new Verdict(Map.of(), 0, 0, Map.of());

  static Verdict of(Path trace, String arguments) throws IOException {
    JsonNode report = Checks.json(arguments, trace);
    Map<String, String> anomalies = new TreeMap<>();
    for (JsonNode finding : report.path("violations")) {
      anomalies.putIfAbsent(finding.get("anomaly").asText(), finding.get("explanation").asText());
    }
    Map<String, Long> causes = new TreeMap<>();
    for (JsonNode cause : report.path("unchecked")) {
      causes.merge(cause.get("reason").asText(), cause.get("operations").asLong(), Long::sum);
    }
    return new Verdict(
        anomalies,
        report.get("operations").asLong(),
        report.get("uncheckedOperations").asLong(),
        causes);
  }
}
