package dev.isowatch.files.jepsen;

import dev.isowatch.console.Failures;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.TraceFile;
import java.io.IOException;
import java.io.Reader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How a file holds a Jepsen history, if it does. */
enum HistoryFormat {
  EDN,
  JSON,
  NONE;

  private static final int HEAD_BYTES = 64 << 10;
  private static final Pattern BLANKS = Pattern.compile("[\\s,]*+");
  private static final Pattern TYPE =
      Pattern.compile("(?i)(:type[\\s,]+[:\"]|\":?type\"\\s*:\\s*\":?)(invoke|ok|fail|info)\\b");
  private static final Pattern TRACE_FIELD = Pattern.compile("(?i)tracetype|(?-i)Timestamp\"");
  private static final Pattern PROCESS = Pattern.compile("\":?process\"\\s*:");
  private static final Pattern JSON_START = Pattern.compile("[\\s\\[]*+\\{\\s*+\"");
  private static final Pattern EDN_START = Pattern.compile("[\\s\\[(]*+(#[\\w.]++\\s*+)?\\{\\s*+:");
  private static final Pattern EDN_NAME = Pattern.compile("(?i).*\\.edn(\\.gz|\\.zst)?");

  static HistoryFormat of(TraceFile file) {
    String head;
    try (FileContent content = FileContent.open(file)) {
      if (content.isBinaryTrace()) {
        return NONE;
      }
      head = head(content);
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
    if (JSON_START.matcher(head).lookingAt()) {
      // A trace may hold a history's words in its rows, and a history a trace's in its errors.
      Matcher type = TYPE.matcher(head);
      Matcher trace = TRACE_FIELD.matcher(head);
      return type.find()
              && (!trace.find()
                  || (type.start() < trace.start()
                      && PROCESS.matcher(head).region(0, trace.start()).find()))
          ? JSON
          : NONE;
    }
    return EDN_NAME.matcher(file.name()).matches()
            || EDN_START.matcher(head).lookingAt()
            || (TYPE.matcher(head).find() && !TRACE_FIELD.matcher(head).find())
        ? EDN
        : NONE;
  }

  Entries entries(Reader text) throws IOException {
    return this == JSON ? new JsonEntries(text) : new EdnEntries(text);
  }

  /** The first text after any blanks. */
  private static String head(FileContent content) throws IOException {
    for (long skipped = 0; skipped <= BoundedText.ALLOWANCE; skipped += HEAD_BYTES) {
      String head = ascii(content.readNBytes(HEAD_BYTES));
      if (content.ended()) {
        return head;
      }
      if (!BLANKS.matcher(head).matches()) {
        return skipped == 0 ? head : head + ascii(content.readNBytes(HEAD_BYTES));
      }
    }
    throw new IOException(
        "it begins with more than "
            + (BoundedText.ALLOWANCE >> 20)
            + " MiB of blanks, as no trace or history does");
  }

  /** Good enough, in any encoding, to tell formats apart. */
  private static String ascii(byte[] bytes) {
    StringBuilder ascii = new StringBuilder();
    for (byte each : bytes) {
      if (each > 0) {
        ascii.append((char) each);
      }
    }
    return ascii.toString();
  }
}
