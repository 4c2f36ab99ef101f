package dev.isowatch.tracer.programs;

import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.workload.Connector;
import java.lang.reflect.Field;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.function.Function;

/** Opens traced connections. Their trace file is whole once this is closed. */
interface Tracing extends Connector, AutoCloseable {
  @Override
  void close() throws SQLException;

  static Tracing byWrapping(Connector plain, Path trace, Function<Recorder, JdbcTracer> tracers) {
    Recorder recorder = Recorder.open(Map.of("file", trace.toString()));
    JdbcTracer tracer = tracers.apply(recorder);
    return new Tracing() {
      @Override
      public Connection connect() throws SQLException {
        return tracer.wrap(plain.connect());
      }

      @Override
      public void close() {
        recorder.close();
      }
    };
  }

  static Tracing byUrl(String plainUrl, Path trace) {
    String url = plainUrl.replaceFirst("jdbc:", "jdbc:isowatch:") + "&isowatch.file=" + trace;
    return new Tracing() {
      @Override
      public Connection connect() throws SQLException {
        return DriverManager.getConnection(url);
      }

      @Override
      public void close() throws SQLException {
        closeRecorder(DriverManager.getDriver(url), trace);
      }
    };
  }

  /** The driver closes its recorders only when Java stops, and offers no way to do it sooner. */
  private static void closeRecorder(Object driver, Path trace) {
    for (Field field : driver.getClass().getDeclaredFields()) {
      field.setAccessible(true);
      try {
        if (field.get(driver) instanceof Map<?, ?> map && field.getName().equals("tracers")) {
          for (Map.Entry<?, ?> entry : map.entrySet()) {
            if (entry.getKey() instanceof Map<?, ?> settings
                && settings.containsValue(trace.toString())) {
              Field recorder = JdbcTracer.class.getDeclaredField("recorder");
              recorder.setAccessible(true);
              ((Recorder) recorder.get(entry.getValue())).close();
              map.remove(settings);
              return;
            }
          }
        }
      } catch (ReflectiveOperationException e) {
        throw new IllegalStateException(e);
      }
    }
    throw new IllegalStateException("the driver's map \"tracers\" has none for " + trace);
  }
}
