package dev.isowatch.stream;

import java.util.regex.Pattern;
import org.apiguardian.api.API;

/** The names of one stream's Kafka topics. All begin with {@code isowatch.STREAM.}. */
@API(status = API.Status.STABLE)
public record StreamTopics(String stream) {
  /** The largest encoded batch that the traces topic takes, before compression. */
  public static final int MAX_BATCH_BYTES = 16 << 20;

  /** The size limit that topics and producers need for such a batch with its key and framing. */
  public static final int MAX_RECORD_BYTES = MAX_BATCH_BYTES + (1 << 20);

  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,99}");

  /** Throws {@link IllegalArgumentException}, with a message for users, for a bad name. */
  public StreamTopics {
    if (!NAME.matcher(stream).matches()) {
      throw new IllegalArgumentException(
          "a stream's name is 1 to 100 letters, digits, dots, hyphens or underscores,"
              + " and begins with a letter or digit");
    }
  }

  /** What the names of the stream's topics and consumer groups begin with. */
  public String prefix() {
    return "isowatch." + stream + ".";
  }

  /** One partition, whose first record is the {@link StreamSettings}. */
  public String settings() {
    return prefix() + "settings";
  }

  /** One partition a shard. Keys are {@link TraceKey}s and values are batches of steps. */
  public String traces() {
    return prefix() + "traces";
  }

  /** What shards tell the certifier. */
  public String edges() {
    return prefix() + "edges";
  }

  /** Findings, keyed by their ids. */
  public String violations() {
    return prefix() + "violations";
  }

  /** How far verification has come. */
  public String status() {
    return prefix() + "status";
  }

  /** Records that a node refused. */
  public String deadLetters() {
    return prefix() + "dead-letters";
  }
}
