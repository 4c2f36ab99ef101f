package dev.isowatch.cli.options;

import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import dev.isowatch.partitioner.ShardRules;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how rows are spread over shards. */
public final class ShardOptions {
  @Option(
      names = "--shards",
      paramLabel = "N",
      description = "Spread the rows over this many shards. The verdict does not depend on it.")
  @Nullable Integer shards;

  @Option(
      names = "--shard-rules",
      paramLabel = "FILE",
      description = "Place rows by the rules in this file, instead of by hash.")
  @Nullable Path rulesFile;

  /** Whether any of these options was given. */
  public boolean given() {
    return shards != null || rulesFile != null;
  }

  /** The rules, for one shard unless told otherwise. Throws a {@link UserError} for bad ones. */
  public ShardRules rules() {
    int count = shards == null ? 1 : shards;
    if (count < 1 || count > ShardRules.MAX_SHARDS) {
      throw new UserError("--shards must be from 1 to " + ShardRules.MAX_SHARDS + ", not " + count);
    }
    if (rulesFile == null) {
      return ShardRules.hash(count);
    }
    try {
      return ShardRules.parse(TextFile.read(rulesFile), count);
    } catch (IllegalArgumentException e) {
      throw new UserError(rulesFile + ": " + e.getMessage(), e);
    }
  }
}
