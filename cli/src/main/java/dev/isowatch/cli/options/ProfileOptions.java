package dev.isowatch.cli.options;

import dev.isowatch.console.Suggestions;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import dev.isowatch.verifier.Profile;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that pick a profile: a built-in one, or the user's own. */
public final class ProfileOptions {
  @Option(
      names = "--db",
      completionCandidates = Names.Databases.class,
      paramLabel = "NAME",
      description =
          "Check the mechanisms of this database, such as postgresql or mysql. 'isowatch profiles'"
              + " lists them.")
  @Nullable String db;

  @Option(
      names = "--profile",
      paramLabel = "FILE",
      description = "Instead of --db, check a profile of your own.")
  @Nullable Path file;

  /** A built-in profile. Throws a {@link UserError} if there is none. */
  public static Profile named(String name) {
    try {
      return Profile.named(name);
    } catch (IllegalArgumentException e) {
      String message = String.valueOf(e.getMessage());
      throw new UserError(
          Suggestions.didYouMean(name, Names.databases())
              .map(guess -> message.replace("; there are ", "; " + guess + " There are "))
              .orElse(message),
          e);
    }
  }

  boolean given() {
    return db != null || file != null;
  }

  /** The profile, or null if none was asked for. Throws a {@link UserError} for a bad one. */
  public @Nullable Profile profile() {
    if (db != null && file != null) {
      throw new UserError("give --db or --profile, not both");
    }
    try {
      if (file != null) {
        return Profile.parse(TextFile.read(file).replace('\u00a0', ' '));
      }
      return db == null ? null : named(db);
    } catch (IllegalArgumentException e) {
      throw new UserError((file == null ? "" : file + ": ") + e.getMessage(), e);
    }
  }
}
