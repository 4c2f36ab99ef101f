package dev.isowatch.probe.coo;

/**
 * A partial order pair: two operations on one object that put one transaction before another.
 *
 * @param completeAt the place in the schedule of the later of its operations
 */
public record Pair(Kind kind, int from, int to, String object, int completeAt) {
  /** Each is spelt by its operations. A C in the middle is the first transaction's commit. */
  public enum Kind {
    WR,
    WW,
    RW,
    WCR,
    WCW,
    RCW,
    /** A read, and then the abort of the write that it saw. */
    RA,
    /** A write, and then the commit of the write that it replaced. */
    WC,
    /** A write, and then the abort of the write that it replaced. */
    WA;

    Op.Type first() {
      return Op.Type.valueOf(name().substring(0, 1));
    }

    Op.Type second() {
      return Op.Type.valueOf(name().substring(name().length() - 1));
    }

    boolean spansCommit() {
      return name().length() == 3;
    }
  }

  /** As in the paper: {@code W2C2R1[x]}. */
  @Override
  public String toString() {
    return kind.first().name()
        + from
        + (kind.spansCommit() ? "C" + from : "")
        + kind.second()
        + to
        + "["
        + object
        + "]";
  }
}
