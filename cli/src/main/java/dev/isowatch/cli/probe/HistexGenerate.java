package dev.isowatch.cli.probe;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.isowatch.console.Failures;
import dev.isowatch.probe.histex.Template;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Writes out a template's histories. */
@Command(
    name = "generate",
    description = "Generate a template's histories.",
    sortOptions = false,
    footer = {"%nExample:", "  isowatch histex generate --out histories"})
final class HistexGenerate implements Callable<Integer> {
  @Parameters(
      arity = "0..1",
      paramLabel = "TEMPLATE",
      description = "Default: the dissertation's plan, which gives 39.")
  @Nullable Path template;

  @Option(
      names = "--out",
      paramLabel = "FOLDER",
      description =
          "Write a file for each, replacing those of the same names. Default: print them.")
  @Nullable Path out;

  @Option(
      names = {"-D", "--define"},
      paramLabel = "NAME=VALUE",
      description =
          "A value of the macro $$NAME to check the template with. The histories keep the macro.")
  Map<String, String> macros = new LinkedHashMap<>();

  @Mixin Printer printer = new Printer();

  @Override
  public Integer call() {
    ObjectNode document = JsonNodeFactory.instance.objectNode();
    ArrayNode histories = document.putArray("histories");
    List<String> lines = new ArrayList<>();
    for (Template.Generated history : Work.generate(template, macros)) {
      histories.addObject().put("name", history.name()).put("text", history.text());
      if (out == null) {
        ("# " + history.name() + "\n" + history.text() + "\n").lines().forEach(lines::add);
        continue;
      }
      Path file = out.resolve(history.name() + ".in");
      try {
        Files.createDirectories(out);
        Files.writeString(file, history.text());
      } catch (IOException e) {
        throw Failures.cannot("write " + file, e);
      }
      lines.add(file.toString());
    }
    printer.print(document, unused -> lines);
    return 0;
  }
}
