package dev.isowatch.campaigns;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.workload.simulation.scenario.Fault;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a finished campaign prints. */
public record CampaignReport(
    String name, long seed, Campaign campaign, Campaign.@Nullable Failure failure, double seconds) {
  private static final int VERSION = 1;
  private static final String TABLE_ROW = "%-26s %-24s %s%n";

  public void writeText(PrintWriter out) {
    if (campaign instanceof Detection detection) {
      out.printf(TABLE_ROW, "fault", "unique values", "repeated values");
      for (Fault fault :
          detection.scores().keySet().stream().map(Detection.Cell::fault).distinct().toList()) {
        out.printf(
            TABLE_ROW,
            fault.label(),
            share(detection.total(fault, true)),
            share(detection.total(fault, false)));
      }
      out.println();
    }
    out.printf(
        Locale.ROOT,
        "Campaign %s, seed %d: %s in %.1f s%n%s%n",
        name,
        seed,
        failure == null ? "finished" : "FAILED",
        seconds,
        campaign.totals);
    if (failure != null) {
      out.println(failure.what());
      failure.replay().forEach(line -> out.println("  " + line));
    }
  }

  public void writeJson(PrintWriter out) throws IOException {
    try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
      json.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET).useDefaultPrettyPrinter();
      json.writeStartObject();
      json.writeStringField("campaign", name);
      json.writeNumberField("reportVersion", VERSION);
      json.writeNumberField("seed", seed);
      json.writeNumberField("seconds", seconds);
      for (Totals.Count count : Totals.Count.values()) {
        json.writeNumberField(count.field, campaign.totals.get(count));
      }
      if (failure != null) {
        json.writeStringField("failure", failure.what());
        json.writeFieldName("replay");
        json.writeArray(failure.replay().toArray(new String[0]), 0, failure.replay().size());
      }
      if (campaign instanceof Detection detection) {
        writeScores(detection, json);
      }
      json.writeEndObject();
      json.writeRaw('\n');
    }
  }

  private static void writeScores(Detection detection, JsonGenerator json) throws IOException {
    json.writeArrayFieldStart("detection");
    for (Map.Entry<Detection.Cell, Detection.Score> entry : detection.scores().entrySet()) {
      json.writeStartObject();
      json.writeStringField("fault", entry.getKey().fault().label());
      json.writeStringField("protocol", entry.getKey().protocol().label());
      json.writeStringField("values", entry.getKey().uniqueValues() ? "unique" : "repeated");
      json.writeNumberField("runs", entry.getValue().runs());
      json.writeNumberField("detected", entry.getValue().detected());
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private static String share(Detection.Score score) {
    return score.runs() == 0
        ? "never struck"
        : String.format(
            Locale.ROOT, "%5.1f%% of %,d", 100.0 * score.detected() / score.runs(), score.runs());
  }
}
