package dev.isowatch.oracle;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/**
 * Serves an oracle's {@code /metrics}, {@code /healthz} and {@code /readyz}. Needs Micrometer's
 * Prometheus registry, which this module does not pass on to its users.
 */
@API(status = API.Status.STABLE)
public final class OracleHttp implements AutoCloseable {
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final ExecutorService threads =
      new ThreadPoolExecutor(4, 4, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(64));
  private final JvmGcMetrics collections = new JvmGcMetrics();
  private final OracleServer oracle;
  private final HttpServer server;

  private OracleHttp(OracleServer oracle, HttpServer server) {
    this.oracle = oracle;
    this.server = server;
    registerMeters();
    server.setExecutor(threads);
    server.createContext("/", this::answer);
    server.start();
  }

  /** Starts serving, or throws {@link OracleStartException} if the address cannot be had. */
  public static OracleHttp start(OracleServer oracle, InetSocketAddress address) {
    try {
      return new OracleHttp(oracle, HttpServer.create(address, 0));
    } catch (IOException e) {
      throw new OracleStartException(
          "cannot serve HTTP on " + address.getHostString() + ":" + address.getPort(), e);
    }
  }

  public int port() {
    return server.getAddress().getPort();
  }

  private void registerMeters() {
    Counter counter = oracle.counter();
    OracleService service = oracle.service();
    FunctionCounter.builder("isowatch.oracle.timestamps", counter, c -> (double) c.issued())
        .description("Timestamps issued")
        .register(registry);
    FunctionCounter.builder("isowatch.oracle.requests", service, s -> (double) s.requests())
        .description("Requests answered, each for one timestamp or more")
        .register(registry);
    FunctionCounter.builder("isowatch.oracle.state.failures", service, s -> (double) s.failures())
        .description("Requests refused because the state could not be stored")
        .register(registry);
    Gauge.builder("isowatch.oracle.streams", service, OracleService::streams)
        .description("Open streams, one for each client")
        .register(registry);
    Gauge.builder("isowatch.oracle.time", counter, c -> (double) c.last())
        .description("The clock's reading: no timestamp so far is greater")
        .register(registry);
    collections.bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
    new JvmMemoryMetrics().bindTo(registry);
    new ProcessorMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String method = exchange.getRequestMethod();
      if (!method.equals("GET") && !method.equals("HEAD")) {
        exchange.getResponseHeaders().set("Allow", "GET, HEAD");
        send(exchange, 405, TEXT, "use GET\n");
        return;
      }
      boolean healthy = oracle.healthy();
      switch (exchange.getRequestURI().getPath()) {
        case "/healthz", "/readyz" ->
            send(exchange, healthy ? 200 : 503, TEXT, healthy ? "serving\n" : "not serving\n");
        case "/metrics" -> send(exchange, 200, PROMETHEUS, registry.scrape());
        default -> send(exchange, 404, TEXT, "try /healthz, /readyz or /metrics\n");
      }
    }
  }

  private static void send(HttpExchange exchange, int code, String type, String text)
      throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type);
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(code, -1);
      return;
    }
    byte[] body = text.getBytes(UTF_8);
    exchange.sendResponseHeaders(code, body.length);
    exchange.getResponseBody().write(body);
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
    collections.close();
    registry.close();
  }
}
