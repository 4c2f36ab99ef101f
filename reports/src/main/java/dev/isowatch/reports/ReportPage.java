package dev.isowatch.reports;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;

/**
 * Writes one HTML page that needs nothing else: a JSON document, and a script that draws it.
 *
 * <p>The script sets only the text of elements, and the page's policy lets nothing else run or
 * load. Numbers are written as texts, since JavaScript's would round a timestamp.
 */
public final class ReportPage {
  /** Writes the page's data, as one JSON value. */
  @FunctionalInterface
  public interface Data {
    void write(JsonGenerator json) throws IOException;
  }

  private ReportPage() {}

  /**
   * The page for a report of {@code check}, or for a node's recent findings. It leaves {@code out}
   * open.
   */
  public static void writeFindings(OutputStream out, Data data) throws IOException {
    write(
        out,
        resource(ReportPage.class, "drawings.js") + resource(ReportPage.class, "findings.js"),
        data);
  }

  /** A page with another script, which may use those of page.js. It leaves {@code out} open. */
  public static void write(OutputStream out, String script, Data data) throws IOException {
    String code = resource(ReportPage.class, "page.js") + script;
    Writer page = new OutputStreamWriter(out, UTF_8);
    page.write(
        "<!doctype html>\n"
            + "<html lang=\"en\">\n"
            + "<meta charset=\"utf-8\">\n"
            + "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            + "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src"
            + " 'unsafe-inline'; script-src 'sha256-"
            + digest(code)
            + "'\">\n"
            + "<title>isowatch</title>\n<style>\n"
            + resource(ReportPage.class, "page.css")
            + "</style>\n"
            + "<main><noscript>This report is drawn by JavaScript. --format json has the same"
            + " data.</noscript></main>\n"
            + "<script type=\"application/json\" id=\"data\">");
    JsonFactory factory =
        JsonFactory.builder().enable(JsonWriteFeature.WRITE_NUMBERS_AS_STRINGS).build();
    try (JsonGenerator json = factory.createGenerator(new InScript(page))) {
      data.write(json);
    }
    page.write("</script>\n<script>" + code + "</script>\n</html>\n");
    page.flush();
  }

  /** A text that lies beside a class. Its line ends are those that a browser hashes. */
  public static String resource(Class<?> beside, String name) throws IOException {
    try (InputStream in = requireNonNull(beside.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
    }
  }

  private static String digest(String code) {
    try {
      return Base64.getEncoder()
          .encodeToString(MessageDigest.getInstance("SHA-256").digest(code.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  /**
   * JSON has a less-than sign only inside texts, where an escape keeps it from ending the element.
   */
  private static final class InScript extends Writer {
    private final Writer page;

    InScript(Writer page) {
      this.page = page;
    }

    @Override
    public void write(char[] characters, int from, int length) throws IOException {
      page.write(new String(characters, from, length).replace("<", "\\u003c"));
    }

    @Override
    public void flush() throws IOException {
      page.flush();
    }

    @Override
    public void close() {}
  }
}
