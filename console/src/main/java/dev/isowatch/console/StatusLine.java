package dev.isowatch.console;

import java.io.PrintWriter;
import java.util.Locale;

/** A line that overwrites itself on a terminal, and is not written anywhere else. Thread-safe. */
public final class StatusLine implements AutoCloseable {
  private static final int WIDTH = 79;

  private final PrintWriter err;

  // Java cannot tell whether standard error is a terminal, so the launcher says.
  private final boolean terminal = Boolean.getBoolean("isowatch.terminal");
  private boolean showing;

  public StatusLine(PrintWriter err) {
    this.err = err;
  }

  public synchronized void show(String text) {
    if (terminal) {
      String line = Terminal.escape(text);
      err.print("\r" + line.substring(0, Math.min(WIDTH, line.length())) + "\033[K");
      err.flush();
      showing = true;
    }
  }

  public void progress(long seconds, long committed, long aborted, long verified, long violations) {
    show(
        String.format(
            Locale.ROOT,
            "%d s: %,d committed, %,d aborted, %,d verified, %,d violations",
            seconds,
            committed,
            aborted,
            verified,
            violations));
  }

  /** Writes a line that stays, on a terminal or not. */
  public synchronized void announce(String text) {
    clear();
    err.println("isowatch: " + Terminal.escape(text));
    err.flush();
  }

  public synchronized void clear() {
    if (showing) {
      err.print("\r\033[K");
      err.flush();
      showing = false;
    }
  }

  @Override
  public void close() {
    clear();
  }
}
