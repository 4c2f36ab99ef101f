package dev.isowatch.reports;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.console.Failures;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;

/** Writes a report as one JSON document. Scripts rely on these names: add, but never change. */
public final class JsonReport {
  private static final int VERSION = 1;

  private JsonReport() {}

  public static void write(Report report, PrintWriter out) {
    try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
      write(
          report, json.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET).useDefaultPrettyPrinter());
      json.writeRaw('\n');
    } catch (IOException e) {
      throw Failures.cannot("write the report", e);
    }
  }

  public static void write(Report report, JsonGenerator json) throws IOException {
    Summary summary = report.summary();
    json.writeStartObject();
    json.writeStringField("verdict", report.verdict().name().toLowerCase(Locale.ROOT));
    if (report.verdict() == Verdict.INCONCLUSIVE) {
      json.writeStringField("inconclusiveBecause", report.whyInconclusive());
    }
    json.writeNumberField("reportVersion", VERSION);
    json.writeStringField("contract", report.contract());
    json.writeNumberField("minChecked", report.minChecked());
    FindingJson.writeCoverage(json, summary);
    FindingJson.texts(json, "warnings", report.warnings());
    if (report.run() != null) {
      run(json, report.run());
    }
    json.writeNumberField("violationCount", summary.violations());
    json.writeNumberField("mutedCount", report.muted());
    json.writeNumberField("violationCap", Report.CAP);
    json.writeBooleanField("truncated", report.truncated());
    PatternJson.writeFields(json, report.patterns(), report.findings());
    json.writeArrayFieldStart("violations");
    for (Finding finding : report.findings()) {
      FindingJson.write(json, finding);
    }
    json.writeEndArray();
    json.writeEndObject();
  }

  private static void run(JsonGenerator json, RunFigures run) throws IOException {
    json.writeObjectFieldStart("run");
    json.writeStringField("database", run.database());
    json.writeStringField("workload", run.workload());
    json.writeStringField("level", run.level().label());
    json.writeNumberField("threads", run.threads());
    json.writeNumberField("seed", run.seed());
    json.writeNumberField("seconds", run.time().toMillis() / 1000.0);
    json.writeNumberField("committed", run.committed());
    json.writeNumberField("aborted", run.aborted());
    json.writeObjectFieldStart("aborts");
    for (var abort : run.aborts().entrySet()) {
      json.writeNumberField(abort.getKey(), abort.getValue());
    }
    json.writeEndObject();
    json.writeNumberField("followedStatements", run.tracing().followed());
    json.writeNumberField("unfollowedStatements", run.tracing().unfollowed());
    json.writeArrayFieldStart("unfollowed");
    for (var each : run.tracing().unfollowedStatements()) {
      json.writeStartObject();
      json.writeStringField("sql", each.statement());
      json.writeStringField("reason", each.reason());
      json.writeNumberField("count", each.count());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
  }
}
