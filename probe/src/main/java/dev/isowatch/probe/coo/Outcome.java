package dev.isowatch.probe.coo;

/** What a database did with an anomaly's schedule, by the paper's letters. */
public enum Outcome {
  A("anomaly"),
  P("passed without one"),
  R("rolled back by a rule"),
  D("deadlock"),
  T("timeout");

  public final String meaning;

  Outcome(String meaning) {
    this.meaning = meaning;
  }
}
