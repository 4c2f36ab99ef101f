package dev.isowatch.node.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.node.stream.Formats;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.proto.JournalEntryRecord;
import dev.isowatch.proto.ShardProgressRecord;
import dev.isowatch.proto.ShardUpdateRecord;
import java.util.List;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.junit.jupiter.api.Test;

final class ArrivalsTest {
  private final Region parked =
      new Region(CertifierTaskTest.store(new MockProcessorContext<>(), "parked"), 'q');

  @Test
  void aLongWaitTakesBoundedSpaceAndNeverSeemsShorter() {
    Arrivals arrivals = new Arrivals(List.of());
    int seconds = 7200;
    for (int second = 1; second <= seconds; second++) {
      arrivals.note(0, progress(second, 1000L * second, 1));
    }
    assertThat(arrivals.save()).hasSize(Arrivals.MAX_MARKS);
    for (int watermark = 1; watermark <= seconds; watermark++) {
      arrivals.pass(watermark);
      assertThat(arrivals.oldest()).isBetween(1000L * (watermark - 200), 1000L * watermark);
    }
    arrivals.pass(seconds + 1);
    assertThat(arrivals.oldest()).isZero();
  }

  @Test
  void theCertifierRemembersWhatWaitsAcrossACheckpointUntilTheClientsAreGone() {
    CertifierMachine machine = new CertifierMachine(Traces.STREAM, parked, null);
    assertThat(waitingSince(machine, progress(10, 5000, 1))).isEqualTo(5000);
    machine = new CertifierMachine(Traces.STREAM, parked, machine.checkpoint());
    assertThat(waitingSince(machine, progress(20, 9000, 1))).isEqualTo(5000);
    assertThat(waitingSince(machine, progress(20, 9500, 0))).isZero();
    assertThat(waitingSince(machine, progress(20, 9900, 1))).isZero();
  }

  private static long waitingSince(CertifierMachine machine, ShardProgressRecord progress) {
    ShardUpdateRecord update =
        ShardUpdateRecord.newBuilder()
            .setFormatVersion(Formats.VERSION)
            .setProgress(progress)
            .build();
    machine.apply(JournalEntryRecord.newBuilder().setValue(update.toByteString()).build());
    return StreamStatus.decode(machine.status()).record().getWaitingSince();
  }

  private static ShardProgressRecord progress(long newest, long timestamp, int clients) {
    return ShardProgressRecord.newBuilder()
        .setNewest(newest)
        .setTimestamp(timestamp)
        .setOpenClients(clients)
        .build();
  }
}
