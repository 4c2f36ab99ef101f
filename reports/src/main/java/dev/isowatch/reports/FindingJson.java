package dev.isowatch.reports;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import java.io.IOException;
import java.util.List;

/** A finding as reports and {@code /violations} give it. Add names, but never change one. */
public final class FindingJson {
  private FindingJson() {}

  public static void write(JsonGenerator json, Finding finding) throws IOException {
    json.writeStartObject();
    json.writeStringField("id", finding.id());
    json.writeStringField("mechanism", finding.mechanism().name());
    json.writeStringField("anomaly", finding.anomaly());
    json.writeStringField("phenomenon", finding.phenomenon());
    json.writeStringField("pattern", Patterns.idOf(finding));
    json.writeNumberField("time", finding.time());
    texts(json, "transactions", finding.transactions());
    texts(json, "operations", finding.operations());
    texts(json, "tables", finding.tables());
    json.writeStringField("explanation", finding.explanation());
    texts(json, "reasons", finding.reasons());
    json.writeArrayFieldStart("evidence");
    for (Finding.Cited cited : finding.evidence()) {
      json.writeStartObject();
      json.writeStringField("transaction", cited.transaction());
      json.writeStringField("operation", cited.id());
      json.writeStringField("type", cited.type());
      json.writeNumberField("start", cited.start());
      json.writeNumberField("finish", cited.finish());
      json.writeStringField("sql", cited.sql());
      if (!cited.site().isEmpty()) {
        json.writeStringField("site", cited.site());
      }
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeArrayFieldStart("cycle");
    for (Finding.Edge edge : finding.cycle()) {
      json.writeStartObject();
      json.writeStringField("from", edge.from());
      json.writeStringField("to", edge.to());
      json.writeStringField("kind", edge.kind());
      json.writeStringField("row", edge.row());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeArrayFieldStart("versions");
    for (Finding.RowVersion version : finding.versions()) {
      json.writeStartObject();
      json.writeStringField("row", version.row());
      json.writeStringField("transaction", version.transaction());
      json.writeStringField("operation", version.operation());
      json.writeBooleanField("written", version.written());
      json.writeStringField("contents", version.contents());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
  }

  /** Writes how much was checked, as fields of the open object. */
  public static void writeCoverage(JsonGenerator json, Summary summary) throws IOException {
    json.writeNumberField("transactions", summary.transactions());
    json.writeNumberField("operations", summary.operations());
    json.writeNumberField("checkedOperations", summary.checkedOperations());
    json.writeNumberField("uncheckedOperations", summary.uncheckedOperations());
    json.writeNumberField("deducedDependencies", summary.deducedDependencies());
    json.writeNumberField("uncertainDependencies", summary.uncertainDependencies());
    json.writeNumberField("beta", summary.beta());
    json.writeNumberField("lostEvidence", summary.lostEvidence());
    json.writeNumberField("transactionsWithoutLevel", summary.transactionsWithoutLevel());
    json.writeNumberField("reads", summary.coverage().reads());
    json.writeNumberField("checkedReads", summary.coverage().checkedReads());
    json.writeArrayFieldStart("unchecked");
    for (Coverage.Unchecked cause : summary.unchecked()) {
      json.writeStartObject();
      json.writeStringField("reason", cause.reason());
      json.writeStringField("sql", cause.sql());
      json.writeNumberField("operations", cause.operations());
      json.writeNumberField("blinded", cause.blinded());
      json.writeStringField("advice", cause.advice());
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  /** Writes a field that is an array of texts. */
  public static void texts(JsonGenerator json, String name, List<String> texts) throws IOException {
    json.writeFieldName(name);
    json.writeArray(texts.toArray(new String[0]), 0, texts.size());
  }
}
