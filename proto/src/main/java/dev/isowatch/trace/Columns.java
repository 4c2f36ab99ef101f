package dev.isowatch.trace;

import java.util.List;
import org.apiguardian.api.API;

/**
 * The names of a row's columns. A trace has few such lists and many rows, so readers share one
 * instance between rows, and the hash is computed once.
 */
@API(status = API.Status.STABLE)
public final class Columns {
  public static final Columns NONE = of(List.of());

  private final List<String> names;

  /** All the names in one text, which is quicker to compare than each of them. */
  private final String joined;

  private final int hash;

  private Columns(List<String> names) {
    this.names = names;
    StringBuilder text = new StringBuilder();
    names.forEach(name -> text.append(name.length()).append(':').append(name));
    this.joined = text.toString();
    this.hash = names.hashCode();
  }

  public static Columns of(List<String> names) {
    return new Columns(List.copyOf(names));
  }

  public List<String> names() {
    return names;
  }

  public int size() {
    return names.size();
  }

  @Override
  public boolean equals(Object other) {
    return this == other
        || (other instanceof Columns that && hash == that.hash && joined.equals(that.joined));
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return names.toString();
  }
}
