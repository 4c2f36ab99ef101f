package dev.isowatch.oracle;

import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslProvider;
import java.net.InetSocketAddress;
import javax.net.ssl.SSLException;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Which oracles a client trusts, and how it proves itself. Immutable. */
@API(status = API.Status.STABLE)
public final class ClientSecurity {
  /** Plain text, and no token. */
  public static final ClientSecurity NONE = new ClientSecurity(null, null);

  private final @Nullable SslContext tls;
  private final @Nullable Token token;

  private ClientSecurity(@Nullable SslContext tls, @Nullable Token token) {
    this.tls = tls;
    this.token = token;
  }

  /**
   * Turns TLS on, and trusts the certificates in this PEM text alone. The oracle's must also name
   * the host in the client's address.
   *
   * @throws IllegalArgumentException if they are unusable, with a message for users
   */
  public ClientSecurity withTls(String authorities) {
    SslContextBuilder builder =
        SslContextBuilder.forClient().trustManager(Pem.certificates(authorities));
    try {
      // The drop-in jar has no native code, so Java's own TLS serves everywhere.
      return new ClientSecurity(GrpcSslContexts.configure(builder, SslProvider.JDK).build(), token);
    } catch (SSLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  public ClientSecurity withToken(Token given) {
    return new ClientSecurity(tls, given);
  }

  boolean encrypted() {
    return tls != null;
  }

  NettyChannelBuilder channel(InetSocketAddress address) {
    NettyChannelBuilder channel = NettyChannelBuilder.forAddress(address);
    if (token != null) {
      channel.intercept(token.sender());
    }
    return tls == null ? channel.usePlaintext() : channel.sslContext(tls);
  }
}
