package dev.isowatch.tracer.metrics;

import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Statistics;
import dev.isowatch.tracer.jdbc.TracingDriver;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.apiguardian.api.API;

/** Shows recorders' {@link Statistics} in an application's own registry. Bind one to a registry. */
@API(status = API.Status.STABLE)
public final class TracerMetrics implements MeterBinder {
  private final Supplier<List<Statistics>> source;

  private TracerMetrics(Supplier<List<Statistics>> source) {
    this.source = source;
  }

  /** For a recorder that the application opened itself. */
  public static TracerMetrics of(Recorder recorder) {
    return new TracerMetrics(() -> List.of(recorder.statistics()));
  }

  /** For all the recorders behind {@code jdbc:isowatch:} URLs together, later ones included. */
  public static TracerMetrics ofDriver() {
    return new TracerMetrics(TracingDriver::statistics);
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    // A counter holds its source weakly, and callers drop a binder. This gauge keeps it alive.
    Gauge.builder("isowatch.tracer.recorders", () -> source.get().size())
        .description("Recorders that these meters sum")
        .register(registry);
    count(registry, "statements.followed", "Statements whose rows were told", Statistics::followed);
    count(registry, "statements.unfollowed", "The other statements", Statistics::unfollowed);
    count(registry, "operations", "Operations recorded", Statistics::operations);
    count(registry, "operations.dropped", "Operations left out for a gap", Statistics::dropped);
    count(registry, "operations.spooled", "Operations that waited on disk", Statistics::spooled);
    count(registry, "gaps", "Times that evidence was lost", Statistics::gaps);
  }

  private void count(
      MeterRegistry registry, String name, String description, ToLongFunction<Statistics> value) {
    FunctionCounter.builder(
            "isowatch.tracer." + name,
            source,
            all -> (double) all.get().stream().mapToLong(value).sum())
        .description(description)
        .register(registry);
  }
}
