package dev.isowatch.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.proto.TraceBlock;
import dev.isowatch.trace.internal.ColumnReader;
import dev.isowatch.trace.internal.ColumnWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class CodecTest {
  @Property(tries = 200, seed = "1")
  void everyFieldSurvivesARoundTrip(@ForAll long seed) {
    RandomTrace random = new RandomTrace(seed);
    StepBatch batch = random.batch(40);
    List<Operation> operations = random.list(20, random::operation);

    assertThat(StepCodec.decode(StepCodec.encode(batch))).isEqualTo(batch);
    assertThat(StepCodec.decodeSteps(StepCodec.encodeSteps(batch.steps())))
        .isEqualTo(batch.steps());
    assertThat(OperationCodec.decode(OperationCodec.encode(operations))).isEqualTo(operations);
  }

  @Property(tries = 50, seed = "2")
  void theBytesAreWhatProtobufMakesOfTheSchema(@ForAll long seed) throws IOException {
    StepBatch batch = new RandomTrace(seed).batch(10);
    byte[] bytes = StepCodec.encode(batch);

    TraceBlock block = TraceBlock.parseFrom(bytes);

    assertThat(block.getUnknownFields().asMap()).isEmpty();
    assertThat(block.getCount()).isEqualTo(batch.steps().size());
    assertThat(block.getHeader(0)).isEqualTo(batch.client());
    assertThat(block.toByteArray()).isEqualTo(bytes);
  }

  @Property(tries = 200, seed = "3")
  void changedOrCutBytesAreRefused(@ForAll long seed) {
    RandomTrace random = new RandomTrace(seed);
    byte[] bytes = StepCodec.encode(random.batch(5));
    byte[] cut = Arrays.copyOf(bytes, random.below(bytes.length));
    bytes[random.below(bytes.length)] ^= (byte) (1 + random.below(255));

    assertThatThrownBy(() -> StepCodec.decode(cut)).isInstanceOf(TraceFormatException.class);
    assertThatThrownBy(() -> StepCodec.decode(bytes)).isInstanceOf(TraceFormatException.class);
  }

  @Property(tries = 3000, seed = "4")
  void damageUnderAGoodChecksumIsRefusedOrGivesAWellFormedBatch(@ForAll long seed) {
    RandomTrace random = new RandomTrace(seed);
    byte[] bytes = StepCodec.encode(random.batch(3));
    int at = random.below(bytes.length);
    Arrays.fill(
        bytes, at, Math.min(bytes.length, at + 1 + random.below(9)), (byte) random.below(256));
    StepBatch batch;
    try {
      batch = StepCodec.decode(sealed(bytes));
    } catch (TraceFormatException refused) {
      assertThat(refused).hasMessageContaining("trace data");
      return;
    }
    assertThat(StepCodec.decode(StepCodec.encode(batch))).isEqualTo(batch);
  }

  @Example
  void aHugeCountAllocatesNothing() throws IOException {
    TraceBlock empty = TraceBlock.parseFrom(OperationCodec.encode(List.of()));
    byte[] bytes = sealed(empty.toBuilder().setCount(Integer.MAX_VALUE).build().toByteArray());

    assertThatThrownBy(() -> OperationCodec.decode(bytes)).hasMessageContaining("out of range");
  }

  @Example
  void aNewerFormatIsRefusedByName() throws IOException {
    TraceBlock empty = TraceBlock.parseFrom(OperationCodec.encode(List.of()));
    byte[] bytes = sealed(empty.toBuilder().setFormatVersion(3).build().toByteArray());

    assertThatThrownBy(() -> OperationCodec.decode(bytes)).hasMessageContaining("format version 3");
  }

  @Example
  void onlyABlockWithAReasonOrASiteNeedsTheSecondVersion() throws IOException {
    Operation.Builder call =
        Operation.builder("a", "T", "1", OperationType.SELECT, 1, 2).unfollowed(true);
    byte[] without = OperationCodec.encode(List.of(call.build()));
    Operation explained = call.reason("view").build().withRows(List.of(), List.of());
    byte[] with = OperationCodec.encode(List.of(explained));

    assertThat(TraceBlock.parseFrom(without).getFormatVersion()).isEqualTo(1);
    assertThat(TraceBlock.parseFrom(with).getFormatVersion()).isEqualTo(2);
    assertThat(OperationCodec.decode(with).get(0).reason()).isEqualTo("view");
    byte[] placed = OperationCodec.encode(List.of(call.reason(null).site("A.b(A.java:1)").build()));
    assertThat(TraceBlock.parseFrom(placed).getFormatVersion()).isEqualTo(2);
  }

  @Example
  void aRepeatedSiteIsStoredOnce() {
    String site = "com.shop.Cart.add(Cart.java:42)";
    Operation.Builder call = Operation.builder("a", "T", "1", OperationType.SELECT, 1, 2);
    int without = OperationCodec.encode(Collections.nCopies(100, call.build())).length;
    int with = OperationCodec.encode(Collections.nCopies(100, call.site(site).build())).length;

    assertThat(with - without).isLessThan(100 * 4 + 2 * site.length());
  }

  @Example
  void oneKindOfBlockIsNotTakenForAnother() {
    assertThatThrownBy(() -> StepCodec.decode(OperationCodec.encode(List.of())))
        .hasMessageContaining("not a batch");
  }

  @Example
  void decodedRowsShareTheirNames() {
    Row row = Row.of("t", "1", Columns.of(List.of("v")), new String[] {"x"});
    Operation read =
        Operation.builder("a", "T", "1", OperationType.SELECT, 1, 2)
            .reads(List.of(row, row))
            .build();

    List<Row> rows = OperationCodec.decode(OperationCodec.encode(List.of(read))).get(0).reads();

    assertThat(rows.get(0).columns()).isSameAs(rows.get(1).columns());
    assertThat(rows.get(0).table()).isSameAs(rows.get(1).table());
  }

  private static byte[] sealed(byte[] bytes) {
    CRC32C checksum = new CRC32C();
    checksum.update(bytes, 0, bytes.length - 5);
    ByteBuffer.wrap(bytes)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(bytes.length - 4, (int) checksum.getValue());
    return bytes;
  }

  @Example
  void numbersComeBackAsTheyWent() {
    Random random = new Random(1);
    long[] numbers =
        LongStream.concat(
                LongStream.of(0, -1, 63, 64, Long.MIN_VALUE, Long.MAX_VALUE),
                random.longs(2000).map(bits -> bits >> random.nextInt(Long.SIZE)))
            .toArray();
    ColumnWriter written = new ColumnWriter();
    Arrays.stream(numbers).forEach(written::signed);
    ColumnReader read = new ColumnReader(written.array(), 0, written.size());
    assertThat(LongStream.generate(read::signed).limit(numbers.length).toArray())
        .isEqualTo(numbers);
    assertThat(read.remaining()).isZero();
  }
}
