package dev.isowatch.cli.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.checker.CheckOptions;
import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.reports.AnomalyPattern;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;
import org.junit.jupiter.api.Test;

/** Holds the code to docs/compatibility.md. */
class ReleasedApiTest {
  private static final Path RELEASED = Path.of("../compatibility/614d394/api.txt");

  private static List<Class<?>> api() throws Exception {
    List<Class<?>> types = new ArrayList<>(ApiRecord.publicTypes());
    types.addAll(
        List.of(
            Checker.class,
            Trace.class,
            CheckOptions.class,
            Report.class,
            Mutes.class,
            AnomalyPattern.class));
    return types;
  }

  @Test
  void aProgramWrittenAgainstTheReleaseKeepsWorking() throws Exception {
    ApiRecord released = ApiRecord.parse(Files.readString(RELEASED));
    ApiRecord current = ApiRecord.of(api());
    Files.writeString(Path.of("target/api.txt"), current.text()); // The next release's record.

    assertThat(released.types()).hasSizeGreaterThan(100);
    assertThat(current.breaksOf(released)).isEmpty();
  }

  @Test
  void everyPublicTypeSaysWhetherItIsSupported() throws Exception {
    assertThat(api())
        .filteredOn(type -> !type.getPackageName().equals("dev.isowatch.proto"))
        .hasSizeGreaterThan(50)
        .filteredOn(
            type ->
                !type.isAnnotationPresent(API.class) && !type.isAnnotationPresent(Deprecated.class))
        .as("public types with neither @API nor @Deprecated")
        .isEmpty();
  }
}
