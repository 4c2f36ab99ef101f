package dev.isowatch.benchmark;

import dev.isowatch.servers.embedded.EmbeddedDatabase;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.TraceFileReader;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.workload.Clients;
import dev.isowatch.workload.Connector;
import dev.isowatch.workload.Counts;
import dev.isowatch.workload.Tables;
import dev.isowatch.workload.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** An embedded PostgreSQL that holds a workload's tables, and runs it at serializable. */
final class Postgres implements AutoCloseable {
  static final int THREADS = 8;
  private static final int LEVEL = Connection.TRANSACTION_SERIALIZABLE;

  /** Held, or Java forgets its level. */
  private static final Logger TRACER_LOG = Logger.getLogger("dev.isowatch.tracer");

  private final EmbeddedDatabase server = EmbeddedDatabase.start("postgresql");
  private final Tables tables;

  Postgres(String workload, @Nullable Double skew) {
    TRACER_LOG.setLevel(Level.WARNING);
    try {
      tables = Tables.create(Workload.named(workload, null, skew), this::connect, 1);
      tables.load(this::connect, LEVEL);
    } catch (RuntimeException e) {
      server.close();
      throw e;
    }
  }

  Connection connect() throws SQLException {
    return DriverManager.getConnection(server.url());
  }

  /** Transactions a second, committed or not. */
  double run(Duration time) {
    return run(this::connect, THREADS, time);
  }

  Connector through(Recorder recorder) {
    JdbcTracer tracer = new JdbcTracer(recorder);
    return () -> tracer.wrap(connect());
  }

  List<Operation> record(int threads, Duration time, Path file) throws IOException {
    try (Recorder recorder = Recorder.open(Map.of("file", file.toString(), "when-full", "block"))) {
      run(through(recorder), threads, time);
    }
    List<Operation> operations = new ArrayList<>();
    try (TraceFileReader reader = new TraceFileReader(file)) {
      for (Operation operation = reader.next(); operation != null; operation = reader.next()) {
        if (operation.type() != OperationType.NOTE || operation.marksGap()) {
          operations.add(operation);
        }
      }
    }
    Files.delete(file);
    return operations;
  }

  /** The first fifth of the time does not count: connections open, and statements are prepared. */
  double run(Connector connector, int threads, Duration time) {
    try (Clients clients = tables.start(connector, LEVEL, threads)) {
      clients.runFor(time.dividedBy(5));
      long before = ended(clients.counts());
      long begun = System.nanoTime();
      clients.runFor(time.minus(time.dividedBy(5)));
      double rate = (ended(clients.counts()) - before) / Bench.secondsSince(begun);
      clients.finish();
      return rate;
    }
  }

  private static long ended(Counts counts) {
    return counts.committed() + counts.aborted();
  }

  @Override
  public void close() {
    server.close();
  }
}
