package dev.isowatch.oracle;

import io.grpc.BindableService;
import io.grpc.ServerInterceptors;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslProvider;
import java.net.InetSocketAddress;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLException;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** How an oracle proves itself, and what it asks of its clients. Immutable. */
@API(status = API.Status.STABLE)
public final class ServerSecurity {
  /** Plain text, for anyone. */
  public static final ServerSecurity NONE = new ServerSecurity(null, null);

  private final @Nullable SslContext tls;
  private final @Nullable Token token;

  private ServerSecurity(@Nullable SslContext tls, @Nullable Token token) {
    this.tls = tls;
    this.token = token;
  }

  /**
   * Takes the PEM texts of a certificate chain, the oracle's own first, and of its key.
   *
   * @throws IllegalArgumentException if they are unusable, with a message for users
   */
  public ServerSecurity withTls(String certificates, String key) {
    X509Certificate[] chain = Pem.certificates(certificates);
    SslContextBuilder builder =
        SslContextBuilder.forServer(Pem.key(key, chain[0].getPublicKey()), chain);
    try {
      return new ServerSecurity(GrpcSslContexts.configure(builder, SslProvider.JDK).build(), token);
    } catch (SSLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  public ServerSecurity withToken(Token required) {
    return new ServerSecurity(tls, required);
  }

  /** Begins a server. Services that are added later need no token. */
  NettyServerBuilder server(InetSocketAddress address, BindableService guarded) {
    NettyServerBuilder server = NettyServerBuilder.forAddress(address);
    if (tls != null) {
      server.sslContext(tls);
    }
    return token == null
        ? server.addService(guarded)
        : server.addService(ServerInterceptors.intercept(guarded, token.guard()));
  }
}
