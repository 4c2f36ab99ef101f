package dev.isowatch.node.stream;

import com.google.protobuf.ByteString;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.stream.StreamSettings;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Limits;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a user asks of a stream. A null part takes the stream's value, or in a new stream a default.
 * Only a request with a contract can define a stream.
 *
 * @param rules null unless the user gave rules; with {@code shards} alone, a new stream hashes
 */
public record StreamRequest(
    @Nullable Contract contract,
    @Nullable Integer shards,
    @Nullable ShardRules rules,
    @Nullable Duration lease,
    @Nullable Long engineBytes,
    @Nullable Boolean awaitSilent) {
  private static final int DEFAULT_SHARDS = 4;
  private static final Duration DEFAULT_LEASE = Duration.ofSeconds(30);
  private static final long DEFAULT_ENGINE_BYTES = 256L << 20;

  /** A request that does not say what a silent client is taken for. */
  public StreamRequest(
      @Nullable Contract contract,
      @Nullable Integer shards,
      @Nullable ShardRules rules,
      @Nullable Duration lease,
      @Nullable Long engineBytes) {
    this(contract, shards, rules, lease, engineBytes, null);
  }

  /** Takes the stream as it is. */
  public static StreamRequest any() {
    return new StreamRequest(null, null, null, null, null);
  }

  public Optional<StreamSettings> newSettings() {
    if (contract == null) {
      return Optional.empty();
    }
    ShardRules chosen =
        rules != null ? rules : ShardRules.hash(Objects.requireNonNullElse(shards, DEFAULT_SHARDS));
    long heap = Objects.requireNonNullElse(engineBytes, DEFAULT_ENGINE_BYTES);
    Limits limits = Limits.forHeap(heap, chosen.shards());
    return Optional.of(
        new StreamSettings(
            UUID.randomUUID().toString().substring(0, 8),
            ByteString.copyFrom(contract.encode()),
            chosen.shards(),
            chosen.text(),
            Objects.requireNonNullElse(lease, DEFAULT_LEASE),
            new StreamSettings.EngineLimits(
                heap, limits.cachedRows(), limits.recentVersions(), limits.graphOperations()),
            Objects.requireNonNullElse(awaitSilent, false)));
  }

  /** Throws {@link ServiceException} if the stream is not what was asked for. */
  void requireMetBy(TraceStream stream) {
    StreamSettings has = stream.settings();
    if (contract != null && !contract.equals(stream.contract())) {
      throw conflict(
          stream,
          "is checked against " + stream.contract().describe() + ", not " + contract.describe(),
          "--db, --level and --model");
    }
    if (shards != null && shards != has.shards()) {
      throw conflict(stream, "has " + has.shards() + " shards, not " + shards, "--shards");
    }
    if (rules != null
        && !(rules.shards() == has.shards() && rules.text().equals(has.shardRules()))) {
      throw conflict(
          stream,
          "has other shard rules (for " + has.shards() + " shards)",
          "--shards and --shard-rules");
    }
    if (lease != null && !lease.equals(has.lease())) {
      throw conflict(stream, "has a lease of " + has.lease().toSeconds() + " s", "--lease");
    }
    if (awaitSilent != null && awaitSilent != has.awaitSilent()) {
      throw conflict(
          stream,
          "takes silent clients for " + (has.awaitSilent() ? "alive" : "dead"),
          "--silent-clients");
    }
    if (engineBytes != null && engineBytes != has.limits().heapBytes()) {
      throw conflict(
          stream,
          "has " + (has.limits().heapBytes() >> 20) + " MiB for its engine",
          "--engine-memory");
    }
  }

  private static ServiceException conflict(TraceStream stream, String fact, String options) {
    return new ServiceException(
        String.format(
            Locale.ROOT,
            "stream %s %s, and that cannot change. Leave out %s to join it as it is, or choose a"
                + " new --stream",
            stream.topics().stream(),
            fact,
            options));
  }
}
