package dev.isowatch.cli.programs;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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

  private static final ObjectMapper JSON = new ObjectMapper();

  static Verdict of(Path trace, String arguments) throws IOException {
    List<String> words = new ArrayList<>(List.of("check", trace.toString(), "--format", "json"));
    words.addAll(List.of(arguments.split(" +", -1)));
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    Main.run(new PrintWriter(out), new PrintWriter(err), words.toArray(String[]::new));
    JsonNode report = JSON.readTree(out.toString());
    if (!report.has("verdict")) {
      throw new IOException("check failed: " + err.toString().strip());
    }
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
