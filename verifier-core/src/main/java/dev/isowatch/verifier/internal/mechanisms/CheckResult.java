package dev.isowatch.verifier.internal.mechanisms;

/** What came of checking one read, lock or write. */
public enum CheckResult {
  /** The level allows it, or promises nothing about it. */
  PASSED,
  /** A finding has been reported. A cycle through the same operations would only repeat it. */
  VIOLATED,
  /** The answer depends on a transaction that is still open, or on what other shards know. */
  DEFERRED,
  /** It is allowed, but the trace leaves open which write it saw, so it gives no dependency. */
  UNCERTAIN,
  /** Something that the check needs is not known. The caller counts the statement. */
  UNCHECKED
}
