package dev.isowatch.files.json;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Gives each thread that works on a trace its own {@link LineParsers}. */
public final class ParsersByThread {
  final SharedColumns columns;
  private final Map<Thread, LineParsers> parsers = new ConcurrentHashMap<>();

  public ParsersByThread(SharedColumns columns) {
    this.columns = columns;
  }

  /** Those of the calling thread, be it a helper or the reader's. */
  LineParsers own() {
    LineParsers own = parsers.get(Thread.currentThread());
    if (own == null) {
      own = new LineParsers(columns);
      parsers.put(Thread.currentThread(), own);
    }
    return own;
  }
}
