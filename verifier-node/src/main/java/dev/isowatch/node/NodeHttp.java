package dev.isowatch.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.isowatch.node.stream.ServiceException;
import dev.isowatch.reports.ReportPage;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves {@code /healthz}, {@code /readyz}, {@code /metrics}, {@code /violations} and {@code
 * /report}, all from memory.
 */
final class NodeHttp implements AutoCloseable {
  private static final int THREADS = 8;
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String HTML = "text/html; charset=utf-8";
  private static final String JSON = "application/json";
  private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";

  private final HttpServer server;
  private final ExecutorService threads =
      new ThreadPoolExecutor(THREADS, THREADS, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(64));
  private final Supplier<VerifierNode.Phase> phase;
  private final NodeMetrics metrics;
  private final RecentFindings recent;
  private final NodeMonitor monitor;
  private final @Nullable BearerToken token;

  /** A long answer to a slow reader holds its thread, and probes must still find one. */
  private final Semaphore readers = new Semaphore(THREADS / 2);

  NodeHttp(
      InetSocketAddress address,
      @Nullable Path tokenFile,
      Supplier<VerifierNode.Phase> phase,
      NodeMetrics metrics) {
    token = tokenFile == null ? null : BearerToken.read(tokenFile);
    recent = new RecentFindings(metrics.mutes());
    monitor = new NodeMonitor(metrics, recent);
    this.phase = phase;
    this.metrics = metrics;
    try {
      server = HttpServer.create(address, 0);
    } catch (IOException e) {
      throw ServiceException.because(
          "cannot serve HTTP on " + address.getHostString() + ":" + address.getPort(), e);
    }
    metrics.watchProcess(phase);
    server.setExecutor(threads);
    server.createContext("/", this::answer);
    server.start();
  }

  int port() {
    return server.getAddress().getPort();
  }

  /** What keeps the answers up to date, once it is started. */
  NodeMonitor monitor() {
    return monitor;
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String method = exchange.getRequestMethod();
      if (!method.equals("GET") && !method.equals("HEAD")) {
        exchange.getResponseHeaders().set("Allow", "GET, HEAD");
        send(exchange, 405, TEXT, "use GET\n");
        return;
      }
      VerifierNode.Phase now = phase.get();
      String word = now.name().toLowerCase(Locale.ROOT) + "\n";
      switch (exchange.getRequestURI().getPath()) {
        case "/healthz" -> send(exchange, now.healthy() ? 200 : 503, TEXT, word);
        case "/readyz" -> send(exchange, now.ready() ? 200 : 503, TEXT, word);
        case "/metrics" -> send(exchange, 200, PROMETHEUS, metrics.scrape());
        case "/violations" -> violations(exchange, false);
        case "/report" -> violations(exchange, true);
        default ->
            send(exchange, 404, TEXT, "try /healthz, /readyz, /metrics, /violations or /report\n");
      }
    }
  }

  private void violations(HttpExchange exchange, boolean page) throws IOException {
    RecentFindings.View view = recent.view();
    exchange.getResponseHeaders().set("Cache-Control", "no-store");
    if (token == null && !server.getAddress().getAddress().isLoopbackAddress()) {
      send(
          exchange, 403, TEXT, "findings show row values: start the node with --http-token-file\n");
    } else if (token != null
        && !token.accepts(exchange.getRequestHeaders().getFirst("Authorization"))) {
      exchange
          .getResponseHeaders()
          .set("WWW-Authenticate", page ? "Basic realm=\"isowatch\"" : "Bearer");
      send(exchange, 401, TEXT, "send the header 'Authorization: Bearer TOKEN'\n");
    } else if (view == null) {
      send(exchange, 503, TEXT, "the stream's findings have not been read yet\n");
    } else if (exchange.getRequestMethod().equals("HEAD")) {
      send(exchange, 200, page ? HTML : JSON, "");
    } else if (!readers.tryAcquire()) {
      send(exchange, 429, TEXT, "too many readers at once; try again\n");
    } else {
      try {
        exchange.getResponseHeaders().set("Content-Type", page ? HTML : JSON);
        exchange.sendResponseHeaders(200, 0);
        if (page) {
          ReportPage.writeFindings(exchange.getResponseBody(), view::write);
        } else {
          view.write(exchange.getResponseBody());
        }
      } finally {
        readers.release();
      }
    }
  }

  private static void send(HttpExchange exchange, int code, String type, String text)
      throws IOException {
    byte[] body = exchange.getRequestMethod().equals("HEAD") ? new byte[0] : text.getBytes(UTF_8);
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.sendResponseHeaders(code, body.length == 0 ? -1 : body.length);
    if (body.length > 0) {
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    monitor.stop();
    server.stop(0);
    threads.shutdownNow();
  }
}
