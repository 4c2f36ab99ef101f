package dev.isowatch.files.json;

/**
 * One thread's parsers for a trace. They remember recent names, so one pair that serves all the
 * files stays in the processor's cache.
 */
record LineParsers(PlainOperationParser plain, OperationParser general) {
  LineParsers(SharedColumns columns) {
    this(new PlainOperationParser(columns), new OperationParser(columns));
  }
}
