package dev.isowatch.partitioner;

import static dev.isowatch.partitioner.OpenTransaction.impossible;

import dev.isowatch.trace.OpenRecordings;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.trace.internal.StandIn;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/**
 * Turns one client's operations, in the order of their starts, into batches of steps for each
 * shard: a HELLO, any number of DATA, and a CLOSE. Deterministic; not thread-safe.
 *
 * <p>A transaction that the trace never ends may have committed unrecorded, at any time after its
 * last operation. Shards must hear so at that time and not at the end of the trace, or they would
 * take a read of its writes for a dirty one. A caller that can read its input twice therefore
 * passes what {@link #unfinished} returned the first time to a second splitter.
 */
@API(status = API.Status.STABLE)
public final class Splitter {
  /** The clock of a recorded trace. */
  public static final String FILE_CLOCK = "file";

  public static final int DEFAULT_BATCH_OPERATIONS = 1024;

  /** A stream's rounds grow with its shards up to so many. */
  private static final int MOST_BATCHES_FILLED = 16;

  private static final String CUT = "end of trace";

  private final long client;
  private final int shards;
  private final Map<String, Integer> lastIndexes;
  private final Outbox outbox;
  private final StepRouter router;
  private final Map<String, OpenTransaction> byName = new HashMap<>();
  private final OpenTransactions open = new OpenTransactions();
  private final RecentNames ended = new RecentNames();

  @SuppressWarnings("deprecation")
  private final OpenRecordings recordings = new OpenRecordings();

  /** Transactions that will get no end, until the input reaches their last finish. */
  private final PriorityQueue<OpenTransaction> abandoned =
      new PriorityQueue<>(
          Comparator.<OpenTransaction>comparingLong(each -> each.last().finish())
              .thenComparingLong(each -> each.id));

  private long nextId;
  private long now = Long.MIN_VALUE;
  private long greatestFinish = Long.MIN_VALUE;
  private long lastOwner = -1;
  private long lastAbandoned = -1;
  private long abandonedCount;
  private boolean finished;

  /**
   * A splitter for a recorded trace.
   *
   * @param unfinished for each transaction known to have no end, the index of its last operation
   */
  public Splitter(
      long client, ShardRules rules, Map<String, Integer> unfinished, Consumer<StepBatch> out) {
    this(client, rules, unfinished, FILE_CLOCK, DEFAULT_BATCH_OPERATIONS, out);
  }

  /**
   * A splitter with all its settings.
   *
   * @param clock names the source of the timestamps
   * @param batchOperations every shard gets a batch after so many operations, or fewer large ones
   */
  public Splitter(
      long client,
      ShardRules rules,
      Map<String, Integer> unfinished,
      String clock,
      int batchOperations,
      Consumer<StepBatch> out) {
    if (batchOperations < 1) {
      throw new IllegalArgumentException("a batch needs room for an operation");
    }
    this.client = client;
    this.shards = rules.shards();
    this.lastIndexes = new HashMap<>(unfinished);
    this.outbox = new Outbox(client, shards, clock, batchOperations, out);
    this.router = new StepRouter(rules, outbox);
    // Two spare bits keep ids positive and ascending.
    this.nextId = StableHash.mix(client) >>> 2;
  }

  /**
   * The operations in a round of batches for Kafka, where each batch has its price. The shards
   * share them, so more shards take more.
   */
  public static int streamBatchOperations(ShardRules rules) {
    return DEFAULT_BATCH_OPERATIONS * Math.min(rules.shards(), MOST_BATCHES_FILLED);
  }

  /** Announces the client, and promises that no operation starts before {@code watermark}. */
  public void hello(long watermark) {
    if (outbox.greeted()) {
      throw new IllegalStateException("the client has already said hello");
    }
    now = watermark;
    outbox.send(StepBatch.Kind.HELLO, now, now);
  }

  /**
   * Takes the next operation.
   *
   * @throws TraceFormatException if no client can have recorded it here; the caller adds the place
   */
  public void accept(Operation operation) {
    requireUnfinished();
    OperationType type = operation.type();
    if (type == OperationType.NOTE) {
      recordings.accept(operation);
      if (operation.marksGap()) {
        markGap(operation.start());
      }
      return;
    }
    long start = operation.start();
    if (operation.finish() < start) {
      throw impossible(
          operation, "finishes at " + operation.finish() + ", before its start at " + start);
    }
    if (start < now) {
      throw impossible(operation, "starts at " + start + ", but the trace has reached " + now);
    }
    advanceTo(start);
    OpenTransaction transaction = byName.get(operation.transaction());
    if (transaction == null) {
      transaction = begin(operation);
    }
    transaction.add(operation);
    greatestFinish = Math.max(greatestFinish, operation.finish());
    lastOwner = transaction.id;
    if (type.isEnd()) {
      forget(transaction);
      end(transaction, operation, transaction.index());
    } else {
      route(transaction, operation);
      if (transaction.index() == transaction.lastIndex) {
        forget(transaction);
        abandon(transaction);
      }
    }
    count();
  }

  /**
   * Sends every shard a batch now, and promises that no later operation starts before {@code
   * watermark}. An idle client calls it to let the shards move on.
   */
  public void flush(long watermark) {
    requireUnfinished();
    advanceTo(Math.max(now, watermark));
    sendData();
  }

  /**
   * The transactions that wrote something and are still open, each with the index of its last
   * operation. Call it before {@link #finish}.
   */
  public Map<String, Integer> unfinished() {
    Map<String, Integer> writers = new TreeMap<>();
    byName.forEach(
        (name, transaction) -> {
          if (transaction.wrote()) {
            writers.put(name, transaction.index());
          }
        });
    return writers;
  }

  /** Ends each open transaction with a commit of unknown outcome, and closes every shard. */
  public void finish() {
    requireUnfinished();
    finished = true;
    if (!outbox.greeted()) {
      hello(now);
    }
    byName.values().forEach(this::abandon);
    byName.clear();
    if (recordings.any()
        || abandonedCount > 1
        || (abandonedCount == 1 && lastAbandoned != lastOwner)) {
      markCut();
    }
    endAbandoned(Long.MAX_VALUE);
    long last = Math.max(now, greatestFinish);
    long watermark = last == Long.MAX_VALUE ? last : last + 1;
    outbox.send(StepBatch.Kind.CLOSE, watermark, watermark);
  }

  /**
   * Leaves out a sequence number. Shards then count lost evidence until every transaction that
   * began by {@code time} has ended.
   */
  private void markGap(long time) {
    flush(time);
    outbox.skip();
    sendData();
  }

  private void requireUnfinished() {
    if (finished) {
      throw new IllegalStateException("the splitter has finished");
    }
  }

  private void advanceTo(long time) {
    if (!outbox.greeted()) {
      hello(time);
    }
    endAbandoned(time);
    now = time;
  }

  private OpenTransaction begin(Operation first) {
    String name = first.transaction();
    long fingerprint = RecentNames.fingerprint(name);
    if (ended.contains(fingerprint)) {
      throw impossible(
          first,
          first.type() == OperationType.START
              ? "starts a transaction whose id was used before"
              : "comes after the end of that transaction");
    }
    OpenTransaction transaction =
        new OpenTransaction(
            client, nextId++, first, fingerprint, lastIndexes.getOrDefault(name, -1));
    byName.put(name, transaction);
    open.begin(transaction);
    return transaction;
  }

  private void route(OpenTransaction transaction, Operation operation) {
    if (operation.error() != null) {
      return;
    }
    if (operation.type().isStatement()) {
      router.statement(transaction, operation);
    } else if (operation.type() == OperationType.ROLLBACK_TO_SAVEPOINT) {
      if (transaction.mayDropSnapshot()) {
        transaction.touched.set(0, shards);
      }
      outbox.add(transaction.touched, transaction.undoStep());
    }
  }

  private void forget(OpenTransaction transaction) {
    byName.remove(transaction.last().transaction());
    ended.add(transaction.nameFingerprint);
  }

  private void end(OpenTransaction transaction, Operation end, int index) {
    router.end(transaction, end, index);
    if (end.outcomeUnknown()) {
      // Its finish bounds nothing, so there is no point in waiting for it.
      open.remove(transaction);
    } else {
      open.end(transaction);
    }
  }

  private void abandon(OpenTransaction transaction) {
    abandoned.add(transaction);
    abandonedCount++;
    lastAbandoned = transaction.id;
  }

  private void endAbandoned(long until) {
    while (!abandoned.isEmpty() && abandoned.element().last().finish() <= until) {
      OpenTransaction transaction = abandoned.remove();
      Operation last = transaction.last();
      now = Math.max(now, last.finish());
      Operation commit =
          Operation.builder(
                  last.thread(),
                  last.transaction(),
                  last.id() + "+end",
                  OperationType.COMMIT,
                  now,
                  now)
              .outcomeUnknown(true)
              .build();
      end(transaction, commit, transaction.index() + 1);
      count();
    }
  }

  /**
   * The recording stopped while clients were at work, so a read that was still running may have
   * seen writes that the trace lacks. A change to every table stands in for them.
   */
  private void markCut() {
    Operation change =
        Operation.builder(CUT, CUT, CUT, OperationType.DDL, now, now)
            .unknownTables(List.of(Operation.ALL_TABLES))
            .reason(StandIn.CUT_SHORT)
            .build();
    Operation commit =
        Operation.builder(CUT, CUT, CUT + "+end", OperationType.COMMIT, now, now).build();
    OpenTransaction transaction = new OpenTransaction(client, nextId++, change, 0, -1);
    transaction.add(change);
    router.statement(transaction, change);
    Step end = transaction.endStep(commit, 1, false);
    for (int shard = 0; shard < shards; shard++) {
      outbox.add(shard, end);
    }
  }

  private void count() {
    if (outbox.fills()) {
      sendData();
    }
  }

  private void sendData() {
    outbox.send(StepBatch.Kind.DATA, now, open.oldestOpen(now));
  }
}
