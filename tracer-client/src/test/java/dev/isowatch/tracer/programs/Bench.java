package dev.isowatch.tracer.programs;

import dev.isowatch.tracer.programs.generator.Vocabulary;
import java.io.IOException;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;

/** What one thread works with: a sandbox and a runner on each server, opened when first needed. */
final class Bench implements AutoCloseable {
  private final Servers servers;
  private final Map<String, Sandbox> sandboxes = new HashMap<>();
  private final Map<String, Runner> runners = new HashMap<>();
  private final Map<String, Vocabulary> vocabularies = new HashMap<>();

  Bench(Servers servers) {
    this.servers = servers;
  }

  Sandbox sandbox(Driver driver) throws SQLException {
    if (!sandboxes.containsKey(driver.server())) {
      sandboxes.put(driver.server(), servers.sandbox(driver));
    }
    return sandboxes.get(driver.server());
  }

  Runner runner(Driver driver) throws SQLException, IOException {
    if (!runners.containsKey(driver.server())) {
      runners.put(driver.server(), new Runner(sandbox(driver)));
    }
    return runners.get(driver.server());
  }

  Vocabulary vocabulary(Driver driver) throws SQLException {
    if (!vocabularies.containsKey(driver.server())) {
      vocabularies.put(driver.server(), Vocabulary.of(sandbox(driver)));
    }
    return vocabularies.get(driver.server());
  }

  @Override
  public void close() throws SQLException, IOException {
    for (Runner runner : runners.values()) {
      runner.close();
    }
    for (Sandbox sandbox : sandboxes.values()) {
      sandbox.close();
    }
  }
}
