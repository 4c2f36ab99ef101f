package dev.isowatch.verifier;

import org.apiguardian.api.API;

/** The four mechanisms by which databases isolate transactions, as the Leopard paper names them. */
@API(status = API.Status.STABLE)
public enum Mechanism {
  /** Consistent read. */
  CR,
  /** Mutual exclusion. */
  ME,
  /** First updater wins. */
  FUW,
  /** Serialization certifier. */
  SC
}
