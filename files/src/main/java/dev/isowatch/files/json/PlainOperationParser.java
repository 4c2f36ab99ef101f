package dev.isowatch.files.json;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Field;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFormatException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Parses the commonest kind of operation straight from its bytes, several times faster than a
 * general parser: one on a single line, in ASCII without escapes, with only the usual fields.
 *
 * <p>It decides nothing. Whatever else it meets, valid or not, it leaves to {@link
 * OperationParser}.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals only index its guesses.
final class PlainOperationParser {
  private static final int MOST_DIGITS = 18;
  private static final int MOST_COLUMNS = 64;

  // A name's place is the ordinal of the field before it, or one of these.
  private static final int FIRST_OF_OPERATION = Field.values().length;
  private static final int FIRST_OF_ROW = FIRST_OF_OPERATION + 1;

  /** Thrown often enough to be made once, without a stack trace. */
  private static final class NotPlain extends RuntimeException {
    private static final long serialVersionUID = 1;

    NotPlain() {
      super(null, null, false, false);
    }
  }

  private final NotPlain notPlain = new NotPlain();
  private final SharedColumns shared;
  private final ShortTexts<Field> fields = new ShortTexts<>(Field::named);
  private final ShortTexts<String> owners = new ShortTexts<>(Function.identity());
  private final ShortTexts<String> names = new ShortTexts<>(String::intern);
  private final ShortTexts<OperationType> types = new ShortTexts<>(Spellings::type);
  private final ShortTexts<Optional<IsolationLevel>> levels = new ShortTexts<>(Spellings::level);
  private final Draft draft = new Draft();

  /** For each place, the two names that were last new there, each with its quotes and colon. */
  @SuppressWarnings("unchecked")
  private final @Nullable KnownText<Field>[] likely =
      (KnownText<Field>[]) new KnownText<?>[2 * (FIRST_OF_ROW + 1)];

  private final String[] columnNames = new String[MOST_COLUMNS];
  private final @Nullable String[] columnValues = new String[MOST_COLUMNS];
  private Columns columns = Columns.NONE;
  private byte[] bytes = {};
  private int at;

  PlainOperationParser(SharedColumns shared) {
    this.shared = shared;
  }

  /**
   * The operation that opens at {@code from}, or null. Its line must end, and {@link Bytes#PADDING}
   * follow.
   */
  @Nullable Operation parse(byte[] text, int from) {
    bytes = text;
    at = from;
    try {
      return operation();
    } catch (NotPlain | TraceFormatException e) {
      return null;
    }
  }

  /** Where the last operation ended. */
  int end() {
    return at;
  }

  private Operation operation() {
    draft.clear();
    long seen = 0;
    int place = FIRST_OF_OPERATION;
    expect('{');
    do {
      Field field = field(place);
      place = field.ordinal();
      seen = field == Field.OTHER ? seen : JsonValues.once(seen, field);
      switch (field) {
        case THREAD -> draft.thread = text(owners);
        case TRANSACTION -> draft.transaction = text(owners);
        case ID -> draft.id = scalar();
        case TYPE -> draft.type = text(types);
        case START -> {
          draft.start = integer();
          draft.hasStart = true;
        }
        case FINISH -> {
          draft.finish = integer();
          draft.hasFinish = true;
        }
        case READS -> draft.reads = rows();
        case WRITES -> draft.writes = rows();
        case LOCK -> draft.lock = text(names);
        case LEVEL -> draft.level = text(levels).orElse(null);
        case SQL -> draft.sql = scalar();
        case REASON -> draft.reason = scalar();
        case SITE -> draft.site = scalar();
        case OTHER -> skipText();
        default -> throw notPlain;
      }
    } while (continues('}'));
    return draft.complete(Draft.UNNUMBERED);
  }

  private List<Row> rows() {
    expect('[');
    Row first = row();
    if (!continues(']')) {
      return List.of(first);
    }
    List<Row> rows = new ArrayList<>(List.of(first));
    do {
      rows.add(row());
    } while (continues(']'));
    return List.copyOf(rows);
  }

  private Row row() {
    expect('{');
    require(field(FIRST_OF_ROW) == Field.TABLE);
    String table = text(names);
    require(continues('}') && field(Field.TABLE.ordinal()) == Field.KEY);
    String key = scalar();
    require(continues('}') && field(Field.KEY.ordinal()) == Field.VALUES);
    expect('{');
    int size = 0;
    boolean same = true;
    do {
      require(size < MOST_COLUMNS);
      String name = name(names);
      // Not against columnNames, which a row that was given up may have overwritten in part.
      same &= size < columns.size() && name.equals(columns.names().get(size));
      columnNames[size] = name;
      columnValues[size++] = bytes[at] == 'n' ? sqlNull() : scalar();
    } while (continues('}'));
    if (!same || size != columns.size()) {

      columns = shared.of(Arrays.asList(columnNames).subList(0, size));
    }
    expect('}');
    @Nullable String[] values = new String[size];
    System.arraycopy(columnValues, 0, values, 0, size);
    return Row.of(table, key, columns, values);
  }

  /** Writers keep to one order of fields, so a name can nearly always be guessed and compared. */
  private Field field(int place) {
    KnownText<Field> guess = likely[2 * place];
    if (guess == null || !guess.standsAt(bytes, at)) {
      guess = likely[2 * place + 1];
      if (guess == null || !guess.standsAt(bytes, at)) {
        return newField(place);
      }
    }
    at += guess.length();
    skipSpaces();
    return guess.meaning();
  }

  private Field newField(int place) {
    int from = at;
    Field field = name(fields);
    if (at - from <= KnownText.MOST_BYTES) {
      likely[2 * place + 1] = likely[2 * place];
      likely[2 * place] = KnownText.of(field, bytes, from, at - from);
    }
    return field;
  }

  private <T> T name(ShortTexts<T> known) {
    skipSpaces();
    T name = text(known);
    expect(':');
    skipSpaces();
    return name;
  }

  private <T> T text(ShortTexts<T> known) {
    int from = skipText();
    return known.of(bytes, from, at - 1);
  }

  /** Returns where the text began, after its quote. */
  private int skipText() {
    require(bytes[at] == '"');
    int from = at + 1;
    int end = Bytes.endOfPlainText(bytes, from);
    require(bytes[end] == '"');
    at = end + 1;
    return from;
  }

  /** A text, or an integer as it is written. */
  private String scalar() {
    if (bytes[at] == '"') {
      int from = skipText();
      return Bytes.ascii(bytes, from, at - 1);
    }
    int from = at;
    integer();
    return Bytes.ascii(bytes, from, at);
  }

  private @Nullable String sqlNull() {
    require(bytes[at + 1] == 'u' && bytes[at + 2] == 'l' && bytes[at + 3] == 'l');
    at += 4;
    return null;
  }

  /** A fraction after it is no comma or bracket, so the caller gives up there. */
  private long integer() {
    boolean negative = bytes[at] == '-';
    int from = negative ? at + 1 : at;
    int end = from;
    long value = 0;
    for (long word = Bytes.word(bytes, end);
        Bytes.isEightDigits(word);
        word = Bytes.word(bytes, end)) {
      value = 100_000_000 * value + Bytes.eightDigits(word);
      end += Long.BYTES;
    }
    for (; bytes[end] >= '0' && bytes[end] <= '9'; end++) {
      value = 10 * value + (bytes[end] - '0');
    }
    // A clock in nanoseconds since 1970 has 19 digits, and has overflowed if it then looks
    // negative.
    require(
        end > from
            && (end - from <= MOST_DIGITS || (end - from == MOST_DIGITS + 1 && value > 0))
            && (bytes[from] != '0' || (end == from + 1 && !negative)));
    at = end;
    return negative ? -value : value;
  }

  /** Takes a comma, or else the closing bracket. */
  private boolean continues(char closer) {
    skipSpaces();
    byte next = bytes[at++];
    require(next == ',' || next == closer);
    return next == ',';
  }

  private void expect(char wanted) {
    skipSpaces();
    require(bytes[at++] == wanted);
  }

  private void skipSpaces() {
    while (bytes[at] == ' ') {
      at++;
    }
  }

  private void require(boolean plain) {
    if (!plain) {
      throw notPlain;
    }
  }
}
