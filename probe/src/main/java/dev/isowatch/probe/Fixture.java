package dev.isowatch.probe;

import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The tables for a schedule. A {@link Site} creates and drops them. */
public final class Fixture {
  /**
   * One table.
   *
   * @param key the column that tells its rows apart, with a constraint or without
   * @param setUp creates the table, and then indexes and fills it
   */
  public record Table(String name, String key, List<String> setUp) {}

  final List<Table> tables;

  /** The last run's tracer, which has read the tables' definitions. */
  @Nullable JdbcTracer tracer;

  Fixture(List<Table> tables) {
    this.tables = List.copyOf(tables);
  }

  JdbcTracer tracerFor(Recorder recorder) {
    tracer =
        tracer != null
            ? tracer.recordingTo(recorder)
            : JdbcTracer.ofTables(
                recorder, tables.stream().collect(Collectors.toMap(Table::name, Table::key)));
    return tracer;
  }
}
