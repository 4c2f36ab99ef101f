package dev.isowatch.node.stream;

import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.stream.StreamSettings;
import dev.isowatch.stream.StreamTopics;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Limits;

/** A stream that has been defined: its topics, and its settings in the engine's terms. */
public final class TraceStream {
  private final StreamTopics topics;
  private final StreamSettings settings;
  private final Contract contract;
  private final ShardRules rules;

  public TraceStream(StreamTopics topics, StreamSettings settings) {
    this.topics = topics;
    this.settings = settings;
    this.contract = Contract.decode(settings.contract().toByteArray());
    this.rules = ShardRules.parse(settings.shardRules(), settings.shards());
  }

  public StreamTopics topics() {
    return topics;
  }

  public StreamSettings settings() {
    return settings;
  }

  public Contract contract() {
    return contract;
  }

  public ShardRules rules() {
    return rules;
  }

  public int shards() {
    return settings.shards();
  }

  /** The same on every node, whatever its heap, or a replay elsewhere might differ. */
  public Limits limits() {
    StreamSettings.EngineLimits limits = settings.limits();
    return new Limits(limits.cachedRows(), limits.recentVersions(), limits.graphOperations());
  }

  /** The consumer group of the nodes, and the prefix of their changelog topics. */
  public String applicationId() {
    return topics.prefix() + "verifier-" + settings.id();
  }
}
