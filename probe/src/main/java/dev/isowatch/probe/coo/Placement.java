package dev.isowatch.probe.coo;

/**
 * Where a schedule's objects are kept. The last two let a distributed database put them on
 * different nodes.
 */
public enum Placement {
  /** As rows of one table. */
  ROWS,
  /** In a table each. */
  TABLES,
  /** In one table, with a range partition each. */
  PARTITIONS
}
