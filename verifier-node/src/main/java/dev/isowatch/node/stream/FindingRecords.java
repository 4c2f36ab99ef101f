package dev.isowatch.node.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.stream.StreamTopics;
import dev.isowatch.verifier.Finding;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.streams.processor.api.Record;

/** Findings as records of the violations topic, numbered from 1 so that readers can count them. */
public final class FindingRecords {
  private static final String NUMBER = "isowatch.number";
  private static final int BRIEF_BYTES = 64 << 10;

  /** At most 16 texts for each of 150 items, of 6 kB each, which always fits. */
  private static final Abridger FOR_KAFKA = new Abridger(150, 2000, "for a Kafka record");

  private static final Abridger FOR_HTTP = new Abridger(20, 500, "to be shown here");

  private FindingRecords() {}

  public static Record<byte[], byte[]> encode(Finding finding, long number) {
    byte[] value = finding.encode();
    if (value.length > StreamTopics.MAX_BATCH_BYTES) {
      value = FOR_KAFKA.shorten(finding).encode();
    }
    RecordHeaders headers = new RecordHeaders();
    headers.add(NUMBER, Long.toString(number).getBytes(UTF_8));
    return new Record<>(finding.id().getBytes(UTF_8), value, 0, headers);
  }

  public static long number(ConsumerRecord<byte[], byte[]> record) {
    Header header = record.headers().lastHeader(NUMBER);
    String text = header == null || header.value() == null ? "" : new String(header.value(), UTF_8);
    if (!text.matches("[0-9]{1,18}")) {
      throw new ServiceException(place(record) + " was not written by isowatch");
    }
    return Long.parseLong(text);
  }

  public static Finding decode(ConsumerRecord<byte[], byte[]> record) {
    try {
      return Finding.decode(record.value());
    } catch (RuntimeException e) {
      throw new ServiceException("cannot read " + place(record) + ": " + e.getMessage(), e);
    }
  }

  /** A record's finding, shortened if need be so that many can be kept on the heap. */
  public static Finding brief(Finding finding, ConsumerRecord<byte[], byte[]> record) {
    return record.value().length > BRIEF_BYTES ? FOR_HTTP.shorten(finding) : finding;
  }

  private static String place(ConsumerRecord<byte[], byte[]> record) {
    return "offset " + record.offset() + " of " + record.topic();
  }

  private record Abridger(int items, int chars, String purpose) {
    Finding shorten(Finding finding) {
      List<String> reasons = new ArrayList<>(cut(finding.reasons()));
      reasons.add("(This finding was too large " + purpose + ", and has been shortened.)");
      return new Finding(
          finding.id(),
          finding.mechanism(),
          finding.anomaly(),
          finding.phenomenon(),
          cut(finding.transactions()),
          cut(finding.tables()),
          finding.evidence().stream()
              .limit(items)
              .map(
                  cited ->
                      new Finding.Cited(
                          cut(cited.transaction()),
                          cut(cited.id()),
                          cited.type(),
                          cited.start(),
                          cited.finish(),
                          cut(cited.sql()),
                          cut(cited.site())))
              .toList(),
          reasons,
          finding.cycle().stream()
              .limit(items)
              .map(e -> new Finding.Edge(cut(e.from()), cut(e.to()), e.kind(), cut(e.row())))
              .toList(),
          finding.time(),
          finding.versions().stream()
              .limit(items)
              .map(
                  v ->
                      new Finding.RowVersion(
                          cut(v.row()),
                          cut(v.transaction()),
                          cut(v.operation()),
                          v.written(),
                          cut(v.contents())))
              .toList());
    }

    private List<String> cut(List<String> texts) {
      return texts.stream().limit(items).map(this::cut).toList();
    }

    private String cut(String text) {
      return text.length() <= chars ? text : text.substring(0, chars) + "...";
    }
  }
}
