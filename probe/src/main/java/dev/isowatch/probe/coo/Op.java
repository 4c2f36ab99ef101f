package dev.isowatch.probe.coo;

/**
 * One operation of a schedule.
 *
 * @param object empty for a commit or an abort
 * @param version the one that it reads or writes; an object begins at 0
 */
public record Op(Type type, int transaction, String object, int version) {
  /** Named by the notation's letters. */
  public enum Type {
    R,
    W,
    C,
    A
  }

  static Op end(Type type, int transaction) {
    return new Op(type, transaction, "", 0);
  }

  boolean isEnd() {
    return type == Type.C || type == Type.A;
  }

  Op withVersion(int other) {
    return new Op(type, transaction, object, other);
  }

  /** Orders one object's operations: each version's write, then its reads. */
  long rank() {
    return 2L * version + (type == Type.R ? 1 : 0);
  }

  @Override
  public String toString() {
    return type.name() + transaction + (isEnd() ? "" : "[" + object + version + "]");
  }
}
