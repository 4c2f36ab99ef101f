package dev.isowatch.reports;

import dev.isowatch.console.Terminal;
import dev.isowatch.console.UserError;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Verdict;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Writes a report as JUnit's XML: a test for the coverage, and a failed one for each anomaly. */
public final class JunitReport {
  private static final int SHOWN = 10;

  private final XMLStreamWriter xml;

  private JunitReport(XMLStreamWriter xml) {
    this.xml = xml;
  }

  public static void write(Report report, PrintWriter out) {
    try {
      XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(out);
      new JunitReport(xml).suite(report);
      xml.flush();
      out.println();
    } catch (XMLStreamException e) {
      throw new UserError("cannot write the report: " + e.getMessage(), e);
    }
  }

  private void suite(Report report) throws XMLStreamException {
    Map<String, List<Finding>> groups =
        report.findings().stream()
            .collect(Collectors.groupingBy(TextReport::names, TreeMap::new, Collectors.toList()));
    boolean inconclusive = report.verdict() == Verdict.INCONCLUSIVE;
    // All that a stream has kept may be muted, with more behind them.
    boolean unlisted = report.verdict() == Verdict.VIOLATION && groups.isEmpty();
    xml.writeStartDocument("UTF-8", "1.0");
    open("testsuites");
    open(
        "testsuite",
        "name",
        "isowatch: " + report.contract(),
        "tests",
        "" + (1 + groups.size()),
        "failures",
        "" + (unlisted ? 1 : groups.size()),
        "errors",
        inconclusive ? "1" : "0",
        "skipped",
        "0");
    open("testcase", "classname", "isowatch", "name", "the trace is checked");
    if (inconclusive || unlisted) {
      open(inconclusive ? "error" : "failure", "message", TextReport.verdict(report));
      xml.writeEndElement();
    }
    open("system-out");
    text(text -> text.summary(report, true));
    xml.writeEndElement();
    for (Map.Entry<String, List<Finding>> group : groups.entrySet()) {
      List<Finding> findings = group.getValue();
      open("testcase", "classname", "isowatch", "name", "no " + group.getKey());
      open(
          "failure",
          "type",
          findings.get(0).mechanism().name(),
          "message",
          group.getKey() + ": " + findings.size() + " found");
      text(
          text ->
              IntStream.range(0, Math.min(SHOWN, findings.size()))
                  .forEach(
                      i ->
                          text.write(
                              "Violation " + (i + 1) + " of " + findings.size(), findings.get(i))));
      xml.writeEndElement();
    }
    xml.writeEndDocument();
  }

  private void open(String element, String... attributes) throws XMLStreamException {
    xml.writeCharacters("\n");
    xml.writeStartElement(element);
    for (int i = 0; i < attributes.length; i += 2) {
      xml.writeAttribute(attributes[i], legal(Terminal.escape(attributes[i + 1])));
    }
  }

  /** Writes the open element's text, and closes it. */
  private void text(Consumer<TextReport> writer) throws XMLStreamException {
    StringWriter text = new StringWriter();
    writer.accept(new TextReport(new PrintWriter(text)));
    xml.writeCharacters(legal(text.toString()));
    xml.writeEndElement();
  }

  /** Control characters are already escaped; XML has no place for these either. */
  private static String legal(String text) {
    return text.replaceAll("[\\p{Cs}\\x{fffe}\\x{ffff}]", "?");
  }
}
