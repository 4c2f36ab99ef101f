package dev.isowatch.cli.options;

import dev.isowatch.reports.MuteFile;
import dev.isowatch.reports.Mutes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which findings are only counted. */
public final class MuteOptions {
  @Option(
      names = "--mute",
      paramLabel = "ANOMALY",
      description =
          "Only count the findings of this name, such as write-skew or G2-item. May be repeated.")
  List<String> anomalies = new ArrayList<>();

  @Option(
      names = "--mute-table",
      paramLabel = "TABLE",
      split = ",",
      description = "Only count the findings that involve these tables.")
  List<String> tables = new ArrayList<>();

  @Option(
      names = "--mute-pattern",
      paramLabel = "ID",
      split = ",",
      description = "Only count the findings of these patterns.")
  List<String> patterns = new ArrayList<>();

  @Option(
      names = "--mute-file",
      paramLabel = "FILE",
      description = "The same for the patterns in a file, such as --write-mute-file makes.")
  List<Path> files = new ArrayList<>();

  private @Nullable Mutes mutes;

  /** Reads the files the first time. */
  public Mutes mutes() {
    if (mutes == null) {
      List<String> names = new ArrayList<>();
      for (String given : anomalies) {
        // Both a list and a name can have a comma in it.
        names.add(given);
        Collections.addAll(names, given.split(",", -1));
      }
      Set<String> ids = new HashSet<>();
      patterns.forEach(given -> ids.add(MuteFile.requireId(given, "--mute-pattern")));
      files.forEach(file -> ids.addAll(MuteFile.read(file)));
      mutes = new Mutes(names, tables, ids);
    }
    return mutes;
  }
}
