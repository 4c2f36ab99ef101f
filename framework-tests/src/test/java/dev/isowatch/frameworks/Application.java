package dev.isowatch.frameworks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A JVM that runs a program as often as it is asked. Its traces are whole once it is closed. */
final class Application implements AutoCloseable {
  private final Process process;
  private final Path log;

  Application(List<String> command, Path log) throws IOException {
    this.process = new ProcessBuilder(command).redirectError(log.toFile()).start();
    this.log = log;
    // A program that hangs must not hang the build.
    CompletableFuture.delayedExecutor(10, TimeUnit.MINUTES).execute(process::destroyForcibly);
  }

  /** What the program says, or "failed" and the exceptions. */
  String run(List<String> arguments) throws IOException {
    BufferedWriter in = process.outputWriter(UTF_8);
    in.write(String.join("\t", arguments) + "\n");
    in.flush();
    String result = process.inputReader(UTF_8).readLine();
    assertThat(result).as("the result; see %s", log).isNotNull();
    return result;
  }

  @Override
  public void close() throws IOException {
    process.getOutputStream().close();
    assertThat(process.onExit().join().exitValue()).as("the exit code; see %s", log).isZero();
  }
}
