package dev.isowatch.verifier;

import org.apiguardian.api.API;

/** The outcome of a check. */
@API(status = API.Status.STABLE)
public enum Verdict {
  /** Something was checked, no evidence was lost, and the trace proves no violation. */
  VALID,
  VIOLATION,
  /** No violation was found, but too little was checked or evidence was lost. */
  INCONCLUSIVE
}
