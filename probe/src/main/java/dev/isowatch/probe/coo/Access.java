package dev.isowatch.probe.coo;

/** How a schedule's reads and writes are put into SQL. */
public enum Access {
  /** By key. */
  ITEM("", ""),
  /** Reads ask for the rows that meet a predicate, and a write inserts one. */
  INSERT("i", "inserts"),
  /** The same, but a write deletes the row that meets it. */
  DELETE("d", "deletes"),
  /** The same, but a write changes a row so that it meets it. */
  UPDATE("u", "updates");

  final String suffix;
  final String plural;

  Access(String suffix, String plural) {
    this.suffix = suffix;
    this.plural = plural;
  }
}
