package dev.isowatch.tracer.internal.plan;

import static java.util.Objects.requireNonNull;

import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.conditions.Where;
import dev.isowatch.tracer.internal.rows.Circumstances;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.rows.ResultRow;
import dev.isowatch.tracer.internal.rows.RowShape;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.SqlText;
import dev.isowatch.tracer.internal.sql.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One execution of a write: what its text says of its rows, and what the server's answer adds. */
public final class WriteRun {
  /** The count of a write whose driver gave none. */
  public static final long NO_COUNT = -1;

  private static final int MOST_ROWS = 10_000;

  private final WritePlan plan;
  private final Relation table;
  private final Object[] slots;
  private final Circumstances now;
  private final StatedRows given;

  /** The rows that it writes if it writes all that it names; null if it does not name them. */
  private final @Nullable List<@Nullable Value[]> stated;

  private final boolean statesKeys;
  private final List<@Nullable Value[]> returned = new ArrayList<>(0);
  private long returnedCount;
  private Subqueries.Reads inner = Subqueries.Reads.ALL;

  public WriteRun(WritePlan plan, Object[] slots, Circumstances now) {
    this.now = now;
    this.plan = plan;
    this.table = plan.table;
    this.slots = slots;
    this.given = new StatedRows(plan, slots);
    this.stated = given.all();
    boolean keys = stated != null && (!plan.isUpsert() || plan.onTheKey);
    for (int i = 0; keys && i < requireNonNull(stated).size(); i++) {
      keys = table.keyOf(stated.get(i)) != null;
    }
    this.statesKeys = keys;
  }

  /** Whether its text and its count tell which rows it wrote. */
  public boolean isIdentified() {
    return statesKeys
        && (requireNonNull(stated).size() == 1 || (plan.where == null && !plan.maySkip()));
  }

  /** Whether the server knows more of its rows than its text and its count tell. */
  public boolean hasUnknowns() {
    if (!isIdentified()) {
      return true;
    }
    for (@Nullable Value[] row : requireNonNull(stated)) {
      for (Column column : plan.recorded) {
        Value value = row[column.position()];
        if (value == null || value.kind() == Row.Kind.UNKNOWN) {
          return true;
        }
      }
    }
    return false;
  }

  /** The write as a query for its rows, which go to {@link #addReturned}; or null. */
  public @Nullable String withReturning(SqlText text) {
    return plan.rewrites.returning == null ? null : plan.rewrites.returning.sql(text);
  }

  /** The insert as a query for just its {@link #generatedKey}; or null. */
  public @Nullable String withKeyReturned(SqlText text) {
    Returning returning = plan.rewrites.returning;
    Returning key =
        returning == null
            ? null
            : returning.only(requireNonNull(generatedKey()), plan.rewrites.dialect);
    return key == null ? null : key.sql(text);
  }

  /** The write with a {@link Capture}, whose variable goes to {@link #captured}; or null. */
  public @Nullable String withCapture(SqlText text) {
    return plan.rewrites.capture == null ? null : plan.rewrites.capture.sql(text);
  }

  /** A query that finds the rows after the write, which go to {@link #addFound}; or null. */
  public @Nullable String lookUp(SqlText text) {
    return plan.where == null || plan.where.text(slots, "") == null
        ? null
        : plan.rewrites.lookUp(text);
  }

  /** How many of the write's first parameters the look-up lacks. */
  public int parametersBeforeLookUp(SqlText text) {
    return plan.rewrites.parametersBeforeWhere(text);
  }

  public void addReturned(ResultRow result) {
    if (++returnedCount <= MOST_ROWS) {
      returned.add(requireNonNull(plan.rewrites.returning).read(result));
    }
  }

  public void addFound(ResultRow result) {
    List<Column> wanted = plan.rewrites.wanted;
    add(
        result,
        IntStream.range(0, wanted.size())
            .mapToObj(i -> new Output(i + 1, wanted.get(i), false))
            .toList());
  }

  /** Takes a row of the statement's own RETURNING, or of its generated keys. */
  public void add(ResultRow result, List<Output> outputs) {
    if (++returnedCount <= MOST_ROWS) {
      @Nullable Value[] values = table.newRow();
      outputs.forEach(output -> values[output.column().position()] = result.value(output));
      returned.add(values);
    }
  }

  /** Where a result of so many columns, from the statement's own RETURNING, shows the table's. */
  public List<Output> ownOutputs(int width) {
    SelectList list = requireNonNull(plan.returning);
    return list.width() == width ? list.of(plan.target) : List.of();
  }

  /** Where generated keys with these labels show the table's columns. */
  public List<Output> outputsNamed(List<String> labels) {
    return table.columns().stream()
        .filter(column -> column.isTracked() && labels.contains(column.name()))
        .map(column -> new Output(labels.indexOf(column.name()) + 1, column, false))
        .toList();
  }

  /** The one column of the key that only the server's counter can tell, or null. */
  public @Nullable Column generatedKey() {
    return given.generatedKey();
  }

  public long returnedCount() {
    return returnedCount;
  }

  /**
   * The effect of a one-row insert whose key, from the counter, is the first column of this row.
   */
  public Effect withGeneratedKey(ResultRow shown) {
    Column key = requireNonNull(generatedKey());
    @Nullable Value[] row = given.inserted(plan.tuples.get(0));
    row[key.position()] = shown.value(new Output(1, key, false));
    return written(OperationType.INSERT, List.<@Nullable Value[]>of(row));
  }

  /**
   * The effect as the rows that were added show it.
   *
   * @param count how many rows the write changed; {@link #NO_COUNT} if only those rows tell
   * @param exhausted the result had no more
   */
  public Effect byReturnedRows(long count, boolean exhausted) {
    boolean complete =
        count >= 0
            ? returnedCount == count
            : exhausted || (stated != null && returnedCount == stated.size());
    // MariaDB may also return the rows that IGNORE has skipped.
    boolean trusted = count >= 0 || plan.syntax.onConflict() != Write.OnConflict.IGNORE;
    if (!complete || !trusted || returnedCount > MOST_ROWS) {
      return byCount(count, true);
    }
    for (int i = 0; i < returned.size(); i++) {
      fill(returned.get(i), statedFor(i));
    }
    return returned.stream().allMatch(row -> table.keyOf(row) != null) || !statesKeys
        ? written(plan.type, returned)
        : byCount(returnedCount, true);
  }

  /** The effect as a {@link Capture} shows it; null if an upsert has inserted its row instead. */
  public @Nullable Effect captured(@Nullable String variable, long count, boolean countsFoundRows) {
    List<@Nullable Value[]> rows = requireNonNull(plan.rewrites.capture).rows(variable);
    boolean agrees =
        rows != null
            && (plan.isUpsert()
                ? rows.size() <= 1
                : countsFoundRows ? rows.size() == count : rows.size() >= count);
    if (rows == null || !agrees) {
      return byCount(count, countsFoundRows);
    }
    if (plan.isUpsert() && rows.isEmpty()) {
      return generatedKey() != null
          ? null
          : written(
              OperationType.INSERT, List.<@Nullable Value[]>of(given.inserted(plan.tuples.get(0))));
    }
    if (plan.target.isKeyless()) {
      return replaced(rows);
    }
    for (@Nullable Value[] row : rows) {
      given.withSets(row);
      for (WritePlan.Assignment each : plan.sets) {
        if (each.how() == WritePlan.How.AS_INSERTED) {
          row[each.column().position()] =
              given.inserted(plan.tuples.get(0))[each.column().position()];
        }
      }
    }
    return written(OperationType.UPDATE, rows);
  }

  /**
   * The effect of an execution of which only the count is known.
   *
   * @param countsFoundRows an UPDATE's count includes the rows that it left as they were
   */
  public Effect byCount(long count, boolean countsFoundRows) {
    boolean mySqlUpsert = plan.isUpsert() && plan.rewrites.dialect.isMySql();
    if (count == 0 && !mySqlUpsert && (countsFoundRows || plan.type != OperationType.UPDATE)) {
      return written(plan.type, List.of());
    }
    if (!statesKeys) {
      return unknownRows(
          stated == null || plan.isUpsert() || generatedKey() != null
              ? Unfollowed.ROWS_UNKNOWN
              : Unfollowed.KEY_VALUE);
    }
    List<@Nullable Value[]> rows = requireNonNull(stated);
    // An insert or an upsert that may skip nothing has written all its rows, whatever the count.
    boolean all = (plan.where == null && !plan.maySkip()) || (count == rows.size() && !mySqlUpsert);
    return all ? written(plan.type, rows) : inDoubt(Unfollowed.ROWS_UNKNOWN);
  }

  /** The effect of an execution that may have written any of the rows that it names. */
  public Effect inDoubt(Unfollowed why) {
    if (!statesKeys) {
      return unknownRows(why);
    }
    List<Row> rows =
        requireNonNull(stated).stream()
            .map(row -> requireNonNull(table.keyOf(row)))
            .distinct()
            .map(key -> Row.unknown(plan.target.name, key))
            .toList();
    return marked(
        new Effect(
            OperationType.UPDATE,
            List.of(),
            rows,
            LockMode.NONE,
            null,
            null,
            why,
            plan.reach().tables()));
  }

  public Effect unknownRows(Unfollowed why) {
    Effect effect = Effect.unfollowed(plan.type, why, plan.reach().tablesAnd(plan.target.name));
    return plan.type == OperationType.DELETE ? marked(effect) : effect;
  }

  /** Adds what holds of each operation that lists the write's rows, or only lacks deleted ones. */
  private Effect marked(Effect effect) {
    Effect named = plan.target.isKeyless() ? effect.with(Effect.Trait.KEYLESS) : effect;
    return plan.besides.onlyDeletes() && !effect.unknownTables().isEmpty()
        ? named.with(Effect.Trait.ONLY_DELETES)
        : named;
  }

  /** The effect of an execution that wrote just these rows. */
  private Effect written(OperationType type, List<@Nullable Value[]> rows) {
    if (!plan.besides.subqueries().isEmpty()) {
      // Without a row, subqueries have mattered only as the undecided parts of the condition.
      inner =
          !rows.isEmpty()
              ? plan.besides.subqueries().ofWrite(slots, now, rows)
              : plan.where != null ? Subqueries.Reads.ALL : Subqueries.Reads.NONE;
    }
    boolean removesCopies = plan.target.isKeyless() && plan.where != null && !rows.isEmpty();
    if (removesCopies && type == OperationType.UPDATE) {
      return withOldValuesUnknown(rows);
    }
    if (removesCopies && (plan.maySkip() || !requireNonNull(plan.where).isDecidedByKey(slots))) {
      return unknownRows(Unfollowed.KEYLESS); // other copies of its rows may be left
    }
    List<Row> writes = new ArrayList<>(rows.size());
    Set<String> keys = new HashSet<>(rows.size() == 1 ? 0 : 2 * rows.size());
    RowShape shape = type == OperationType.INSERT ? plan.insertedRow : plan.changedRow;
    for (@Nullable Value[] values : rows) {
      String key = table.keyOf(values);
      if (key == null) {
        return unknownRows(Unfollowed.KEY_VALUE);
      }
      if (rows.size() == 1 || keys.add(key)) {
        writes.add(
            type == OperationType.DELETE
                ? Row.absent(plan.target.name, key)
                : shape.row(key, values));
      } else if (!plan.target.isKeyless()) {
        return inDoubt(Unfollowed.ROWS_UNKNOWN); // an upsert may meet one key twice
      }
    }
    if (plan.where != null) {
      return withCondition(type, plan.where, writes);
    }
    return stated != null && rows.size() < stated.size()
        ? withSkippedRows(writes, stated)
        : effect(type, List.of(), writes, null, null);
  }

  /**
   * An UPDATE of a table without a key deletes the rows with the old values, and inserts others.
   */
  private Effect replaced(List<@Nullable Value[]> old) {
    List<@Nullable Value[]> changed = new ArrayList<>();
    for (@Nullable Value[] before : old) {
      @Nullable Value[] after = before.clone();
      plan.changed.forEach(column -> after[column.position()] = Value.UNKNOWN);
      given.withSets(after);
      Arrays.setAll(
          after, at -> after[at] == null ? null : requireNonNull(after[at]).after(before[at]));
      changed.add(after);
    }
    Effect deleted = written(old.isEmpty() ? plan.type : OperationType.DELETE, old);
    Effect inserted = copies(changed);
    boolean apart = inserted != null && Collections.disjoint(keysOf(deleted), keysOf(inserted));
    if (old.isEmpty()) {
      return deleted;
    }
    return apart && deleted.type() == OperationType.DELETE
        ? deleted.followedBy(List.of(requireNonNull(inserted)))
        : unknownRows(Unfollowed.KEYLESS);
  }

  private static Set<String> keysOf(Effect effect) {
    return effect.writes().stream().map(Row::key).collect(Collectors.toSet());
  }

  private Effect withOldValuesUnknown(List<@Nullable Value[]> changed) {
    Effect inserted = copies(changed);
    return inserted == null
        ? unknownRows(Unfollowed.KEYLESS)
        : marked(
                Effect.unfollowed(
                    OperationType.DELETE,
                    Unfollowed.KEYLESS,
                    plan.reach().tablesAnd(plan.target.name)))
            .followedBy(List.of(inserted));
  }

  /** An insert of these rows into a table without a key; null if a value is unknown. */
  private @Nullable Effect copies(List<@Nullable Value[]> rows) {
    Map<String, Row> writes = new LinkedHashMap<>();
    for (@Nullable Value[] values : rows) {
      String key = table.keyOf(values);
      if (key == null) {
        return null;
      }
      writes.put(key, plan.insertedRow.row(key, values));
    }
    return Effect.unfollowed(OperationType.INSERT, null, List.of())
        .withWrites(List.copyOf(writes.values()))
        .with(Effect.Trait.KEYLESS);
  }

  /** An UPDATE or a DELETE has also found that no other row meets its condition. */
  private Effect withCondition(OperationType type, Where where, List<Row> writes) {
    boolean namesOneRow = statesKeys && where.namesOneRow();
    if (namesOneRow && !writes.isEmpty()) {
      return effect(type, List.of(), writes, null, null);
    }
    if (plan.maySkip()) {
      Unfollowed why =
          plan.target.rowSecured
              ? Unfollowed.ROW_SECURITY
              : plan.mayPassOver ? Unfollowed.SIDE_EFFECT : Unfollowed.SKIPPED_ROWS;
      return effect(type, List.of(), writes, null, why);
    }
    if (namesOneRow
        && where.isOnlyTheKey()
        && (!plan.rewrites.dialect.isMySql() || where.isSurelyPossible(slots))) {
      String key = requireNonNull(table.keyOf(requireNonNull(stated).get(0)));
      return effect(type, List.of(Row.absent(plan.target.name, key)), writes, null, null);
    }
    String text = where.bounds(slots);
    return text == null
        ? effect(type, List.of(), writes, null, Unfollowed.PREDICATE)
        : effect(type, List.of(), writes, new Predicate(plan.target.name, text), null);
  }

  private @Nullable Value[] keyOf(@Nullable Value[] row) {
    @Nullable Value[] values = table.newRow();
    table.key().stream()
        .filter(column -> column.collation() == Collation.EXACT)
        .forEach(column -> values[column.position()] = row[column.position()]);
    return values;
  }

  /**
   * An insert that PostgreSQL skipped for its key has read that the row exists, and an upsert also
   * the columns that its condition names.
   */
  private Effect withSkippedRows(List<Row> writes, List<@Nullable Value[]> all) {
    boolean known =
        plan.rewrites.dialect == Dialect.POSTGRESQL
            && (plan.syntax.onConflict() == Write.OnConflict.SKIP || plan.isUpsert())
            && plan.onTheKey
            && statesKeys
            && !plan.mayPassOver;
    if (!known) {
      return effect(plan.type, List.of(), writes, null, Unfollowed.SKIPPED_WRITE);
    }
    Set<String> keys = writes.stream().map(Row::key).collect(Collectors.toCollection(HashSet::new));
    List<Row> reads = new ArrayList<>();
    for (@Nullable Value[] row : all) {
      String key = requireNonNull(table.keyOf(row));
      if (keys.add(key)) {
        reads.add(plan.skippedRow.row(key, keyOf(row)));
      }
    }
    return effect(plan.type, reads, writes, null, null);
  }

  private Effect effect(
      OperationType type,
      List<Row> reads,
      List<Row> writes,
      @Nullable Predicate predicate,
      @Nullable Unfollowed why) {
    Unfollowed first =
        plan.besides.unfollowed() != null
            ? plan.besides.unfollowed()
            : inner.complete() ? why : Unfollowed.SUBQUERY;
    return marked(
            new Effect(
                type, reads, writes, LockMode.NONE, predicate, null, first, plan.reach().tables()))
        .precededBy(inner.effects());
  }

  /** What the text says of the nth row returned, if it is clear which tuple made that. */
  private @Nullable Value[] statedFor(int nth) {
    if (plan.where != null) {
      return statesKeys && plan.where.namesOneRow()
          ? requireNonNull(stated).get(0)
          : given.withSets(table.newRow());
    }
    boolean paired =
        stated != null
            && stated.size() == returnedCount
            && (!plan.isUpsert() || (stated.size() == 1 && plan.onTheKey));
    return paired ? requireNonNull(stated).get(nth) : table.newRow();
  }

  private static void fill(@Nullable Value[] values, @Nullable Value[] rest) {
    for (int position = 0; position < values.length; position++) {
      values[position] = values[position] == null ? rest[position] : values[position];
    }
  }
}
