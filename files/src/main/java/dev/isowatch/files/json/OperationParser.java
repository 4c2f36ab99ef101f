package dev.isowatch.files.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.isowatch.trace.Field;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.TraceFormatException;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Turns one JSON object into an operation. Most of a check's time is spent here, so tokens go
 * straight into the result, and texts that repeat are shared.
 */
final class OperationParser {
  static final int FORMAT_VERSION = Field.NEWEST_VERSION;

  private final JsonValues values = new JsonValues();
  private final RowParser rows;
  private final ShortTexts<String> threads = new ShortTexts<>(Function.identity());
  private final ShortTexts<String> transactions = new ShortTexts<>(Function.identity());
  private final ShortTexts<OperationType> types = new ShortTexts<>(Spellings::type);
  private final ShortTexts<String> locks = new ShortTexts<>(Function.identity());
  private final ShortTexts<Optional<IsolationLevel>> levels = new ShortTexts<>(Spellings::level);

  OperationParser(SharedColumns columns) {
    this.rows = new RowParser(values, columns);
  }

  /** Reads from this parser from now on. What it remembers of earlier texts stays. */
  OperationParser on(JsonParser json) {
    values.json = json;
    return this;
  }

  /** Reads from the opening brace, on which the parser stands, to the closing one. */
  Operation parse(long number) throws IOException {
    Draft draft = new Draft();
    long seen = 0;
    for (Field field = values.nextField(); field != null; field = values.nextField()) {
      seen = JsonValues.once(seen, field);
      switch (field) {
        case THREAD -> draft.thread = threads.read(values, field);
        case TRANSACTION -> draft.transaction = transactions.read(values, field);
        case ID -> draft.id = values.text(field);
        case TYPE -> draft.type = types.read(values, field);
        case START -> {
          draft.start = values.integer(field);
          draft.hasStart = true;
        }
        case FINISH -> {
          draft.finish = values.integer(field);
          draft.hasFinish = true;
        }
        case READS -> draft.reads = rows.parse(field);
        case WRITES -> draft.writes = rows.parse(field);
        case LOCK -> draft.lock = locks.read(values, field);
        case LEVEL -> draft.level = levels.read(values, field).orElse(null);
        case SQL -> draft.sql = values.value();
        default -> parseRare(field, draft);
      }
    }
    return draft.complete(number);
  }

  private void parseRare(Field field, Draft draft) throws IOException {
    switch (field) {
      case FORMAT_VERSION -> checkVersion(values.integer(field));
      case PREDICATE -> draft.predicate = predicate();
      case PREDICATE_LOCK -> {
        String text = values.text(field);
        draft.predicateLock = text.isBlank() ? null : text;
      }
      case ERROR -> draft.error = error();
      case SAVEPOINT -> draft.savepoint = values.text(field);
      case OUTCOME -> {
        String text = values.text(field);
        switch (Spellings.normal(text)) {
          case "UNKNOWN" -> draft.outcomeUnknown = true;
          case "ABORTED", "FAILED" -> draft.aborted = true;
          case "COMMITTED", "OK", "" -> {}
          default -> throw Spellings.unknown(field, text, "UNKNOWN", "COMMITTED", "ABORTED");
        }
      }
      case SNAPSHOT -> draft.snapshot = values.flag(field);
      case UNFOLLOWED -> draft.unfollowed = values.flag(field);
      case ONLY_DELETES -> draft.onlyDeletes = values.flag(field);
      case KEYLESS -> draft.keyless = values.flag(field);
      case REASON -> draft.reason = values.value();
      case SITE -> draft.site = values.value();
      case UNKNOWN_TABLES -> draft.unknownTables = values.texts(field);
      default -> values.json.skipChildren();
    }
  }

  private static void checkVersion(long version) {
    if (version > FORMAT_VERSION) {
      throw new TraceFormatException(
          "formatVersion "
              + version
              + " is newer than this isowatch, which reads version "
              + FORMAT_VERSION
              + "; upgrade it");
    }
    if (version < 1) {
      throw new TraceFormatException("there is no formatVersion " + version);
    }
  }

  /** Many encoders write an empty text, false or 0 for "no error". True is one without words. */
  private @Nullable String error() throws IOException {
    if (values.json.hasToken(JsonToken.VALUE_TRUE)) {
      return "";
    }
    boolean isText = values.json.hasToken(JsonToken.VALUE_STRING);
    String text = values.value();
    return text.isEmpty() || (!isText && (text.equals("false") || text.equals("0"))) ? null : text;
  }

  private Predicate predicate() throws IOException {
    values.expect(JsonToken.START_OBJECT, Field.PREDICATE, "an object with table and where");
    String table = null;
    String where = null;
    Predicate.Unlisted unlisted = null;
    for (Field field = values.nextField(); field != null; field = values.nextField()) {
      switch (field) {
        case TABLE -> table = rows.table();
        case WHERE -> where = values.text(field);
        case UNLISTED -> unlisted = unlisted();
        default -> values.json.skipChildren();
      }
    }
    if (table == null || where == null) {
      throw JsonValues.missing("the predicate", table == null ? Field.TABLE : Field.WHERE);
    }
    return new Predicate(table, where, unlisted);
  }

  private Predicate.Unlisted unlisted() throws IOException {
    values.expect(
        JsonToken.START_OBJECT,
        Field.UNLISTED,
        "an object such as {\"atLeast\": 2, \"atMost\": 2}");
    long atLeast = 0;
    long atMost = Predicate.Unlisted.ANY_NUMBER;
    List<String> uses = List.of();
    BigDecimal sum = null;
    for (Field field = values.nextField(); field != null; field = values.nextField()) {
      switch (field) {
        case AT_LEAST -> atLeast = values.integer(field);
        case AT_MOST -> atMost = values.integer(field);
        case USES -> uses = values.texts(field);
        case SUM -> sum = sum(values.text(field));
        default -> values.json.skipChildren();
      }
    }
    return new Predicate.Unlisted(atLeast, atMost, uses, sum);
  }

  private static BigDecimal sum(String text) {
    try {
      return new BigDecimal(text.strip());
    } catch (NumberFormatException e) {
      throw new TraceFormatException(Field.SUM.json + " must be a decimal number");
    }
  }
}
