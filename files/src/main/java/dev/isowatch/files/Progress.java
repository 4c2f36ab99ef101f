package dev.isowatch.files;

import dev.isowatch.console.StatusLine;
import java.io.PrintWriter;
import java.util.Locale;

/** Notices on standard error: warnings, and on a terminal a count that overwrites itself. */
final class Progress {
  private static final long PERIOD_NANOS = 500_000_000;
  private static final int OPERATIONS_BETWEEN_LOOKS = 8192;

  private final StatusLine line;
  private String activity = "";
  private long operations;
  private long shownNanos = System.nanoTime();

  Progress(PrintWriter err) {
    this.line = new StatusLine(err);
  }

  void begin(String newActivity) {
    activity = newActivity;
    operations = 0;
  }

  void count() {
    if (++operations % OPERATIONS_BETWEEN_LOOKS == 0
        && System.nanoTime() - shownNanos > PERIOD_NANOS) {
      line.show(String.format(Locale.ROOT, "%s: %,d operations", activity, operations));
      shownNanos = System.nanoTime();
    }
  }

  /** May be called from any thread. */
  void warn(String warning) {
    line.announce("warning: " + warning);
  }

  void clear() {
    line.clear();
  }
}
