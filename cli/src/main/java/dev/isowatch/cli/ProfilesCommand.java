package dev.isowatch.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.isowatch.cli.options.ProfileOptions;
import dev.isowatch.cli.options.ReportOptions;
import dev.isowatch.console.Failures;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Profile;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Prints the built-in profiles. */
@Command(
    name = "profiles",
    description = {
      "List what each database promises at each level.",
      "With a name, print that profile as a file that --profile loads."
    })
final class ProfilesCommand implements Runnable {
  private static final int JSON_VERSION = 1;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Parameters(arity = "0..1", paramLabel = "NAME", description = "A name that --db takes.")
  @Nullable String name;

  @Option(
      names = "--format",
      paramLabel = "text|json",
      description = "The output's format. Default: text.")
  ReportOptions.Format format = ReportOptions.Format.TEXT;

  @Override
  public void run() {
    List<Profile> profiles = name == null ? Profile.builtIn() : List.of(ProfileOptions.named(name));
    PrintWriter out = spec.commandLine().getOut();
    if (format == ReportOptions.Format.JSON) {
      json(profiles, out);
    } else if (name == null) {
      for (Profile profile : profiles) {
        table(profile, "", out);
        out.println();
      }
      out.println("'isowatch profiles NAME' prints one profile's settings.");
    } else {
      table(profiles.get(0), "# ", out);
      out.print(profiles.get(0).text().replace("[", "\n["));
    }
    out.flush();
  }

  private static void table(Profile profile, String margin, PrintWriter out) {
    String mark =
        switch (profile.evidence()) {
          case LIVE -> "run live";
          case RECORDED -> "checked on recorded executions";
          case DOCUMENTATION -> "from documentation alone";
        };
    out.println(margin + profile.name() + " (" + mark + ")");
    for (IsolationLevel level : profile.levels()) {
      out.printf("%s  %-23s  %s%n", margin, level.label(), profile.describe(level));
    }
  }

  private static void json(List<Profile> profiles, PrintWriter out) {
    try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
      json.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET).useDefaultPrettyPrinter();
      json.writeStartObject();
      json.writeNumberField("formatVersion", JSON_VERSION);
      json.writeArrayFieldStart("profiles");
      for (Profile profile : profiles) {
        json.writeStartObject();
        json.writeStringField("name", profile.name());
        json.writeStringField("evidence", profile.evidence().name().toLowerCase(Locale.ROOT));
        json.writeObjectFieldStart("levels");
        for (IsolationLevel level : profile.levels()) {
          json.writeStringField(level.label(), profile.describe(level));
        }
        json.writeEndObject();
        json.writeStringField("text", profile.text());
        json.writeEndObject();
      }
      json.writeEndArray();
      json.writeEndObject();
      json.writeRaw('\n');
    } catch (IOException e) {
      throw Failures.cannot("write the profiles", e);
    }
  }
}
