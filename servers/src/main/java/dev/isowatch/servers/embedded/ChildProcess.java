package dev.isowatch.servers.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * A server, or a program that sets one up. Its output goes to a log in its folder.
 *
 * <p>A server runs under a shell that stops it when a pipe from Java closes, so it goes even if
 * Java is killed. It has a session of its own where the system allows: Ctrl-C then reaches only
 * Java, which stops the clients first.
 */
final class ChildProcess implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final int LOG_LINES = 6;
  private static final String GUARD =
      """
      signal=$1 folder=$2; shift 2
      trap '' INT HUP
      exec 3<&0
      "$@" </dev/null 3<&- & server=$!
      (read -r line <&3; kill -s "$signal" $server) & watcher=$!
      wait $server
      kill $watcher 2>/dev/null
      kill -0 $PPID 2>/dev/null || rm -rf "$folder"
      """;

  private final Process process;
  private final Path log;

  private ChildProcess(Path folder, List<String> command) throws IOException {
    log = folder.resolve("output.log");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().keySet().removeIf(name -> name.matches("(PG|MYSQL|MARIADB).*"));
    builder.environment().put("LC_ALL", "C");
    process = builder.start();
  }

  /** Runs a program to its end. Throws UncheckedIOException, with its last words, if it fails. */
  static ChildProcess run(Path folder, List<String> command, InputStream input) {
    try {
      ChildProcess child = new ChildProcess(folder, command);
      IOException unsent = null;
      try (OutputStream in = child.process.getOutputStream()) {
        input.transferTo(in);
      } catch (IOException e) {
        unsent = e;
      }
      if (!child.exits(PATIENCE) || child.process.exitValue() != 0) {
        child.kill();
        throw new IOException(child.lastWords(), unsent);
      }
      return child;
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  /** Starts a server that the signal, such as QUIT, stops. The folder must be the server's own. */
  static ChildProcess serve(Path folder, List<String> command, String signal) {
    List<String> guarded = new ArrayList<>();
    if (installed("setsid")) {
      guarded.add("setsid");
    }
    guarded.addAll(List.of("sh", "-c", GUARD, "isowatch-guard", signal, folder.toString()));
    guarded.addAll(command);
    try {
      return new ChildProcess(folder, guarded);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  private static boolean installed(String program) {
    return List.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1)).stream()
        .anyMatch(folder -> new File(folder, program).canExecute());
  }

  void awaitConnection(String url) throws IOException, SQLException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      try {
        DriverManager.getConnection(url).close();
        return;
      } catch (SQLException e) {
        if (exits(Duration.ofMillis(100))) {
          throw new IOException(lastWords(), e);
        }
        if (System.nanoTime() - deadline > 0) {
          throw e;
        }
      }
    }
  }

  private boolean exits(Duration wait) throws InterruptedIOException {
    try {
      return process.waitFor(wait.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      kill();
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  private String lastWords() throws IOException {
    List<String> lines = new String(Files.readAllBytes(log), UTF_8).strip().lines().toList();
    return lines.isEmpty()
        ? "it stopped without a word"
        : String.join(" | ", lines.subList(Math.max(0, lines.size() - LOG_LINES), lines.size()));
  }

  private void kill() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
  }

  @Override
  public void close() throws IOException {
    process.getOutputStream().close();
    if (!exits(Duration.ofSeconds(15))) {
      kill();
    }
  }
}
