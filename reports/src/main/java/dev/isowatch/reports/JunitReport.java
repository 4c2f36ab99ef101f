package dev.isowatch.reports;

import dev.isowatch.console.Terminal;
import dev.isowatch.console.UserError;
import dev.isowatch.verifier.Verdict;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.function.Consumer;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Writes a report as JUnit's XML: a test for the coverage, and a failed one for each pattern. */
public final class JunitReport {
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
    List<AnomalyPattern> patterns = report.patterns();
    boolean inconclusive = report.verdict() == Verdict.INCONCLUSIVE;
    // All that a stream has kept may be muted, with more behind them.
    boolean unlisted = report.verdict() == Verdict.VIOLATION && patterns.isEmpty();
    xml.writeStartDocument("UTF-8", "1.0");
    open("testsuites");
    open(
        "testsuite",
        "name",
        "isowatch: " + report.contract(),
        "tests",
        "" + (1 + patterns.size()),
        "failures",
        "" + (unlisted ? 1 : patterns.size()),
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
    text(
        text -> {
          text.summary(report);
          text.unchecked(report.summary().unchecked(), true);
        });
    xml.writeEndElement();
    for (AnomalyPattern pattern : patterns) {
      String name = "no " + pattern.title() + " [" + pattern.id() + "]";
      open("testcase", "classname", "isowatch", "name", name);
      open(
          "failure",
          "type",
          pattern.example().mechanism().name(),
          "message",
          TextReport.headline(pattern));
      text(
          text -> {
            text.pattern("Pattern", pattern);
            text.write("Example", pattern.example());
          });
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
