package dev.isowatch.verifier;

import dev.isowatch.verifier.internal.profiles.Labels;
import java.util.Optional;
import org.apiguardian.api.API;

/** A database-independent isolation model, in the terms of Adya's thesis (MIT, 1999). */
@API(status = API.Status.STABLE)
public enum Model {
  /** PL-2: no aborted or intermediate reads, and no cycle of ww and wr edges. */
  READ_COMMITTED,
  /** PL-2.99: no cycle but through a predicate's rw edge. */
  REPEATABLE_READ,
  /** No cycle but with two rw edges in a row (Cerone and Gotsman, PODC 2016). */
  SNAPSHOT_ISOLATION,
  /** PL-3: no cycle. */
  SERIALIZABLE,
  /** Serializable in an order that agrees with real time. */
  STRICT_SERIALIZABLE;

  /** Reads a name in any letter case, with hyphens, underscores or spaces between its words. */
  public static Optional<Model> parse(String name) {
    String wanted = name.strip().replace('_', '-').replace(' ', '-');
    for (Model model : values()) {
      if (model.label().equalsIgnoreCase(wanted)) {
        return Optional.of(model);
      }
    }
    return Optional.empty();
  }

  /** The name on the command line, such as {@code snapshot-isolation}. */
  public String label() {
    return Labels.of(this);
  }
}
