package dev.isowatch.probe.histex;

import java.util.Locale;

/** Whether the canonical table has its primary key, and the indexes on its k columns. */
public enum Layout {
  PRKEY_INDEX,
  PRKEY_NOINDEX,
  NOPRKEY_INDEX,
  NOPRKEY_NOINDEX;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  boolean hasKey() {
    return this == PRKEY_INDEX || this == PRKEY_NOINDEX;
  }

  boolean hasIndexes() {
    return this == PRKEY_INDEX || this == NOPRKEY_INDEX;
  }
}
