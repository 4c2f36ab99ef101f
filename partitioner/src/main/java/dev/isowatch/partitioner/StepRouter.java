package dev.isowatch.partitioner;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides which shards get a step, and cuts a statement down to each shard's rows. */
final class StepRouter {
  private final ShardRules rules;
  private final Outbox outbox;

  /** Tables of which a row has shown that their column rule is wrong. */
  private final Set<String> belied = new HashSet<>();

  // Scratch space for one statement.
  private final BitSet targets = new BitSet();
  private final List<List<Row>> reads = new ArrayList<>();
  private final List<List<Row>> writes = new ArrayList<>();

  StepRouter(ShardRules rules, Outbox outbox) {
    this.rules = rules;
    this.outbox = outbox;
    for (int shard = 0; shard < rules.shards(); shard++) {
      reads.add(new ArrayList<>());
      writes.add(new ArrayList<>());
    }
  }

  /** Routes the successful statement that was last added to the transaction. */
  void statement(OpenTransaction transaction, Operation statement) {
    int rows = statement.reads().size() + statement.writes().size();
    boolean wide =
        statement.predicate() != null
            || statement.predicateLock() != null
            || statement.type() == OperationType.DDL
            || !statement.unknownTables().isEmpty();
    if (rows == 0 && !wide) {
      if (statement.unfollowed()) {
        add(home(transaction), transaction, statement);
      }
    } else if (rules.shards() == 1) {
      add(0, transaction, statement);
    } else if (rows == 1 && !wide) {
      Row row = (statement.reads().isEmpty() ? statement.writes() : statement.reads()).get(0);
      add(shardOf(row), transaction, statement);
    } else {
      scatter(transaction, statement, rows);
    }
  }

  /** Routes an end to the shards touched. The first of them counts the transaction. */
  void end(OpenTransaction transaction, Operation end, int index) {
    BitSet touched = transaction.touched;
    int first = touched.isEmpty() ? home(transaction) : touched.nextSetBit(0);
    outbox.add(first, transaction.endStep(end, index, true));
    touched.clear(first);
    if (!touched.isEmpty()) {
      outbox.add(touched, transaction.endStep(end, index, false));
    }
  }

  private int home(OpenTransaction transaction) {
    return StableHash.bucket(StableHash.mix(transaction.id), rules.shards());
  }

  private void add(int shard, OpenTransaction transaction, Operation part) {
    transaction.touched.set(shard);
    outbox.add(shard, Step.of(transaction.context(), transaction.index(), part));
  }

  private void scatter(OpenTransaction transaction, Operation statement, int rows) {
    deal(statement.reads(), reads);
    deal(statement.writes(), writes);
    targetTables(statement);
    int first = targets.nextSetBit(0);
    for (int shard = first; shard >= 0; shard = targets.nextSetBit(shard + 1)) {
      List<Row> someReads = reads.get(shard);
      List<Row> someWrites = writes.get(shard);
      Operation part =
          someReads.size() + someWrites.size() == rows
              ? statement
              : statement.withRows(List.copyOf(someReads), List.copyOf(someWrites));
      if (shard == first) {
        add(shard, transaction, part);
      } else {
        transaction.touched.set(shard);
        outbox.add(shard, Step.furtherPart(transaction.context(), transaction.index(), part));
      }
      someReads.clear();
      someWrites.clear();
    }
    targets.clear();
  }

  private void deal(List<Row> rows, List<List<Row>> byShard) {
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      int shard = shardOf(row);
      byShard.get(shard).add(row);
      targets.set(shard);
    }
  }

  private int shardOf(Row row) {
    ColumnRule rule = rules.columnRule(row.table());
    if (rule != null && rule.isBeliedBy(row)) {
      belied.add(row.table());
    }
    return rules.shardOf(row.table(), row.key());
  }

  private void targetTables(Operation statement) {
    List<String> tables = statement.unknownTables();
    if (tables.contains(Operation.ALL_TABLES)
        || (statement.type() == OperationType.DDL && tables.isEmpty())) {
      targets.set(0, rules.shards());
      return;
    }
    tables.forEach(this::targetTable);
    Predicate predicate = statement.predicate();
    String lock = statement.predicateLock();
    if (predicate != null) {
      boolean byColumn = rules.columnRule(predicate.table()) != null;
      targetRows(predicate.table(), byColumn ? Conjunction.parse(predicate.where()) : null);
    }
    if (lock != null && targets.cardinality() < rules.shards()) {
      // A predicate lock names its tables only inside its text.
      Conjunction locked = Conjunction.parse(lock);
      if (predicate != null && locked != null && locked.namesOnly(predicate.table())) {
        targetRows(predicate.table(), locked);
      } else {
        targets.set(0, rules.shards());
      }
    }
  }

  private void targetRows(String table, @Nullable Conjunction condition) {
    ColumnRule rule = belied.contains(table) ? null : rules.columnRule(table);
    String value =
        rule == null || condition == null ? null : condition.valueOf(table, rule.column());
    if (value == null) {
      targetTable(table);
    } else {
      targets.set(ColumnRule.shardOf(value, rules.shards()));
    }
  }

  private void targetTable(String table) {
    for (int shard : rules.shardsOf(table)) {
      targets.set(shard);
    }
  }
}
