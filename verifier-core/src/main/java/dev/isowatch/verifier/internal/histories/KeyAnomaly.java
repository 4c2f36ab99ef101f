package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.Mechanism;

/** The anomalies that a few accesses of one key prove, without a search for cycles. */
enum KeyAnomaly {
  ABORTED_READ(
      "aborted read", "G1a", "The writer failed, yet the reader saw its write and committed."),
  INTERMEDIATE_READ(
      "intermediate read",
      "G1b",
      "The reader saw a state from the middle of the writer, and committed."),
  FUTURE_READ(
      "read from the future", "G1c", "The read shows what its own transaction wrote only later."),
  OWN_WRITE_NOT_SEEN(
      "own write not seen", "", "A transaction's read must end with its own writes of the key."),
  NON_REPEATABLE_READ(
      "non-repeatable read",
      "G-single",
      "Another transaction's write shows in one of the two reads and not in the other, so they"
          + " are not of one state."),
  LOST_UPDATE(
      Mechanism.FUW,
      "lost update",
      "G-single",
      "Both read the same version, and both committed. Whichever wrote second replaced a version"
          + " that it had not seen."),
  INCOMPATIBLE_ORDER(
      "incompatible order",
      "",
      "The list is only ever appended to, so one of two committed states of it must begin with"
          + " the other."),
  DUPLICATE_ELEMENT(
      "duplicate element", "", "That element was appended once, and the list holds it twice."),
  APPENDS_OUT_OF_ORDER(
      "appends out of order",
      "",
      "The list holds the second of these appends without the first before it."),
  ELEMENT_NOBODY_WROTE("value nobody wrote", "", "A list begins empty."),
  VALUE_NOBODY_WROTE(
      "value nobody wrote",
      "",
      "No transaction of the history writes either value, and only one of them can be what the"
          + " register began with."),
  FIRST_STATE_AGAIN(
      "cyclic versions",
      "",
      "Yet it returned the register's first state, which precedes every write.");

  final Mechanism mechanism;
  final String label;
  final String phenomenon;
  final String conclusion;

  KeyAnomaly(String label, String phenomenon, String conclusion) {
    this(Mechanism.CR, label, phenomenon, conclusion);
  }

  KeyAnomaly(Mechanism mechanism, String label, String phenomenon, String conclusion) {
    this.mechanism = mechanism;
    this.label = label;
    this.phenomenon = phenomenon;
    this.conclusion = conclusion;
  }
}
