package dev.isowatch.trace;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.trace.internal.Operations;
import java.io.Closeable;
import java.io.Flushable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Writes operations as JSON, one a line. The first carries the format's version. */
@API(status = API.Status.STABLE)
public final class JsonTraceWriter implements Closeable, Flushable {
  private final JsonGenerator json;
  private boolean first = true;

  public JsonTraceWriter(OutputStream out) throws IOException {
    json = new JsonFactory().setRootValueSeparator(null).createGenerator(out);
  }

  public void write(Operation operation) throws IOException {
    json.writeStartObject();
    if (Operations.hasNewMeaning(operation)) {
      json.writeNumberField(Field.FORMAT_VERSION.json, Field.NEWEST_VERSION);
    } else if (first) {
      json.writeNumberField(Field.FORMAT_VERSION.json, Field.VERSION);
    }
    first = false;
    text(Field.THREAD, operation.thread());
    text(Field.TRANSACTION, operation.transaction());
    text(Field.ID, operation.id());
    text(Field.TYPE, operation.type().name());
    json.writeNumberField(Field.START.json, operation.start());
    json.writeNumberField(Field.FINISH.json, operation.finish());
    text(Field.LEVEL, operation.level() == null ? null : operation.level().name());
    text(Field.SQL, operation.sql());
    text(Field.SITE, operation.site());
    text(Field.LOCK, operation.lock() == LockMode.NONE ? null : operation.lock() + "_LOCK");
    Predicate predicate = operation.predicate();
    if (predicate != null) {
      json.writeObjectFieldStart(Field.PREDICATE.json);
      text(Field.TABLE, predicate.table());
      text(Field.WHERE, predicate.where());
      if (predicate.unlisted() != null) {
        unlisted(predicate.unlisted());
      }
      json.writeEndObject();
    }
    text(Field.PREDICATE_LOCK, operation.predicateLock());
    rows(Field.READS, operation.reads());
    rows(Field.WRITES, operation.writes());
    if ("".equals(operation.error())) {
      flag(Field.ERROR, true);
    } else {
      text(Field.ERROR, operation.error());
    }
    text(Field.SAVEPOINT, operation.savepoint());
    text(Field.OUTCOME, operation.outcomeUnknown() ? "UNKNOWN" : null);
    flag(Field.SNAPSHOT, operation.snapshot());
    flag(Field.UNFOLLOWED, operation.unfollowed());
    texts(Field.UNKNOWN_TABLES, operation.unknownTables());
    flag(Field.ONLY_DELETES, operation.onlyDeletes());
    flag(Field.KEYLESS, operation.keyless());
    text(Field.REASON, operation.reason());
    json.writeEndObject();
    json.writeRaw('\n');
  }

  private void unlisted(Predicate.Unlisted rows) throws IOException {
    json.writeObjectFieldStart(Field.UNLISTED.json);
    json.writeNumberField(Field.AT_LEAST.json, rows.atLeast());
    if (rows.atMost() != Predicate.Unlisted.ANY_NUMBER) {
      json.writeNumberField(Field.AT_MOST.json, rows.atMost());
    }
    texts(Field.USES, rows.uses());
    text(Field.SUM, rows.sum() == null ? null : rows.sum().toString());
    json.writeEndObject();
  }

  private void rows(Field field, List<Row> rows) throws IOException {
    if (rows.isEmpty()) {
      return;
    }
    json.writeArrayFieldStart(field.json);
    for (Row row : rows) {
      json.writeStartObject();
      text(Field.TABLE, row.table());
      text(Field.KEY, row.key());
      switch (row.state()) {
        case PRESENT -> columns(row);
        case ABSENT -> flag(Field.ABSENT, true);
        case UNKNOWN -> flag(Field.UNKNOWN, true);
      }
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void columns(Row row) throws IOException {
    List<String> unknown = new ArrayList<>();
    boolean hasDeltas = false;
    for (int i = 0; i < row.columns().size(); i++) {
      hasDeltas |= row.kind(i) == Row.Kind.DELTA;
      if (row.kind(i) == Row.Kind.UNKNOWN) {
        unknown.add(row.columns().names().get(i));
      }
    }
    map(Field.VALUES, row, Row.Kind.VALUE);
    if (hasDeltas) {
      map(Field.DELTAS, row, Row.Kind.DELTA);
    }
    texts(Field.UNKNOWN_COLUMNS, unknown);
  }

  private void map(Field field, Row row, Row.Kind kind) throws IOException {
    json.writeObjectFieldStart(field.json);
    for (int i = 0; i < row.columns().size(); i++) {
      if (row.kind(i) == kind) {
        json.writeStringField(row.columns().names().get(i), row.value(i));
      }
    }
    json.writeEndObject();
  }

  private void text(Field field, @Nullable String text) throws IOException {
    if (text != null) {
      json.writeStringField(field.json, text);
    }
  }

  private void texts(Field field, List<String> texts) throws IOException {
    if (!texts.isEmpty()) {
      json.writeFieldName(field.json);
      json.writeArray(texts.toArray(new String[0]), 0, texts.size());
    }
  }

  private void flag(Field field, boolean set) throws IOException {
    if (set) {
      json.writeBooleanField(field.json, true);
    }
  }

  @Override
  public void flush() throws IOException {
    json.flush();
  }

  @Override
  public void close() throws IOException {
    json.close();
  }
}
