package dev.isowatch.cli.kafka;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.cli.options.ReportOptions;
import dev.isowatch.console.UserError;
import dev.isowatch.node.stream.Cluster;
import dev.isowatch.node.stream.MutedCounts;
import dev.isowatch.node.stream.StreamReader;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.node.stream.StreamStatus;
import dev.isowatch.node.stream.TraceStream;
import dev.isowatch.reports.FindingJson;
import dev.isowatch.reports.Findings;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.TextReport;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.verifier.Finding;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Reads a stream's findings. */
@Command(
    name = "violations",
    description = "Report on what has been verified of a stream so far.",
    sortOptions = false,
    footer = "%nExit codes: 0 no violation, 1 violation, 2 error, 3 inconclusive.")
public final class ViolationsCommand extends KafkaCommand {
  private static final Duration NOTE_INTERVAL = Duration.ofSeconds(10);

  @Mixin ConnectionOptions connection = new ConnectionOptions();

  @Option(names = "--wait", description = "First wait until all that was published is verified.")
  boolean waitForAll;

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "With --wait: give up after so long, with exit code 2.")
  @Nullable Integer timeoutSeconds;

  @Option(
      names = "--follow",
      description =
          "Print each finding as it comes, until stopped or until --wait is over. As JSON, each is"
              + " one line.")
  boolean follow;

  @Mixin ReportOptions report = new ReportOptions();

  private long printed;
  private long begunNanos;
  private long notes;

  @Override
  int run() {
    StreamTopics topics = connection.topics();
    if (timeoutSeconds != null) {
      requireRange("--timeout", timeoutSeconds, 1, Integer.MAX_VALUE);
      if (!waitForAll) {
        throw new UserError("--timeout needs --wait");
      }
    }
    try (Cluster cluster = connection.connect()) {
      TraceStream stream = open(cluster, topics, StreamRequest.any());
      try (StreamReader reader = new StreamReader(cluster, stream)) {
        while (follow && !waitForAll) {
          printNew(reader);
        }
        begunNanos = System.nanoTime();
        StreamStatus status =
            waitForAll ? reader.awaitVerified(soFar -> waiting(reader, soFar)) : reader.status();
        return report.print(report(stream, reader, status, report.mutes()));
      }
    }
  }

  /** Every finding is read, since any of them may be the only example of its pattern. */
  static Report report(TraceStream stream, StreamReader reader, StreamStatus status, Mutes mutes) {
    Findings findings = new Findings(mutes);
    reader.readFindings(status, Long.MAX_VALUE, findings);
    MutedCounts counts = new MutedCounts(status, mutes);
    findings.countAtLeast(counts.byPattern(), counts.muted());
    return findings.report(stream.contract(), status.summary());
  }

  private void waiting(StreamReader reader, StreamStatus status) {
    if (follow && !report.isDocument()) {
      printNew(reader);
    }
    Duration waited = Duration.ofNanos(System.nanoTime() - begunNanos);
    boolean late = timeoutSeconds != null && waited.toSeconds() >= timeoutSeconds;
    if (late || waited.dividedBy(NOTE_INTERVAL) > notes) {
      notes++;
      String state =
          String.format(
              Locale.ROOT,
              "%,d transactions are verified%s",
              status.summary().transactions(),
              status.hasOpenClients()
                  ? ", and a client has not finished"
                  : "; is 'isowatch verifier' running for this stream?");
      if (late) {
        throw new UserError("gave up after " + timeoutSeconds + " s: " + state);
      }
      err().println("isowatch: waiting: " + state);
    }
  }

  private void printNew(StreamReader reader) {
    for (Finding finding : reader.nextFindings()) {
      if (report.mutes().covers(finding)) {
        continue;
      }
      if (report.isDocument()) {
        out().println(json(finding));
      } else {
        new TextReport(out()).write("Violation " + ++printed, finding);
      }
      if (out().checkError()) {
        throw new UserError("cannot write to standard output");
      }
    }
  }

  private static String json(Finding finding) {
    StringWriter line = new StringWriter();
    try (JsonGenerator json = new JsonFactory().createGenerator(line)) {
      FindingJson.write(json, finding);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return line.toString();
  }
}
