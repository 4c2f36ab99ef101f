package dev.isowatch.cli;

import dev.isowatch.console.Services;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import dev.isowatch.oracle.OracleHttp;
import dev.isowatch.oracle.OracleServer;
import dev.isowatch.oracle.OracleStartException;
import dev.isowatch.oracle.ServerSecurity;
import dev.isowatch.oracle.Token;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs the timestamp oracle until it is signalled. */
@Command(
    name = "oracle",
    description = "Run the timestamp oracle: one clock for tracers in different processes.",
    sortOptions = false)
final class OracleCommand implements Callable<Integer> {
  /** It tells of every failed handshake with a stack trace. Held, or Java would drop its level. */
  private final Logger grpcLog = Logger.getLogger("io.grpc");

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "FOLDER",
      description = "Where it keeps its state. Give the same folder at every start.")
  Path folder = Path.of("");

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "For gRPC, or 0 for any free one. Default: 7070.")
  int port = 7070;

  @Option(
      names = "--host",
      paramLabel = "HOST",
      description = "The address to listen on. Default: 127.0.0.1.")
  String host = "127.0.0.1";

  @Option(
      names = "--http-port",
      paramLabel = "PORT",
      description = "For /metrics, /healthz and /readyz, or 0 for any free one. Default: none.")
  @Nullable Integer httpPort;

  @Option(
      names = "--http-host",
      paramLabel = "HOST",
      description = "The address to serve them on. Default: 127.0.0.1.")
  String httpHost = "127.0.0.1";

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "Serve gRPC over TLS, with this PEM certificate chain.")
  @Nullable Path certificateFile;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "The certificate's private key, as unencrypted PKCS #8 PEM.")
  @Nullable Path keyFile;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "Give timestamps only to clients that send the token in this file.")
  @Nullable Path tokenFile;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  @Override
  public Integer call() throws InterruptedException {
    InetSocketAddress grpc = address("--", host, port);
    InetSocketAddress http = httpPort == null ? null : address("--http-", httpHost, httpPort);
    ServerSecurity security = withToken(tls());
    if (tokenFile != null && certificateFile == null && !grpc.getAddress().isLoopbackAddress()) {
      spec.commandLine()
          .getErr()
          .println("isowatch: without --tls-cert the token travels in plain text");
    }
    if (grpcLog.getLevel() == null) {
      grpcLog.setLevel(Level.WARNING);
    }
    PrintWriter out = spec.commandLine().getOut();
    try (Services services = new Services()) {
      OracleServer oracle = services.start(() -> OracleServer.start(folder, grpc, security));
      if (http != null) {
        int bound = services.start(() -> OracleHttp.start(oracle, http)).port();
        out.println("Metrics are at http://" + show(httpHost, bound) + "/metrics");
      }
      out.println("The oracle is listening on " + show(host, oracle.port()));
      oracle.await();
    } catch (OracleStartException e) {
      throw new UserError(String.valueOf(e.getMessage()), e);
    }
    return 0;
  }

  private ServerSecurity tls() {
    if (certificateFile == null && keyFile == null) {
      return ServerSecurity.NONE;
    }
    if (certificateFile == null || keyFile == null) {
      throw new UserError("--tls-cert and --tls-key go together");
    }
    try {
      return ServerSecurity.NONE.withTls(TextFile.read(certificateFile), TextFile.read(keyFile));
    } catch (IllegalArgumentException e) {
      throw new UserError(
          "cannot serve TLS with " + certificateFile + " and " + keyFile + ": " + e.getMessage(),
          e);
    }
  }

  private ServerSecurity withToken(ServerSecurity security) {
    try {
      return tokenFile == null ? security : security.withToken(Token.of(TextFile.read(tokenFile)));
    } catch (IllegalArgumentException e) {
      throw new UserError(tokenFile + ": " + e.getMessage(), e);
    }
  }

  private static InetSocketAddress address(String optionPrefix, String host, int port) {
    if (port < 0 || port > 65_535) {
      throw new UserError(optionPrefix + "port must be from 0 to 65535, not " + port);
    }
    InetSocketAddress address = new InetSocketAddress(host, port);
    if (address.isUnresolved()) {
      throw new UserError(optionPrefix + "host: cannot find the address of " + host);
    }
    return address;
  }

  private static String show(String host, int port) {
    return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
  }
}
