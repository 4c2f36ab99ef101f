package dev.isowatch.cli;

import static dev.isowatch.cli.Races.CART;
import static dev.isowatch.cli.Races.ROTA;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.reports.AnomalyPattern;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A team accepts the patterns that it has today, and hears only of new ones. */
final class MutePatternsTest {
  @TempDir Path folder;

  private Run check(Races races, Object... options) throws IOException {
    List<Object> args =
        new ArrayList<>(List.of("check", races.save(folder), "--model", "serializable"));
    args.addAll(List.of(options));
    return Run.of(args.toArray());
  }

  private static Races today() {
    return new Races().lostUpdates(2, CART);
  }

  private String todaysId() throws IOException {
    return check(today(), "--format", "json").json().at("/patterns/0/id").asText();
  }

  @Test
  void acceptedPatternsPassAndANewOneFails() throws IOException {
    Path file = folder.resolve("accepted.txt");
    assertThat(check(today(), "--write-mute-file", file).code()).isOne();
    assertThat(Files.readString(file)).startsWith(todaysId() + "  # lost update in Cart.add");

    Races edited = new Races().lostUpdates(5, "com.shop.Cart.add(Cart.java:57)");
    Run quiet = check(edited, "--mute-file", file);
    assertThat(quiet.code()).isZero();
    assertThat(quiet.out()).containsPattern("Muted: +5 violations");
    assertThat(check(edited, "--mute-file", file, "--format", "junit").out())
        .contains("failures=\"0\"");

    Races worse = edited.lostUpdates(1, "com.shop.Cart.remove(Cart.java:70)");
    Run loud = check(worse, "--mute-file", file, "--format", "json");
    JsonNode report = loud.json();
    assertThat(loud.code()).isOne();
    assertThat(report.get("patterns").findValuesAsText("title"))
        .containsExactly("lost update in Cart.remove");
    assertThat(report.get("violations")).hasSize(1);
    assertThat(report.get("mutedCount").asInt()).isEqualTo(5);
  }

  @Test
  void writingKeepsWhatTheFileHas() throws IOException {
    String before = "# Agreed in review.\n" + todaysId() + " # fix soon";
    Path file = Files.writeString(folder.resolve("accepted.txt"), before);
    assertThat(check(today().writeSkews(1, ROTA), "--write-mute-file", file).err())
        .contains("patterns added to " + file + ": 1");
    assertThat(Files.readString(file))
        .startsWith(before + "\n")
        .contains("# write skew in Rota.leave")
        .hasLineCount(3);
  }

  @Test
  void aFileMayComeFromAnyEditor() throws IOException {
    String text = "\r\n\t" + todaysId().toUpperCase(Locale.ROOT) + "\u00a0 # café\r\n\r\n";
    Path file = Files.writeString(folder.resolve("accepted.txt"), text, UTF_16);
    assertThat(check(today(), "--mute-file", file).code()).isZero();
    assertThat(check(today(), "--mute-pattern", "p000000000000," + todaysId()).code()).isZero();
  }

  @Test
  void aBadFileIsRefusedWithItsPlaceAndCause() throws IOException {
    Path file = Files.writeString(folder.resolve("accepted.txt"), "# ours\n\nlost update\n");
    for (String option : List.of("--mute-file", "--write-mute-file")) {
      Run run = check(today(), option, file);
      assertThat(run.code()).isEqualTo(2);
      assertThat(run.err()).contains(file + ":3: 'lost update' is not the id of a pattern");
    }
    assertThat(file).hasContent("# ours\n\nlost update\n");
    assertThat(check(today(), "--mute-file", folder.resolve("none.txt")).err())
        .contains("cannot read", "none.txt");
    assertThat(check(today(), "--mute-pattern", "93dc73ce3ce294ee").err())
        .contains("--mute-pattern: '93dc73ce3ce294ee' is not the id of a pattern");
  }

  @Test
  void aFinishedReportCanBeMutedToo() throws IOException {
    Trace trace = Trace.of(today().writeSkews(1, ROTA).save(folder));
    Report report =
        Checker.check(trace, Contract.of(null, null, Model.SERIALIZABLE))
            .muting(new Mutes(List.of(), List.of(), Set.of(todaysId())));
    assertThat(report.muted()).isEqualTo(2);
    assertThat(report.summary().violations()).isOne();
    assertThat(report.patterns()).extracting(AnomalyPattern::anomaly).containsExactly("write skew");
  }
}
