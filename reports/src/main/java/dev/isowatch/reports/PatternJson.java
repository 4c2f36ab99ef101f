package dev.isowatch.reports;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.verifier.Finding;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Patterns as reports and {@code /violations} give them. Add names, but never change one. */
public final class PatternJson {
  private PatternJson() {}

  /**
   * Writes the fields {@code patterns}, and {@code examples} for those examples that are not among
   * the findings that the document lists.
   */
  public static void writeFields(
      JsonGenerator json, List<AnomalyPattern> patterns, List<Finding> listed) throws IOException {
    json.writeArrayFieldStart("patterns");
    for (AnomalyPattern pattern : patterns) {
      write(json, pattern);
    }
    json.writeEndArray();
    Set<String> ids = listed.stream().map(Finding::id).collect(Collectors.toSet());
    json.writeArrayFieldStart("examples");
    for (AnomalyPattern pattern : patterns) {
      if (!ids.contains(pattern.example().id())) {
        FindingJson.write(json, pattern.example());
      }
    }
    json.writeEndArray();
  }

  private static void write(JsonGenerator json, AnomalyPattern pattern) throws IOException {
    json.writeStartObject();
    json.writeStringField("id", pattern.id());
    json.writeStringField("anomaly", pattern.anomaly());
    json.writeStringField("title", pattern.title());
    json.writeNumberField("count", pattern.count());
    FindingJson.texts(json, "statements", pattern.statements());
    FindingJson.texts(json, "sites", pattern.sites());
    json.writeArrayFieldStart("places");
    for (AnomalyPattern.Place place : pattern.places()) {
      json.writeStartObject();
      json.writeStringField("statement", place.statement());
      json.writeStringField("site", place.site());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeStringField("example", pattern.example().id());
    json.writeArrayFieldStart("cures");
    for (AnomalyPattern.Cure cure : pattern.cures()) {
      json.writeStartObject();
      json.writeStringField("kind", cure.kind());
      json.writeStringField("advice", cure.advice());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
  }
}
