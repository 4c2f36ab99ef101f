package dev.isowatch.tracer.programs;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.isowatch.tracer.programs.Script.Step;
import dev.isowatch.workload.Connector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;

/** One run of a script's steps. Its transcript has a line for each step. */
final class Execution {
  private static final int POLL_MILLIS = 10;
  private static final int PATIENCE_SECONDS = 10;

  private final Sandbox sandbox;
  private final Map<String, Connection> connections = new TreeMap<>();
  private final Map<String, Client> clients = new HashMap<>();
  private final Map<String, ExecutorService> threads = new HashMap<>();
  private final AtomicReference<String> lastValue = new AtomicReference<>("");

  private Execution(Sandbox sandbox) {
    this.sandbox = sandbox;
  }

  static List<String> transcript(
      Script script, Sandbox sandbox, Connector application, Connector elsewhere)
      throws SQLException, InterruptedException {
    Execution execution = new Execution(sandbox);
    try {
      for (Step step : script.steps()) {
        String name = step.connection();
        execution.open(name, name.equals(Script.ELSEWHERE) ? elsewhere : application);
      }
      return script.neverWaits()
          ? execution.inTurn(script.steps())
          : execution.withWaits(script.steps());
    } finally {
      execution.close();
    }
  }

  private void open(String name, Connector connector) throws SQLException {
    if (!connections.containsKey(name)) {
      connections.put(name, connector.connect());
      clients.put(name, new Client(connections.get(name), lastValue));
    }
  }

  private String text(Step step) {
    return sandbox.expand(step.text()).replace("$last", lastValue.get());
  }

  private List<String> inTurn(List<Step> steps) {
    List<String> lines = new ArrayList<>();
    for (Step step : steps) {
      lines.add(clients.get(step.connection()).run(text(step)));
    }
    return lines;
  }

  private List<String> withWaits(List<Step> steps) throws SQLException, InterruptedException {
    Map<String, Future<String>> latest = new HashMap<>();
    List<Future<String>> results = new ArrayList<>();
    List<String> lines = new ArrayList<>();
    for (Step step : steps) {
      String text = text(step);
      Future<String> result =
          threads
              .computeIfAbsent(step.connection(), unused -> Executors.newSingleThreadExecutor())
              .submit(() -> clients.get(step.connection()).run(text));
      latest.put(step.connection(), result);
      settle(latest.values());
      results.add(result);
      lines.add(result.isDone() ? "" : "(blocked) ");
    }
    long deadline = System.nanoTime() + SECONDS.toNanos(PATIENCE_SECONDS);
    for (int i = 0; i < lines.size(); i++) {
      long leftMillis = (deadline - System.nanoTime()) / 1_000_000;
      lines.set(i, lines.get(i) + await(results.get(i), leftMillis));
    }
    return lines;
  }

  /**
   * Returns when every statement has ended or waits for a lock. A wait must be seen three times in
   * a row, because one that is about to end still shows for a moment.
   */
  private void settle(Collection<Future<String>> running)
      throws SQLException, InterruptedException {
    long deadline = System.nanoTime() + SECONDS.toNanos(PATIENCE_SECONDS);
    Set<Integer> before = Set.of();
    int sightings = 0;
    while (sightings < 3 && System.nanoTime() - deadline < 0) {
      for (Future<String> each : running) {
        await(each, POLL_MILLIS);
      }
      long open = running.stream().filter(each -> !each.isDone()).count();
      if (open == 0) {
        return;
      }
      Set<Integer> waiting = LockWaits.in(sandbox);
      sightings = waiting.size() < open ? 0 : waiting.equals(before) ? sightings + 1 : 1;
      before = waiting;
    }
  }

  private static String await(Future<String> result, long millis) throws InterruptedException {
    try {
      return result.get(millis, MILLISECONDS);
    } catch (TimeoutException stillRunning) {
      return "never ended";
    } catch (ExecutionException e) {
      throw new IllegalStateException(e.getCause());
    }
  }

  /** Each connection closes on its own thread, so one that waits is freed by the others. */
  private void close() throws SQLException, InterruptedException {
    List<Future<String>> closing = new ArrayList<>();
    for (Map.Entry<String, Connection> each : connections.entrySet()) {
      ExecutorService thread = threads.get(each.getKey());
      if (thread == null) {
        each.getValue().close();
      } else {
        closing.add(
            thread.submit(
                () -> {
                  each.getValue().close();
                  return "closed";
                }));
        thread.shutdown();
      }
    }
    for (Future<String> each : closing) {
      await(each, SECONDS.toMillis(PATIENCE_SECONDS));
    }
  }
}
