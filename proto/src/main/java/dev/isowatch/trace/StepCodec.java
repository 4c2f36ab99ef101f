package dev.isowatch.trace;

import static dev.isowatch.trace.internal.ColumnReader.damaged;

import dev.isowatch.proto.TraceBlock;
import dev.isowatch.trace.internal.ColumnReader;
import dev.isowatch.trace.internal.ColumnWriter;
import dev.isowatch.trace.internal.Wire;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Turns steps into a {@code TraceBlock} of trace.proto and back. Equal input gives equal bytes.
 * Decoding throws {@link TraceFormatException} if the bytes are damaged or of a newer format.
 */
@API(status = API.Status.INTERNAL)
public final class StepCodec {
  private static final int MAX_CONTEXT_SLOTS = 1024;

  private StepCodec() {}

  public static byte[] encode(StepBatch batch) {
    BlockWriter block = write(batch.steps());
    ColumnWriter header = block.column(TraceBlock.HEADER_FIELD_NUMBER);
    header.signed(batch.client());
    header.signed(batch.shard());
    header.signed(batch.sequence());
    header.signed(batch.watermark());
    header.signed(batch.oldestOpen());
    header.signed(block.word(batch.clock()));
    return block.toBytes(
        switch (batch.kind()) {
          case HELLO -> TraceBlock.Content.HELLO_VALUE;
          case DATA -> TraceBlock.Content.DATA_VALUE;
          case CLOSE -> TraceBlock.Content.CLOSE_VALUE;
        });
  }

  public static StepBatch decode(byte[] bytes) {
    BlockReader block = new BlockReader(bytes, bytes.length);
    StepBatch.Kind kind =
        switch (block.content()) {
          case TraceBlock.Content.HELLO_VALUE -> StepBatch.Kind.HELLO;
          case TraceBlock.Content.DATA_VALUE -> StepBatch.Kind.DATA;
          case TraceBlock.Content.CLOSE_VALUE -> StepBatch.Kind.CLOSE;
          default -> throw damaged("it is not a batch of steps");
        };
    ColumnReader header = block.column(TraceBlock.HEADER_FIELD_NUMBER);
    long client = header.signed();
    int shard = header.signedInt();
    long sequence = header.signed();
    long watermark = header.signed();
    long oldestOpen = header.signed();
    String clock = block.word(header.signed());
    return new StepBatch(client, shard, sequence, watermark, oldestOpen, kind, clock, read(block));
  }

  /** Encodes steps in any order, without a batch's header. */
  public static byte[] encodeSteps(List<Step> steps) {
    return write(steps).toBytes(TraceBlock.Content.STEPS_VALUE);
  }

  public static List<Step> decodeSteps(byte[] bytes) {
    BlockReader block = new BlockReader(bytes, bytes.length);
    if (block.content() != TraceBlock.Content.STEPS_VALUE) {
      throw damaged("it is not a block of steps");
    }
    return read(block);
  }

  /** How many steps a block holds. It checks the checksum, and decodes none of them. */
  public static long countSteps(byte[] bytes) {
    return BlockReader.claimedCount(bytes);
  }

  private static BlockWriter write(List<Step> steps) {
    BlockWriter block = new BlockWriter(steps.size());
    ColumnWriter column = block.column(TraceBlock.STEPS_FIELD_NUMBER);
    // The ids of one client count up, so their low bits make a cache that rarely collides, and a
    // collision only writes a context twice.
    int slots = Math.min(MAX_CONTEXT_SLOTS, 2 * Integer.highestOneBit(steps.size() | 1));
    @Nullable TransactionContext[] cached = new TransactionContext[slots];
    int[] numbers = new int[slots];
    int written = 0;
    TransactionContext previous = null;
    for (Step step : steps) {
      long start = step.operation().start();
      TransactionContext context = step.transaction();
      block.add(step.operation());
      int slot = (int) context.id() & (slots - 1);
      long reference = 0;
      if (context.equals(cached[slot])) {
        reference = (long) written - numbers[slot];
      } else {
        writeContext(block, context, previous, start);
        previous = context;
        cached[slot] = context;
        numbers[slot] = written++;
      }
      boolean more =
          step.heldUntil() != 0
              || step.undoAfter() != 0
              || step.afterError()
              || step.counted() != 0;
      column.signed(step.index());
      column.signed(2 * reference + (more ? 1 : 0));
      if (more) {
        column.signed(step.heldUntil() - start);
        column.signed(step.undoAfter());
        column.signed(step.afterError() ? 1 : 0);
        column.signed(step.counted());
      }
    }
    return block;
  }

  private static List<Step> read(BlockReader block) {
    ColumnReader column = block.column(TraceBlock.STEPS_FIELD_NUMBER);
    List<Step> steps = new ArrayList<>(block.count());
    List<TransactionContext> contexts = new ArrayList<>();
    TransactionContext previous = null;
    for (int i = block.count(); i > 0; i--) {
      Operation operation = block.nextOperation();
      int index = column.signedInt();
      long code = column.signed();
      int reference = ColumnReader.checkBelow(code >> 1, contexts.size() + 1L);
      TransactionContext context;
      if (reference == 0) {
        context = readContext(block, previous, operation.start());
        contexts.add(context);
        previous = context;
      } else {
        context = contexts.get(contexts.size() - reference);
      }
      if ((code & 1) == 0) {
        steps.add(Step.of(context, index, operation));
      } else {
        long heldUntil = operation.start() + column.signed();
        int undoAfter = column.signedInt();
        boolean afterError = column.signed() != 0;
        int counted = column.signedInt();
        steps.add(new Step(context, index, operation, heldUntil, undoAfter, afterError, counted));
      }
    }
    block.finish();
    return steps;
  }

  private static void writeContext(
      BlockWriter block,
      TransactionContext context,
      @Nullable TransactionContext previous,
      long start) {
    ColumnWriter column = block.column(TraceBlock.CONTEXTS_FIELD_NUMBER);
    column.signed(
        Wire.code(context.level())
            | (Wire.code(context.snapshot()) << Wire.SNAPSHOT_SHIFT)
            | (context.firstStatement() == null ? 0 : Wire.FIRST_STATEMENT)
            | (context.firstRead() == null ? 0 : Wire.FIRST_READ));
    column.signed(context.client() - (previous == null ? 0 : previous.client()));
    column.signed(context.id() - (previous == null ? 0 : previous.id()));
    writeMilestone(block, column, context.begin(), start);
    writeMilestone(block, column, context.firstStatement(), start);
    writeMilestone(block, column, context.firstRead(), start);
  }

  private static TransactionContext readContext(
      BlockReader block, @Nullable TransactionContext previous, long start) {
    ColumnReader column = block.column(TraceBlock.CONTEXTS_FIELD_NUMBER);
    int flags = ColumnReader.checkBelow(column.signed(), Wire.CONTEXT_FLAGS_END);
    long client = column.signed() + (previous == null ? 0 : previous.client());
    long id = column.signed() + (previous == null ? 0 : previous.id());
    return new TransactionContext(
        client,
        id,
        Wire.level(flags & 7),
        Wire.snapshot((flags >> Wire.SNAPSHOT_SHIFT) & 3),
        readMilestone(block, column, start),
        (flags & Wire.FIRST_STATEMENT) == 0 ? null : readMilestone(block, column, start),
        (flags & Wire.FIRST_READ) == 0 ? null : readMilestone(block, column, start));
  }

  private static void writeMilestone(
      BlockWriter block, ColumnWriter column, @Nullable Milestone milestone, long start) {
    if (milestone != null) {
      column.signed(block.word(milestone.operation()));
      column.signed(milestone.start() - start);
      column.signed(milestone.finish() - milestone.start());
    }
  }

  private static Milestone readMilestone(BlockReader block, ColumnReader column, long stepStart) {
    String operation = block.word(column.signed());
    long start = stepStart + column.signed();
    return new Milestone(operation, start, start + column.signed());
  }
}
