package dev.isowatch.tracer.programs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A schema, and the statements of several connections in one order. docs/testing.md has the format.
 *
 * @param refill statements that bring used tables back to where {@code setup} left them, which is
 *     faster than running it again. They are no part of the file, and may be empty.
 */
public record Script(
    String name,
    Map<String, String> headers,
    List<String> setup,
    List<String> refill,
    List<Step> steps) {

  /** The connection that is never traced, such as a migration's. */
  public static final String ELSEWHERE = "elsewhere";

  private static final Pattern HEADER =
      Pattern.compile("-- (db|check|expect|waits|options|driver|tracing): (.*)");
  private static final Pattern LINE = Pattern.compile("([A-Z]|setup|elsewhere): ?(.*)");
  private static final Pattern DDL =
      Pattern.compile("(?i)\\b(ALTER|RENAME|(CREATE|DROP)(?! TEMPORARY)) ");

  public record Step(String connection, String text) {
    @Override
    public String toString() {
      return connection + ": " + text;
    }
  }

  static Script read(Path file) throws IOException {
    return parse(file.getFileName().toString().replaceFirst("\\.sql$", ""), Files.readString(file));
  }

  static Script parse(String name, String text) {
    Map<String, String> headers = new LinkedHashMap<>();
    List<String> setup = new ArrayList<>();
    List<Step> steps = new ArrayList<>();
    for (String line : text.lines().toList()) {
      Matcher header = HEADER.matcher(line);
      Matcher step = LINE.matcher(line);
      if (header.matches()) {
        headers.put(header.group(1), header.group(2).strip());
      } else if (step.matches() && step.group(1).equals("setup")) {
        setup.add(step.group(2));
      } else if (step.matches()) {
        steps.add(new Step(step.group(1), step.group(2)));
      } else if (!line.isBlank() && !line.startsWith("--")) {
        throw new IllegalArgumentException(name + ": neither a step nor a comment: " + line);
      }
    }
    for (String required : List.of("db", "check", "expect")) {
      if (!headers.containsKey(required)) {
        throw new IllegalArgumentException(name + ": no line \"-- " + required + ": ...\"");
      }
    }
    return new Script(name, headers, setup, List.of(), steps);
  }

  String header(String key) {
    return headers.getOrDefault(key, "");
  }

  boolean runsOn(Driver driver) {
    return header("db").equals(driver.server());
  }

  boolean expectsViolation() {
    return header("expect").equals("violation");
  }

  /** Whether a lock wait fails at once, so that no statement is ever left waiting. */
  boolean neverWaits() {
    return header("waits").equals("never");
  }

  boolean changesSchema() {
    return steps.stream().anyMatch(step -> DDL.matcher(step.text()).find());
  }

  Script withHeader(String key, String value) {
    Map<String, String> more = new LinkedHashMap<>(headers);
    more.put(key, value);
    return new Script(name, more, setup, refill, steps);
  }

  Script withSteps(List<Step> others) {
    return new Script(name, headers, setup, refill, others);
  }

  Script withSetup(List<String> other) {
    return new Script(name, headers, other, List.of(), steps);
  }

  /** The file's text, with a remark as comments. */
  String text(String remark) {
    StringBuilder text = new StringBuilder();
    headers.forEach((key, value) -> text.append("-- " + key + ": " + value + "\n"));
    remark.lines().forEach(line -> text.append("--   " + line + "\n"));
    setup.forEach(sql -> text.append("setup: " + sql + "\n"));
    steps.forEach(step -> text.append(step).append('\n'));
    return text.toString();
  }
}
