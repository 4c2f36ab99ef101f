package dev.isowatch.verifier;

/** The outcome of a check. */
public enum Verdict {
  /** Something was checked, no evidence was lost, and the trace proves no violation. */
  VALID,
  VIOLATION,
  /** No violation was found, but too little was checked or evidence was lost. */
  INCONCLUSIVE
}
