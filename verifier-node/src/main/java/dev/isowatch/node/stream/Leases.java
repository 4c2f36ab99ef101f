package dev.isowatch.node.stream;

import dev.isowatch.proto.LeasesRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Which clients are open on one partition, and how long each has been silent.
 *
 * <p>Time is what the broker stamped on the partition's records, so a replay expires the same
 * clients at the same place, and a node that is catching up expires nobody. A pause between two
 * records counts for at most a fifth of the lease: a long one means that not even the nodes' ticks
 * got through, so the broker was away, which is no fault of a client.
 */
public final class Leases {
  private static final class Lease {
    final boolean finite;
    long silentMillis;

    Lease(boolean finite, long silentMillis) {
      this.finite = finite;
      this.silentMillis = silentMillis;
    }
  }

  private final long leaseMillis;
  private final Map<Long, Lease> open = new TreeMap<>();
  private long lastTimestamp;

  public Leases(Duration lease, LeasesRecord saved) {
    leaseMillis = lease.toMillis();
    lastTimestamp = saved.getLastTimestamp();
    for (LeasesRecord.Lease each : saved.getLeasesList()) {
      open.put(each.getClient(), new Lease(each.getFinite(), each.getSilentMillis()));
    }
  }

  /** How often a client that has nothing to send, or a node, should write to each partition. */
  static Duration beat(Duration lease) {
    return lease.dividedBy(10);
  }

  /** Moves time to that of a record. */
  public void advance(long timestamp) {
    long passed = Math.max(0, Math.min(timestamp - lastTimestamp, leaseMillis / 5));
    lastTimestamp = timestamp;
    for (Lease lease : open.values()) {
      lease.silentMillis += passed;
    }
  }

  /** Opens a lease, or renews it. */
  public void open(long client, boolean finite) {
    open.put(client, new Lease(finite, 0));
  }

  /** Renews the lease of a client that has one. */
  public void renew(long client) {
    Lease lease = open.get(client);
    if (lease != null) {
      lease.silentMillis = 0;
    }
  }

  public boolean has(long client) {
    return open.containsKey(client);
  }

  public void close(long client) {
    open.remove(client);
  }

  /** Closes the leases that have run out, and returns their clients in a fixed order. */
  public List<Long> expire() {
    List<Long> expired = new ArrayList<>();
    open.forEach(
        (client, lease) -> {
          if (lease.silentMillis > leaseMillis) {
            expired.add(client);
          }
        });
    expired.forEach(open::remove);
    return expired;
  }

  public int clients() {
    return open.size();
  }

  public int finiteClients() {
    return (int) open.values().stream().filter(lease -> lease.finite).count();
  }

  public LeasesRecord save() {
    LeasesRecord.Builder saved = LeasesRecord.newBuilder().setLastTimestamp(lastTimestamp);
    open.forEach(
        (client, lease) ->
            saved.addLeases(
                LeasesRecord.Lease.newBuilder()
                    .setClient(client)
                    .setFinite(lease.finite)
                    .setSilentMillis(lease.silentMillis)));
    return saved.build();
  }
}
