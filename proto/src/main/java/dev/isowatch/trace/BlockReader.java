package dev.isowatch.trace;

import static dev.isowatch.trace.internal.ColumnReader.damaged;

import dev.isowatch.proto.TraceBlock;
import dev.isowatch.trace.internal.ColumnReader;
import dev.isowatch.trace.internal.Wire;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Reads one {@code TraceBlock} of trace.proto in place. Every count is held against the bytes that
 * its items would need before anything is allocated for them.
 */
final class BlockReader {
  private static final int FIRST_COLUMN = TraceBlock.WORD_LENGTHS_FIELD_NUMBER;

  private final ColumnReader[] fields = new ColumnReader[TraceBlock.CHECKSUM_FIELD_NUMBER];
  private final int content;
  private final int count;
  private final String[] words;
  private final Columns[] lists;
  private final ColumnReader literalLengths;
  private final ColumnReader literalText;
  private final ColumnReader operations;
  private final ColumnReader times;
  private final ColumnReader rows;
  private long previousStart;

  /** Opens the block in the first {@code length} bytes. */
  BlockReader(byte[] bytes, int length) {
    ColumnReader message = open(bytes, length);
    content = ColumnReader.checkBelow(scalar(message, TraceBlock.CONTENT_FIELD_NUMBER), 128);
    long claimed = scalar(message, TraceBlock.COUNT_FIELD_NUMBER);
    Arrays.fill(fields, new ColumnReader(bytes, 0, 0));
    for (long previous = FIRST_COLUMN - 1; message.remaining() > 0; ) {
      long tag = message.unsigned();
      long number = tag >>> 3;
      if ((tag & 7) != 2 || number <= previous || number >= fields.length) {
        throw damaged("unexpected field " + number);
      }
      fields[(int) number] = message.nested();
      previous = number;
    }
    literalLengths = fields[TraceBlock.LITERAL_LENGTHS_FIELD_NUMBER];
    literalText = fields[TraceBlock.LITERAL_TEXT_FIELD_NUMBER];
    operations = fields[TraceBlock.OPERATIONS_FIELD_NUMBER];
    times = fields[TraceBlock.TIMES_FIELD_NUMBER];
    rows = fields[TraceBlock.ROWS_FIELD_NUMBER];
    count = ColumnReader.checkBelow(claimed, operations.remaining() + 1L);
    words =
        readWords(
            fields[TraceBlock.WORD_TEXT_FIELD_NUMBER],
            fields[TraceBlock.WORD_LENGTHS_FIELD_NUMBER]);
    lists = readLists(fields[TraceBlock.COLUMN_LISTS_FIELD_NUMBER], words);
  }

  /** The count that a block claims. It checks the checksum and the version, and reads no column. */
  static long claimedCount(byte[] bytes) {
    ColumnReader message = open(bytes, bytes.length);
    scalar(message, TraceBlock.CONTENT_FIELD_NUMBER);
    return scalar(message, TraceBlock.COUNT_FIELD_NUMBER);
  }

  private static ColumnReader open(byte[] bytes, int length) {
    ColumnReader message = new ColumnReader(bytes, 0, checkedLength(bytes, length));
    long version = scalar(message, TraceBlock.FORMAT_VERSION_FIELD_NUMBER);
    if (version < Wire.FIRST_VERSION || version > Wire.VERSION) {
      throw new TraceFormatException(
          "trace data has format version "
              + version
              + ", but this isowatch reads only up to version "
              + Wire.VERSION
              + "; use a newer isowatch");
    }
    return message;
  }

  private static int checkedLength(byte[] bytes, int length) {
    int body = length - Wire.CHECKSUM_BYTES;
    if (body < 0 || bytes[body] != Wire.CHECKSUM_TAG) {
      throw damaged("it does not end in a checksum");
    }
    CRC32C checksum = new CRC32C();
    checksum.update(bytes, 0, body);
    if ((int) checksum.getValue()
        != ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt(body + 1)) {
      throw damaged("its checksum does not match");
    }
    return body;
  }

  private static long scalar(ColumnReader message, int field) {
    if (message.unsigned() != (long) field << 3) {
      throw damaged("field " + field + " is missing");
    }
    return message.unsigned();
  }

  private static String[] readWords(ColumnReader text, ColumnReader lengths) {
    List<String> all = new ArrayList<>(lengths.remaining());
    while (lengths.remaining() > 0) {
      all.add(text.requiredText(lengths));
    }
    return all.toArray(new String[0]);
  }

  private static Columns[] readLists(ColumnReader column, String[] words) {
    List<Columns> all = new ArrayList<>();
    while (column.remaining() > 0) {
      all.add(Columns.of(readNames(column, words)));
    }
    return all.toArray(new Columns[0]);
  }

  private static List<String> readNames(ColumnReader column, String[] words) {
    String[] names = new String[column.below(column.remaining())];
    for (int i = 0; i < names.length; i++) {
      names[i] = words[column.below(words.length)];
    }
    return List.of(names);
  }

  /** A code of {@code TraceBlock.Content}. */
  int content() {
    return content;
  }

  int count() {
    return count;
  }

  ColumnReader column(int field) {
    return fields[field];
  }

  String word(long index) {
    return words[ColumnReader.checkBelow(index, words.length)];
  }

  /** Checks that nothing is left over. */
  void finish() {
    for (ColumnReader field : fields) {
      if (field.remaining() > 0) {
        throw damaged("it holds more than its count says");
      }
    }
  }

  Operation nextOperation() {
    int flags = operations.below(Wire.OPERATION_FLAGS_END);
    String thread = nextWord();
    String transaction = nextWord();
    String id = literalText.requiredText(literalLengths);
    long start = previousStart + times.signed();
    long finish = start + times.signed();
    previousStart = start;
    String sql = wordIf(flags & Wire.SQL);
    Predicate predicate =
        (flags & Wire.PREDICATE) == 0
            ? null
            : new Predicate(
                nextWord(), nextWord(), (flags & Wire.UNLISTED) == 0 ? null : nextUnlisted());
    String predicateLock = wordIf(flags & Wire.PREDICATE_LOCK);
    String error = wordIf(flags & Wire.ERROR);
    String savepoint = wordIf(flags & Wire.SAVEPOINT);
    String reason = wordIf(flags & Wire.REASON);
    String site = wordIf(flags & Wire.SITE);
    List<String> unknownTables =
        (flags & Wire.UNKNOWN_TABLES) == 0 ? List.of() : readNames(operations, words);
    List<Row> reads = (flags & Wire.READS) == 0 ? List.of() : nextRows();
    List<Row> writes = (flags & Wire.WRITES) == 0 ? List.of() : nextRows();
    return new Operation(
        thread,
        transaction,
        id,
        Wire.type(flags & 15),
        start,
        finish,
        reads,
        writes,
        Wire.lock((flags >> Wire.LOCK_SHIFT) & 3),
        predicate,
        predicateLock,
        Wire.level((flags >> Wire.LEVEL_SHIFT) & 7),
        sql,
        error,
        savepoint,
        (flags & Wire.OUTCOME_UNKNOWN) != 0,
        (flags & Wire.SNAPSHOT) != 0,
        (flags & Wire.UNFOLLOWED) != 0,
        unknownTables,
        reason,
        site,
        (flags & Wire.ONLY_DELETES) != 0,
        (flags & Wire.KEYLESS) != 0);
  }

  private Predicate.Unlisted nextUnlisted() {
    long atLeast = operations.unsigned();
    long atMost = operations.unsigned();
    List<String> uses = readNames(operations, words);
    String sum = nextWord();
    try {
      return new Predicate.Unlisted(
          atLeast, atMost, uses, sum.isEmpty() ? null : new BigDecimal(sum));
    } catch (NumberFormatException e) {
      throw ColumnReader.damaged("a sum is no number");
    }
  }

  private String nextWord() {
    return words[operations.below(words.length)];
  }

  private @Nullable String wordIf(int flag) {
    return flag == 0 ? null : nextWord();
  }

  private List<Row> nextRows() {
    int size = operations.below(rows.remaining());
    if (size == 1) {
      return List.of(nextRow());
    }
    Row[] some = new Row[size];
    for (int i = 0; i < size; i++) {
      some[i] = nextRow();
    }
    return List.of(some);
  }

  private Row nextRow() {
    String table = words[rows.below(words.length)];
    String key = literalText.requiredText(literalLengths);
    int shape = rows.below(Wire.ROW_PRESENT + 2L * lists.length);
    if (shape < Wire.ROW_PRESENT) {
      return shape == Wire.ROW_ABSENT ? Row.absent(table, key) : Row.unknown(table, key);
    }
    Columns columns = lists[(shape - Wire.ROW_PRESENT) >> 1];
    int width = columns.size();
    @Nullable String[] values = new String[width];
    for (int i = 0; i < width; i++) {
      values[i] = literalText.text(literalLengths);
    }
    if ((shape & 1) == 0) {
      return Row.of(table, key, columns, values);
    }
    Row.Kind[] kinds = new Row.Kind[width];
    for (int i = 0; i < width; i++) {
      kinds[i] = Wire.kind(rows.unsigned());
    }
    return Row.of(table, key, columns, values, kinds);
  }
}
