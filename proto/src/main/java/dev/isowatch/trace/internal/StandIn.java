package dev.isowatch.trace.internal;

/** The reasons of operations that no client ran, and that stand in for what a trace lacks. */
public final class StandIn {
  /** A recording or a file stopped while others went on. */
  public static final String CUT_SHORT = "cut-short";

  private StandIn() {}
}
