package dev.isowatch.probe.coo;

import dev.isowatch.probe.ProbeException;
import java.util.ArrayList;
import java.util.List;

/**
 * Reads a schedule as people type or paste it: {@code R1[x0]}, {@code r1(x)}, {@code R_1[x_0]} or
 * with subscripts.
 */
final class ScheduleParser {
  static final int MOST_OPERATIONS = 100;
  private static final int MOST_DIGITS = 6;

  private final String text;
  private final List<Op> ops = new ArrayList<>();
  private final List<Integer> places = new ArrayList<>();
  private int at;

  ScheduleParser(String text) {
    this.text = text;
  }

  Schedule parse() {
    for (skip(" \t\r\n,;.…$\\\u00a0");
        at < text.length() || ops.isEmpty();
        skip(" \t\r\n,;.…$\\\u00a0")) {
      if (ops.size() == MOST_OPERATIONS) {
        throw error(at, "at most " + MOST_OPERATIONS + " operations");
      }
      places.add(at);
      ops.add(operation());
    }
    Schedule schedule = Schedule.numbered(ops);
    for (int i = 0; i < ops.size(); i++) {
      check(schedule, i);
    }
    return schedule;
  }

  private Op operation() {
    String letter = String.valueOf(Character.toUpperCase(peek()));
    if (!"RWCA".contains(letter)) {
      throw error(at, "R, W, C or A");
    }
    Op.Type type = Op.Type.valueOf(letter);
    at++;
    int transaction = number();
    if (transaction < 0) {
      throw error(at, "a transaction's number, as in " + type + "1");
    }
    if (type == Op.Type.C || type == Op.Type.A) {
      return Op.end(type, transaction);
    }
    skip(" ");
    int bracket = "[(".indexOf(peek());
    if (bracket < 0) {
      throw error(at, "[ and an object, as in " + type + transaction + "[x]");
    }
    at++;
    skip(" ");
    int from = at;
    while (Character.isLetter(peek())) {
      at++;
    }
    if (at == from) {
      throw error(at, "an object's name, such as x");
    }
    String object = text.substring(from, at);
    int version = number();
    skip(" ");
    if (peek() != "])".charAt(bracket)) {
      throw error(at, "])".substring(bracket, bracket + 1));
    }
    at++;
    return new Op(type, transaction, object, version);
  }

  /** Or {@link Schedule#UNNUMBERED}. */
  private int number() {
    skip("_{");
    int value = Schedule.UNNUMBERED;
    for (int from = at; digit() >= 0; at++) {
      if (at - from == MOST_DIGITS) {
        throw error(from, "a number of at most " + MOST_DIGITS + " digits");
      }
      value = 10 * Math.max(value, 0) + digit();
    }
    skip("}");
    return value;
  }

  private int digit() {
    return Math.max("0123456789".indexOf(peek()), "₀₁₂₃₄₅₆₇₈₉".indexOf(peek()));
  }

  private void check(Schedule schedule, int index) {
    Op op = schedule.ops().get(index);
    int end = schedule.endOf(op.transaction());
    if (end >= 0 && end < index) {
      throw error(
          places.get(index),
          "no operation of transaction " + op.transaction() + " after " + schedule.ops().get(end));
    }
    boolean written =
        op.version() == 0
            || schedule.ops().subList(0, index).stream()
                .anyMatch(
                    earlier ->
                        earlier.type() == Op.Type.W
                            && earlier.object().equals(op.object())
                            && earlier.version() == op.version());
    if (op.type() == Op.Type.R && !written) {
      throw error(places.get(index), "a read of version 0, or of one that has been written");
    }
    if (op.type() == Op.Type.W && written) {
      throw error(places.get(index), "a write of a new version");
    }
  }

  private char peek() {
    return at < text.length() ? text.charAt(at) : '\0';
  }

  private void skip(String characters) {
    while (at < text.length() && characters.indexOf(peek()) >= 0) {
      at++;
    }
  }

  private ProbeException error(int place, String expected) {
    String before = text.substring(0, place);
    long line = before.chars().filter(c -> c == '\n').count() + 1;
    return new ProbeException(
        "the schedule, line "
            + line
            + ", column "
            + (place - before.lastIndexOf('\n'))
            + ": expected "
            + expected);
  }
}
