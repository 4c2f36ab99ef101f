package dev.isowatch.trace;

import dev.isowatch.proto.TraceBlock;
import dev.isowatch.trace.internal.ColumnWriter;
import dev.isowatch.trace.internal.Wire;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Builds one {@code TraceBlock} of trace.proto. The columns are written directly, because generated
 * builders would hold each number and string once more on the way.
 */
final class BlockWriter {
  private final ColumnWriter[] fields = new ColumnWriter[TraceBlock.CHECKSUM_FIELD_NUMBER];
  private final ColumnWriter wordLengths = column(TraceBlock.WORD_LENGTHS_FIELD_NUMBER);
  private final ColumnWriter wordText = column(TraceBlock.WORD_TEXT_FIELD_NUMBER);
  private final ColumnWriter literalLengths = column(TraceBlock.LITERAL_LENGTHS_FIELD_NUMBER);
  private final ColumnWriter literalText = column(TraceBlock.LITERAL_TEXT_FIELD_NUMBER);
  private final ColumnWriter columnLists = column(TraceBlock.COLUMN_LISTS_FIELD_NUMBER);
  private final ColumnWriter operations = column(TraceBlock.OPERATIONS_FIELD_NUMBER);
  private final ColumnWriter times = column(TraceBlock.TIMES_FIELD_NUMBER);
  private final ColumnWriter rows = column(TraceBlock.ROWS_FIELD_NUMBER);
  private final Map<String, Integer> words;
  private final Map<Columns, Integer> lists = new HashMap<>();
  private long previousStart;
  private int count;
  private int version = Wire.FIRST_VERSION;

  /** Starts a block with room for the words of about so many operations. */
  BlockWriter(int expectedOperations) {
    words = new HashMap<>(2 * Math.min(expectedOperations, 4096) + 8);
  }

  ColumnWriter column(int field) {
    if (fields[field] == null) {
      fields[field] = new ColumnWriter();
    }
    return fields[field];
  }

  int count() {
    return count;
  }

  /** The size of the columns so far. */
  int bytes() {
    int total = 0;
    for (ColumnWriter field : fields) {
      total = Math.addExact(total, field == null ? 0 : field.size());
    }
    return total;
  }

  int word(String word) {
    Integer known = words.get(word);
    if (known != null) {
      return known;
    }
    int index = words.size();
    words.put(word, index);
    wordText.text(word, wordLengths);
    return index;
  }

  void add(Operation operation) {
    count++;
    int flags = flags(operation);
    operations.unsigned(flags);
    operations.unsigned(word(operation.thread()));
    operations.unsigned(word(operation.transaction()));
    literalText.text(operation.id(), literalLengths);
    times.signed(operation.start() - previousStart);
    times.signed(operation.finish() - operation.start());
    previousStart = operation.start();
    addIfPresent(operation.sql());
    Predicate predicate = operation.predicate();
    if (predicate != null) {
      operations.unsigned(word(predicate.table()));
      operations.unsigned(word(predicate.where()));
      addUnlisted(predicate.unlisted());
    }
    addIfPresent(operation.predicateLock());
    addIfPresent(operation.error());
    addIfPresent(operation.savepoint());
    addIfPresent(operation.reason());
    addIfPresent(operation.site());
    if (flags >= Wire.REASON) {
      version = Wire.VERSION;
    }
    if (!operation.unknownTables().isEmpty()) {
      addWords(operation.unknownTables(), operations);
    }
    addRows(operation.reads());
    addRows(operation.writes());
  }

  private static int flags(Operation operation) {
    return Wire.code(operation.type())
        | (operation.reads().isEmpty() ? 0 : Wire.READS)
        | (operation.writes().isEmpty() ? 0 : Wire.WRITES)
        | (operation.sql() == null ? 0 : Wire.SQL)
        | (Wire.code(operation.lock()) << Wire.LOCK_SHIFT)
        | (Wire.code(operation.level()) << Wire.LEVEL_SHIFT)
        | (operation.predicate() == null ? 0 : Wire.PREDICATE)
        | (operation.predicateLock() == null ? 0 : Wire.PREDICATE_LOCK)
        | (operation.error() == null ? 0 : Wire.ERROR)
        | (operation.savepoint() == null ? 0 : Wire.SAVEPOINT)
        | (operation.unknownTables().isEmpty() ? 0 : Wire.UNKNOWN_TABLES)
        | (operation.outcomeUnknown() ? Wire.OUTCOME_UNKNOWN : 0)
        | (operation.snapshot() ? Wire.SNAPSHOT : 0)
        | (operation.unfollowed() ? Wire.UNFOLLOWED : 0)
        | (operation.reason() == null ? 0 : Wire.REASON)
        | (operation.site() == null ? 0 : Wire.SITE)
        | (operation.predicate() == null || operation.predicate().unlisted() == null
            ? 0
            : Wire.UNLISTED)
        | (operation.onlyDeletes() ? Wire.ONLY_DELETES : 0)
        | (operation.keyless() ? Wire.KEYLESS : 0);
  }

  private void addUnlisted(Predicate.@Nullable Unlisted rows) {
    if (rows != null) {
      operations.unsigned(rows.atLeast());
      operations.unsigned(rows.atMost());
      operations.unsigned(rows.uses().size());
      rows.uses().forEach(column -> operations.unsigned(word(column)));
      operations.unsigned(word(rows.sum() == null ? "" : rows.sum().toString()));
    }
  }

  private void addIfPresent(@Nullable String text) {
    if (text != null) {
      operations.unsigned(word(text));
    }
  }

  private void addWords(List<String> names, ColumnWriter to) {
    to.unsigned(names.size());
    for (String name : names) {
      to.unsigned(word(name));
    }
  }

  private void addRows(List<Row> some) {
    int size = some.size();
    if (size > 0) {
      operations.unsigned(size);
      for (int i = 0; i < size; i++) {
        addRow(some.get(i));
      }
    }
  }

  private void addRow(Row row) {
    rows.unsigned(word(row.table()));
    literalText.text(row.key(), literalLengths);
    if (row.state() != Row.State.PRESENT) {
      rows.unsigned(row.state() == Row.State.ABSENT ? Wire.ROW_ABSENT : Wire.ROW_UNKNOWN);
      return;
    }
    int width = row.columns().size();
    boolean kinds = false;
    for (int i = 0; i < width; i++) {
      literalText.text(row.value(i), literalLengths);
      kinds |= row.kind(i) != Row.Kind.VALUE;
    }
    rows.unsigned(Wire.ROW_PRESENT + 2L * list(row.columns()) + (kinds ? 1 : 0));
    for (int i = 0; kinds && i < width; i++) {
      rows.unsigned(Wire.code(row.kind(i)));
    }
  }

  private int list(Columns columns) {
    Integer known = lists.get(columns);
    if (known != null) {
      return known;
    }
    int index = lists.size();
    lists.put(columns, index);
    addWords(columns.names(), columnLists);
    return index;
  }

  /** The finished message; {@code content} is a code of {@code TraceBlock.Content}. */
  byte[] toBytes(int content) {
    // Three tags, the version and the content take a byte each.
    int size = 5 + varintBytes(count) + Wire.CHECKSUM_BYTES;
    for (ColumnWriter field : fields) {
      if (field != null && field.size() > 0) {
        size = Math.addExact(size, 1 + varintBytes(field.size()) + field.size());
      }
    }
    byte[] bytes = new byte[size];
    ByteBuffer out = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    putField(out, TraceBlock.FORMAT_VERSION_FIELD_NUMBER << 3, version);
    putField(out, TraceBlock.CONTENT_FIELD_NUMBER << 3, content);
    putField(out, TraceBlock.COUNT_FIELD_NUMBER << 3, count);
    for (int number = 0; number < fields.length; number++) {
      ColumnWriter field = fields[number];
      if (field != null && field.size() > 0) {
        putField(out, number << 3 | 2, field.size());
        out.put(field.array(), 0, field.size());
      }
    }
    CRC32C checksum = new CRC32C();
    checksum.update(bytes, 0, out.position());
    out.put((byte) Wire.CHECKSUM_TAG).putInt((int) checksum.getValue());
    return bytes;
  }

  private static int varintBytes(int value) {
    return (Integer.SIZE - Integer.numberOfLeadingZeros(value | 1) + 6) / 7;
  }

  private static void putField(ByteBuffer out, int tag, int value) {
    out.put((byte) tag);
    int rest = value;
    for (; rest > 0x7F; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
  }
}
