package dev.isowatch.verifier.internal.histories;

import com.carrotsearch.hppc.IntIntHashMap;
import dev.isowatch.verifier.internal.histories.Dependencies.Kind;
import java.util.Arrays;

/**
 * Orders a register's versions by the order in which they were met, that is, written or read: in a
 * process, or in real time. A user may promise that for each key by itself, as with Elle's
 * sequential and linearizable keys. The levels with sessions or real time imply it, and get from it
 * the orders that lie too far apart for {@link Deduction}.
 */
final class KeyOrders {
  /** How many concurrent accesses before it an access is compared with. */
  private static final int MOST_COMPARED = 64;

  private final History history;
  private final Versions versions;
  private final Dependencies dependencies;
  private final Findings findings;
  private final Kind kind;
  private final Level level;
  private final boolean withReads;

  /**
   * Prepares one pass.
   *
   * @param kind {@link Kind#MET_IN_SESSION} or {@link Kind#MET_IN_TIME}
   * @param level that which implies the order, or read uncommitted for a user's promise
   */
  KeyOrders(Evidence evidence, Kind kind, Level level, boolean withReads) {
    this.history = evidence.history();
    this.versions = evidence.versions();
    this.dependencies = evidence.dependencies();
    this.findings = evidence.findings();
    this.kind = kind;
    this.level = level;
    this.withReads = withReads;
  }

  void deduce() {
    for (int key = 0; key < history.keyCount(); key++) {
      if (history.isRegister(key)) {
        int[] meetings = Arrays.stream(history.uses(key)).filter(this::meetsVersion).toArray();
        if (kind == Kind.MET_IN_SESSION) {
          orderInSessions(meetings);
        } else {
          orderInTime(meetings);
        }
      }
    }
  }

  private boolean meetsVersion(int access) {
    return versions.isOpen(access)
        ? history.isCommitted(history.transaction(access))
        : withReads && versions.isExternalRead(access) && !versions.isBlamed(access, level);
  }

  private void orderInSessions(int[] meetings) {
    IntIntHashMap latestOfProcess = new IntIntHashMap();
    for (int i = 0; i < meetings.length; i++) {
      int transaction = history.transaction(meetings[i]);
      int latest = latestOfProcess.getOrDefault(history.process(transaction), -1);
      int earlier = latest < 0 ? -1 : history.transaction(meetings[latest]);
      if (earlier >= 0 && history.precedesInSession(earlier, transaction)) {
        int limit = Math.max(0, latest - MOST_COMPARED);
        for (int j = latest; j >= limit && history.transaction(meetings[j]) == earlier; j--) {
          order(meetings[j], meetings[i]);
        }
      }
      boolean last = i + 1 == meetings.length || meetings[i + 1] >= history.endAccess(transaction);
      if (last && history.isAcknowledged(transaction)) {
        latestOfProcess.put(history.process(transaction), i);
      }
    }
  }

  /** Compares each access with the latest of those that ended before it began. */
  private void orderInTime(int[] meetings) {
    int[] ended =
        Arrays.stream(meetings)
            .filter(access -> history.isAcknowledged(history.transaction(access)))
            .toArray();
    for (int meeting : meetings) {
      int transaction = history.transaction(meeting);
      int low = 0;
      int high = ended.length;
      while (low < high) {
        int middle = (low + high) >>> 1;
        if (history.precedesInTime(history.transaction(ended[middle]), transaction)) {
          low = middle + 1;
        } else {
          high = middle;
        }
      }
      long latestStart = Long.MIN_VALUE;
      for (int j = low - 1; j >= Math.max(0, low - MOST_COMPARED); j--) {
        int earlier = history.transaction(ended[j]);
        if (history.finish(earlier) < latestStart) {
          break; // It precedes one that was compared.
        }
        if (history.precedesInTime(earlier, transaction)) {
          order(ended[j], meeting);
          latestStart = Math.max(latestStart, history.start(earlier));
        }
      }
    }
  }

  private void order(int earlier, int later) {
    int first = versionMet(earlier);
    int second = versionMet(later);
    boolean promised = level == Level.READ_UNCOMMITTED;
    if (first == 0 || first == second) {
      return;
    }
    if (second != 0) {
      Level holds = promised ? versions.levelOfOrder(first, second) : level;
      int edge =
          dependencies.order(kind, holds, first, second, later, !promised && later == second);
      if (edge != 0) {
        dependencies.setEarlierWitness(edge, earlier);
      }
    } else if (promised) { // Otherwise the read's rw edge closes a cycle.
      String detail =
          kind == Kind.MET_IN_SESSION
              ? "Keys are taken to be sequential, and one process made the second access later."
              : "Keys are taken to be linearizable, and the second access began after the first"
                  + " had ended.";
      Level broken = versions.levelOfOrder(first, first);
      findings.report(broken, KeyAnomaly.FIRST_STATE_AGAIN, detail, earlier, later);
      versions.blame(later, broken);
    }
  }

  private int versionMet(int access) {
    return history.isRead(access) ? versions.source(access) : access;
  }
}
