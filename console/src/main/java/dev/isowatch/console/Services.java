package dev.isowatch.console;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** What a command has started. It is stopped in reverse order on close, Ctrl-C or SIGTERM. */
public final class Services implements AutoCloseable {
  private final Deque<AutoCloseable> started = new ArrayDeque<>();
  private final Thread hook = new Thread(this::stop, "isowatch-shutdown");
  private volatile boolean stopping;

  public Services() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Starts one more. A signal that comes meanwhile waits, so that nothing is left half started. */
  public synchronized <T extends AutoCloseable> T start(Supplier<T> starter) {
    if (stopping) {
      throw new UserError("stopped");
    }
    T service = starter.get();
    started.push(service);
    return service;
  }

  /** A new private folder, which is deleted once all that is started after it has stopped. */
  public Path temporaryFolder() {
    return start(Folder::create).path();
  }

  private void stop() {
    stopping = true;
    synchronized (this) {
      while (!started.isEmpty()) {
        try {
          started.pop().close();
        } catch (Exception e) {
          LoggerFactory.getLogger(Services.class).warn("Did not stop cleanly: {}", e.toString());
        }
      }
    }
  }

  @Override
  public void close() {
    stop();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException signalled) {
      // Java is on its way out. Failures since the signal are its echoes, so report none.
      holdUntilExit();
    }
  }

  private static void holdUntilExit() {
    try {
      Thread.sleep(60_000);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private record Folder(Path path) implements AutoCloseable {
    static Folder create() {
      try {
        return new Folder(Files.createTempDirectory("isowatch-"));
      } catch (IOException e) {
        throw new UserError("cannot make a temporary folder: " + e, e);
      }
    }

    @Override
    public void close() throws IOException {
      try (Stream<Path> paths = Files.walk(path)) {
        for (Path each : paths.sorted(Comparator.reverseOrder()).toList()) {
          Files.deleteIfExists(each);
        }
      }
    }
  }
}
