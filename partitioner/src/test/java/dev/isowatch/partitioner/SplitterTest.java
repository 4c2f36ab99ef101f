package dev.isowatch.partitioner;

import static dev.isowatch.partitioner.Script.op;
import static dev.isowatch.partitioner.Script.rows;
import static dev.isowatch.trace.OperationType.COMMIT;
import static dev.isowatch.trace.OperationType.DDL;
import static dev.isowatch.trace.OperationType.NOTE;
import static dev.isowatch.trace.OperationType.RELEASE_SAVEPOINT;
import static dev.isowatch.trace.OperationType.ROLLBACK;
import static dev.isowatch.trace.OperationType.ROLLBACK_TO_SAVEPOINT;
import static dev.isowatch.trace.OperationType.SAVEPOINT;
import static dev.isowatch.trace.OperationType.SELECT;
import static dev.isowatch.trace.OperationType.SET_SNAPSHOT;
import static dev.isowatch.trace.OperationType.START;
import static dev.isowatch.trace.OperationType.UPDATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.LockMode;
import dev.isowatch.trace.Milestone;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.StepCodec;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.trace.TransactionContext;
import dev.isowatch.trace.TransactionContext.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SplitterTest {
  private static final ShardRules BY_TABLE =
      ShardRules.parse("table a -> 0\ntable b -> 1\ntable c -> 2", 3);

  @Test
  void theContextCarriesWhatHappenedOnOtherShards() {
    List<Step> steps =
        steps(
            op("T", START, 1, 2).level(IsolationLevel.SERIALIZABLE).snapshot(true),
            op("T", SELECT, 3, 4).error("timeout"),
            op("T", NOTE, 0, 0),
            op("T", SELECT, 5, 6).unfollowed(true),
            op("T", SELECT, 7, 8).lock(LockMode.SHARE).reads(rows("a", "1")),
            op("T", SELECT, 9, 10).reads(rows("a", "1")),
            op("T", COMMIT, 11, 12));

    assertThat(steps).extracting(Step::index).containsExactly(2, 3, 4, 5);
    assertThat(steps.get(0).transaction().firstStatement())
        .isEqualTo(new Milestone("T@3", 3, Milestone.OPEN));
    assertThat(steps.get(1).transaction().firstRead())
        .isEqualTo(new Milestone("T@3", 3, Milestone.OPEN));
    TransactionContext last = steps.get(3).transaction();
    assertThat(last)
        .isSameAs(steps.get(2).transaction())
        .isEqualTo(
            new TransactionContext(
                7,
                last.id(),
                IsolationLevel.SERIALIZABLE,
                Snapshot.AT_BEGIN,
                new Milestone("T@1", 1, 2),
                new Milestone("T@3", 3, 8),
                new Milestone("T@3", 3, 10)));
  }

  @Test
  void anUnfollowedWriteMayHaveBeenTheFirstRead() {
    Step step = steps(op("T", UPDATE, 1, 2).writes(rows("a", "1")).unfollowed(true)).get(0);

    assertThat(step.transaction().firstRead()).isEqualTo(new Milestone("T@1", 1, Milestone.OPEN));
  }

  @Test
  void aStartThatIsNotFirstWidensTheBegin() {
    Step end =
        steps(
                op("T", SET_SNAPSHOT, 1, 2),
                op("T", START, 3, 4).snapshot(true),
                op("T", COMMIT, 5, 6))
            .get(0);

    assertThat(end.transaction().begin()).isEqualTo(new Milestone("T@1", 1, 4));
    assertThat(end.transaction().snapshot()).isEqualTo(Snapshot.UNKNOWN);
  }

  @Test
  void aStatementGoesWhereItsRowsAndTablesCanBe() {
    assertThat(shardsOf(op("T", SELECT, 1, 2))).isEmpty();
    assertThat(shardsOf(op("T", SELECT, 1, 2).unfollowed(true))).hasSize(1);
    assertThat(shardsOf(op("T", UPDATE, 1, 2).writes(rows("a", "1")).error("no"))).isEmpty();
    assertThat(shardsOf(op("T", UPDATE, 1, 2).reads(rows("a", "1")).writes(rows("c", "1"))))
        .containsExactly(0, 2);
    assertThat(shardsOf(op("T", SELECT, 1, 2).predicate(new Predicate("b", "v > 1"))))
        .containsExactly(1);
    assertThat(shardsOf(op("T", SELECT, 1, 2).predicate(new Predicate("z", "v > 1")))).hasSize(3);
    assertThat(shardsOf(op("T", SELECT, 1, 2).predicateLock("a.id > 1"))).hasSize(3);
    assertThat(shardsOf(op("T", UPDATE, 1, 2).unknownTables(List.of("*")))).hasSize(3);
    assertThat(shardsOf(op("T", DDL, 1, 2).unknownTables(List.of("c")))).containsExactly(2);
    assertThat(shardsOf(op("T", DDL, 1, 2))).hasSize(3);
  }

  @Test
  void savepointsFormAStack() {
    List<Step> steps =
        steps(
            write("T", 1, 2),
            op("T", SAVEPOINT, 3, 3).savepoint("s"),
            op("T", SAVEPOINT, 4, 4).savepoint("S"),
            op("T", ROLLBACK_TO_SAVEPOINT, 5, 5).savepoint("s"),
            op("T", ROLLBACK_TO_SAVEPOINT, 6, 6).savepoint("s"),
            op("T", RELEASE_SAVEPOINT, 7, 7).savepoint("s"),
            op("T", SAVEPOINT, 8, 8),
            op("T", ROLLBACK_TO_SAVEPOINT, 9, 9),
            op("T", UPDATE, 10, 10).error("conflict"),
            op("T", ROLLBACK_TO_SAVEPOINT, 11, 11).savepoint("s"),
            op("T", COMMIT, 12, 12));

    assertThat(steps.subList(1, 6))
        .extracting(Step::undoAfter, Step::heldUntil, Step::afterError)
        .containsExactly(
            tuple(2, 5L, false),
            tuple(2, 6L, false),
            tuple(6, 9L, false),
            tuple(1, 1L, false),
            tuple(0, 1L, false));
  }

  @Test
  void locksAreCertainOnlyUpToTheLastSuccessWhenTheEndIsInDoubt() {
    Operation.Builder failure = op("T", UPDATE, 5, 6).error("deadlock");

    assertThat(end(op("T", COMMIT, 9, 10)).heldUntil()).isEqualTo(9);
    assertThat(end(op("T", COMMIT, 9, 10).error("no")).heldUntil()).isEqualTo(3);
    assertThat(end(op("T", COMMIT, 9, 10).outcomeUnknown(true)).heldUntil()).isEqualTo(3);
    assertThat(end(failure, op("T", ROLLBACK, 9, 10)))
        .extracting(Step::heldUntil, Step::afterError)
        .containsExactly(3L, true);
    assertThat(end(failure, write("T", 7, 8), op("T", COMMIT, 9, 10)))
        .extracting(Step::heldUntil, Step::afterError)
        .containsExactly(9L, false);
    assertThat(end(op("T", ROLLBACK, 9, 10).writes(rows("a", "1"))).operation().writes()).isEmpty();
  }

  @Test
  void aWriterWithNoEndMayCommitRightAfterItsLastOperation() {
    List<Step> steps =
        steps(write("W", 1, 5), write("T", 3, 4), write("T", 6, 7), op("T", COMMIT, 8, 20));

    assertThat(steps)
        .extracting(step -> step.operation().id(), step -> step.operation().start(), Step::counted)
        .containsExactly(
            tuple("W@1", 1L, 0),
            tuple("T@3", 3L, 0),
            tuple("W@1+end", 5L, 1),
            tuple("T@6", 6L, 0),
            tuple("T@8", 8L, 3),
            tuple("end of trace", 8L, 0),
            tuple("end of trace+end", 8L, 0));
    assertThat(steps.get(2).operation().outcomeUnknown()).isTrue();
    assertThat(steps.get(5).operation().unknownTables()).containsExactly(Operation.ALL_TABLES);
  }

  @Test
  void aTraceIsNotCutIfOnlyItsLastTransactionIsOpen() {
    assertThat(steps(write("T", 1, 2), op("T", COMMIT, 3, 4), write("W", 5, 6)))
        .extracting(step -> step.operation().id())
        .containsExactly("T@1", "T@3", "W@5", "W@5+end");
  }

  @Test
  void impossibleInputNamesItsCause() {
    refuses("finishes at 1, before its start at 2", write("T", 2, 1));
    refuses("starts at 1, but the trace has reached 2", write("T", 2, 3), write("U", 1, 3));
    refuses("is a second START", op("T", START, 1, 2), op("T", START, 3, 4));
    refuses("comes after the end", op("T", COMMIT, 1, 2), write("T", 3, 4));
    refuses("id was used before", op("T", COMMIT, 1, 2), op("T", START, 3, 4));
    refuses("has the id of an earlier operation", write("T", 1, 1), write("T", 1, 2));
    refuses("\"s\", which is not set", op("T", ROLLBACK_TO_SAVEPOINT, 1, 2).savepoint("s"));
  }

  @Test
  void recentNamesAreKeptAndOldOnesForgotten() {
    RecentNames names = new RecentNames();
    int count = 2 * RecentNames.GENERATION + 1;
    for (int i = 0; i < count; i++) {
      names.add(RecentNames.fingerprint("T" + i));
    }

    assertThat(names.contains(RecentNames.fingerprint("T0"))).isFalse();
    assertThat(names.contains(RecentNames.fingerprint("T" + RecentNames.GENERATION))).isTrue();
    assertThat(names.contains(RecentNames.fingerprint("T" + (count - 1)))).isTrue();
  }

  @Test
  void aLiveClientSendsBareWatermarks() {
    List<StepBatch> batches = new ArrayList<>();
    Splitter splitter = new Splitter(7, ShardRules.hash(1), Map.of(), "oracle", 100, batches::add);

    splitter.hello(5);
    splitter.flush(8);
    splitter.accept(write("T", 10, 11).build());
    splitter.accept(op("T", COMMIT, 12, 30).build());
    splitter.flush(20);
    splitter.flush(30);
    splitter.accept(op("U", COMMIT, 31, Long.MAX_VALUE).build());
    splitter.finish();

    assertThat(batches).extracting(StepBatch::clock).containsOnly("oracle");
    assertThat(batches)
        .extracting(StepBatch::watermark, StepBatch::oldestOpen)
        .containsExactly(
            tuple(5L, 5L),
            tuple(8L, 8L),
            tuple(20L, 10L),
            tuple(30L, 30L),
            tuple(Long.MAX_VALUE, Long.MAX_VALUE));
  }

  @Test
  void largeRowsMakeSmallBatches() {
    Row row = Row.of("t", "1", Columns.of(List.of("v")), new String[] {"\u4e2d".repeat(20_000)});
    List<Operation> operations = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      operations.add(op("T", UPDATE, i, i).writes(List.of(row)).build());
    }

    assertThat(Script.split(7, ShardRules.hash(1), 1024, operations))
        .allSatisfy(batch -> assertThat(StepCodec.encode(batch).length).isLessThan(700_000));
  }

  private static Operation.Builder write(String transaction, long start, long finish) {
    return op(transaction, UPDATE, start, finish).writes(rows("a", "1"));
  }

  private static List<StepBatch> split(ShardRules rules, Operation.Builder... operations) {
    return Script.split(7, rules, 2, Arrays.stream(operations).map(each -> each.build()).toList());
  }

  private static List<Step> steps(Operation.Builder... operations) {
    return split(ShardRules.hash(1), operations).stream()
        .flatMap(batch -> batch.steps().stream())
        .toList();
  }

  /** The last step of a transaction that writes from 3 to 4 and then does the rest. */
  private static Step end(Operation.Builder... rest) {
    List<Operation.Builder> all = new ArrayList<>(List.of(op("T", START, 1, 2), write("T", 3, 4)));
    all.addAll(List.of(rest));
    List<Step> steps = steps(all.toArray(Operation.Builder[]::new));
    return steps.get(steps.size() - 1);
  }

  private static List<Integer> shardsOf(Operation.Builder statement) {
    return split(BY_TABLE, statement).stream()
        .filter(batch -> batch.steps().stream().anyMatch(step -> step.index() == 0))
        .map(StepBatch::shard)
        .toList();
  }

  private static void refuses(String cause, Operation.Builder... operations) {
    assertThatThrownBy(() -> steps(operations))
        .isInstanceOf(TraceFormatException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void aStreamsRoundGrowsWithItsShardsButNoBatchDoes() {
    ShardRules rules = ShardRules.hash(4);
    int operations = Splitter.streamBatchOperations(rules);
    assertThat(largestBatch(rules, operations, "x", true)).isBetween(900, 1200);
    assertThat(largestBatch(rules, operations, "x".repeat(10_000), false)).isEqualTo(30);
  }

  private static int largestBatch(ShardRules rules, int operations, String value, boolean spread) {
    List<Operation> trace = new ArrayList<>();
    for (int i = 0; i < 10_000; i++) {
      Row row =
          Row.of("t", spread ? "" + i : "one", Columns.of(List.of("v")), new String[] {value});
      trace.add(op("T", UPDATE, i, i).writes(List.of(row)).build());
    }
    return Script.split(1, rules, operations, trace).stream()
        .mapToInt(batch -> batch.steps().size())
        .max()
        .orElseThrow();
  }
}
