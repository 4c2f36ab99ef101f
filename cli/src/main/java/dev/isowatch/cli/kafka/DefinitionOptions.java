package dev.isowatch.cli.kafka;

import dev.isowatch.cli.options.ContractOptions;
import dev.isowatch.cli.options.ShardOptions;
import dev.isowatch.console.UserError;
import dev.isowatch.node.stream.StreamRequest;
import dev.isowatch.partitioner.ShardRules;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;

/** The options that define a new stream, and that must agree with one that exists. */
final class DefinitionOptions {
  @Mixin ContractOptions contract = new ContractOptions();
  @Mixin ShardOptions shards = new ShardOptions();

  @Option(
      names = "--lease",
      paramLabel = "SECONDS",
      description = "Give a client up once it has been silent for so long. Default: 30.")
  @Nullable Integer leaseSeconds;

  @Option(
      names = "--silent-clients",
      paramLabel = "dead|alive",
      description =
          "What a client that was given up is taken for. With alive, no read is checked until it"
              + " returns or 'isowatch dismiss' is run. Default: dead.")
  @Nullable String silentClients;

  @Option(
      names = "--engine-memory",
      paramLabel = "MIB",
      description = "The heap that the engine may fill, all shards together. Default: 256.")
  @Nullable Integer engineMebibytes;

  StreamRequest request(ParseResult parsed) {
    ShardRules rules = shards.rules();
    Duration lease = null;
    if (leaseSeconds != null) {
      lease = Duration.ofSeconds(KafkaCommand.requireRange("--lease", leaseSeconds, 1, 86_400));
    }
    Long engineBytes = null;
    if (engineMebibytes != null) {
      engineBytes =
          (long) KafkaCommand.requireRange("--engine-memory", engineMebibytes, 16, 1 << 20) << 20;
    }
    if (silentClients != null && !silentClients.matches("dead|alive")) {
      throw new UserError("--silent-clients must be dead or alive, not " + silentClients);
    }
    return new StreamRequest(
        contract.given() ? contract.contract() : null,
        parsed.hasMatchedOption("--shards") ? rules.shards() : null,
        parsed.hasMatchedOption("--shard-rules") ? rules : null,
        lease,
        engineBytes,
        silentClients == null ? null : silentClients.equals("alive"));
  }
}
