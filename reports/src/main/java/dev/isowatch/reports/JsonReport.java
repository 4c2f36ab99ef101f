package dev.isowatch.reports;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.console.Failures;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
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
    models(json, report.models(), report.minChecked());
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

  private static void models(JsonGenerator json, ModelVerdicts models, double minChecked)
      throws IOException {
    if (models.asked().isEmpty()) {
      return;
    }
    json.writeObjectFieldStart("models");
    labels(json, "asked", models.asked().stream().map(ModelVerdicts.Asked::model).toList());
    json.writeArrayFieldStart("ruledOut");
    for (Model model : models.ruledOut()) {
      json.writeStartObject();
      json.writeStringField("model", model.label());
      FindingJson.texts(json, "anomalies", models.ruledOutBy(model));
      json.writeEndObject();
    }
    json.writeEndArray();
    labels(json, "alsoRuledOut", models.alsoRuledOut());
    labels(json, "undecided", models.undecided(minChecked));
    labels(json, "left", models.left(minChecked));
    labels(json, "strongestLeft", models.strongestLeft(minChecked));
    json.writeEndObject();
    if (models.order() != null) {
      json.writeNumberField("versions", models.order().versions());
      json.writeNumberField("unorderedVersions", models.order().unordered());
    }
  }

  private static void labels(JsonGenerator json, String name, List<Model> models)
      throws IOException {
    FindingJson.texts(json, name, models.stream().map(Model::label).toList());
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
