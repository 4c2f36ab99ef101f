package dev.isowatch.node;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.node.stream.FindingRecords;
import dev.isowatch.node.stream.MutedCounts;
import dev.isowatch.node.stream.PartitionReader;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.proto.FindingGroupRecord;
import dev.isowatch.reports.AnomalyPattern;
import dev.isowatch.reports.CoverageText;
import dev.isowatch.reports.FindingJson;
import dev.isowatch.reports.Findings;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.PatternJson;
import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * The last records of the violations topic, with the counts that go with them. They come from Kafka
 * and not from this node's tasks, so every node has the same. One thread follows; any may look.
 */
final class RecentFindings {
  static final int KEPT = 100;
  private static final int VERSION = 1;
  private static final int MAX_POLLS = 100;

  /** Where the search for the latest gives up, if muted findings have flooded the topic. */
  private static final int MAX_LOOK_BACK = 10_000;

  /** The findings that are not muted, newest first, as of a status. */
  record View(
      StreamStatus status, long muted, List<AnomalyPattern> patterns, List<Finding> findings) {
    void write(OutputStream out) throws IOException {
      try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
        write(json);
        json.writeRaw('\n');
      }
    }

    void write(JsonGenerator json) throws IOException {
      json.writeStartObject();
      json.writeNumberField("version", VERSION);
      Summary summary = Findings.without(muted, status.summary());
      Verdict verdict = summary.verdict(Coverage.DEFAULT_MIN_PERCENT);
      json.writeStringField("verdict", verdict.name().toLowerCase(Locale.ROOT));
      if (verdict == Verdict.INCONCLUSIVE) {
        json.writeStringField(
            "inconclusiveBecause",
            CoverageText.whyInconclusive(summary, Coverage.DEFAULT_MIN_PERCENT));
      }
      json.writeNumberField("violationCount", summary.violations());
      json.writeNumberField("mutedCount", muted);
      FindingJson.writeCoverage(json, summary);
      PatternJson.writeFields(json, patterns, findings);
      json.writeArrayFieldStart("groups");
      for (FindingGroupRecord group : status.record().getGroupsList()) {
        json.writeStartObject();
        json.writeStringField("mechanism", group.getMechanism());
        json.writeStringField("anomaly", group.getAnomaly());
        json.writeStringField("tables", group.getTables());
        json.writeNumberField("count", group.getCount());
        json.writeNumberField("omitted", group.getOmitted());
        json.writeEndObject();
      }
      json.writeEndArray();
      json.writeArrayFieldStart("violations");
      for (Finding finding : findings) {
        FindingJson.write(json, finding);
      }
      json.writeEndArray();
      json.writeEndObject();
    }
  }

  private final NavigableMap<Long, Finding> kept = new TreeMap<>();
  private final Mutes mutes;
  private long newest;
  private long looked;
  private boolean begun;
  private volatile @Nullable View view;

  RecentFindings(Mutes mutes) {
    this.mutes = mutes;
  }

  /** Null until the topic has been read. */
  @Nullable View view() {
    return view;
  }

  /** Reads on to the last finding that {@code status} counts, or for a few seconds at most. */
  void follow(PartitionReader reader, StreamStatus status, List<AnomalyPattern> patterns) {
    if (!begun) {
      reader.last(
          record ->
              Optional.of(record).filter(each -> keep(each) >= KEPT || looked >= MAX_LOOK_BACK));
      begun = true;
    }
    for (int polls = 0; polls < MAX_POLLS && newest < status.findings(); polls++) {
      List<ConsumerRecord<byte[], byte[]>> records = reader.poll();
      if (records.isEmpty() && reader.position() >= reader.end()) {
        break;
      }
      records.forEach(this::keep);
    }
    List<Finding> counted =
        List.copyOf(kept.headMap(status.findings(), true).descendingMap().values());
    // In a flood all that are kept may be newer than the status. They are proven all the same.
    view =
        new View(
            status,
            new MutedCounts(status, mutes).muted(),
            patterns,
            counted.isEmpty() ? List.copyOf(kept.descendingMap().values()) : counted);
  }

  /** Returns how many are kept now. */
  private int keep(ConsumerRecord<byte[], byte[]> record) {
    try {
      long number = FindingRecords.number(record);
      Finding finding = FindingRecords.decode(record);
      looked++;
      newest = Math.max(newest, number);
      if (!mutes.covers(finding)) {
        kept.put(number, FindingRecords.brief(finding, record));
      }
    } catch (ServiceException foreign) {
      return kept.size(); // Somebody else's record must not hide the findings after it.
    }
    if (kept.size() > KEPT) {
      kept.pollFirstEntry();
    }
    return kept.size();
  }
}
