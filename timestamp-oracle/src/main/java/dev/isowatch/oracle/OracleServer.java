package dev.isowatch.oracle;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.isowatch.proto.TimestampOracleGrpc;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.protobuf.services.HealthStatusManager;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.apiguardian.api.API;

/**
 * A running oracle, with gRPC's health service. Needs {@code io.grpc:grpc-services}, which this
 * module does not pass on to its users.
 */
@API(status = API.Status.STABLE)
public final class OracleServer implements AutoCloseable {
  private final HealthStatusManager health = new HealthStatusManager();
  private final Counter counter;
  private final OracleService service;
  private final Server server;
  private final int port;

  private OracleServer(Counter counter, InetSocketAddress address, ServerSecurity security)
      throws IOException {
    this.counter = counter;
    service = new OracleService(counter, this::announce);
    announce(true);
    server =
        security
            .server(address, service)
            // An answer takes less time than a change of thread would.
            .directExecutor()
            .addService(health.getHealthService())
            .maxInboundMessageSize(4096)
            .maxConcurrentCallsPerConnection(64)
            .permitKeepAliveTime(OracleLink.PING_SECONDS / 2, SECONDS)
            .keepAliveTime(60, SECONDS)
            .build()
            .start();
    port = server.getPort();
  }

  /**
   * Starts an oracle whose state is in {@code dir}, which is created if need be.
   *
   * @throws OracleStartException if the folder is in use, its state is damaged, or the address
   *     cannot be had
   */
  public static OracleServer start(Path dir, InetSocketAddress address) {
    return start(dir, address, ServerSecurity.NONE);
  }

  /** The same with TLS, a token or both. The health service needs no token. */
  public static OracleServer start(Path dir, InetSocketAddress address, ServerSecurity security) {
    return start(dir, address, security, Counter.STRIDE);
  }

  static OracleServer start(Path dir, InetSocketAddress address, long stride) {
    return start(dir, address, ServerSecurity.NONE, stride);
  }

  private static OracleServer start(
      Path dir, InetSocketAddress address, ServerSecurity security, long stride) {
    Counter counter = Counter.open(dir, stride);
    try {
      return new OracleServer(counter, address, security);
    } catch (IOException | RuntimeException e) {
      release(counter);
      throw new OracleStartException(
          "cannot listen on " + address.getHostString() + ":" + address.getPort(), e);
    }
  }

  private void announce(boolean healthy) {
    ServingStatus status = healthy ? ServingStatus.SERVING : ServingStatus.NOT_SERVING;
    health.setStatus(HealthStatusManager.SERVICE_NAME_ALL_SERVICES, status);
    health.setStatus(TimestampOracleGrpc.SERVICE_NAME, status);
  }

  public int port() {
    return port;
  }

  /** The id of this oracle's state, as {@link OracleClient#clock} gives it. */
  public String clock() {
    return counter.clock();
  }

  /** Returns once the server has been closed. */
  public void await() throws InterruptedException {
    server.awaitTermination();
  }

  Counter counter() {
    return counter;
  }

  OracleService service() {
    return service;
  }

  boolean healthy() {
    return service.healthy() && !server.isShutdown();
  }

  /** Ends the clients' streams, which they never do themselves, and frees the port and folder. */
  @Override
  public void close() {
    try {
      server.shutdownNow().awaitTermination(10, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      release(counter);
    }
  }

  private static void release(Counter counter) {
    try {
      counter.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
