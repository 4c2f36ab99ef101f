package dev.isowatch.trace;

import org.apiguardian.api.API;

/** The lock that a statement asked for on the rows that it read. */
@API(status = API.Status.STABLE)
public enum LockMode {
  NONE,
  /** A locking read that need not exclude an update, such as {@code FOR KEY SHARE}. */
  KEY_SHARE,
  SHARE,
  EXCLUSIVE
}
