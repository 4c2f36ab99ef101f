package dev.isowatch.oracle;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.ClientInterceptor;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.stub.MetadataUtils;
import java.security.MessageDigest;
import org.apiguardian.api.API;

/** The secret that an oracle asks of its clients, sent as a bearer token. It never shows itself. */
@API(status = API.Status.STABLE)
public final class Token {
  private static final Metadata.Key<String> HEADER =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

  private final String header;

  private Token(String header) {
    this.header = header;
  }

  /**
   * White space around the text does not count.
   *
   * @throws IllegalArgumentException if it cannot be sent in a header
   */
  public static Token of(String text) {
    String token = text.strip();
    if (!token.matches("[!-~]{1,1024}")) {
      throw new IllegalArgumentException(
          "a token is one word of 1 to 1024 printable ASCII characters");
    }
    return new Token("Bearer " + token);
  }

  ClientInterceptor sender() {
    Metadata headers = new Metadata();
    headers.put(HEADER, header);
    return MetadataUtils.newAttachHeadersInterceptor(headers);
  }

  ServerInterceptor guard() {
    return new ServerInterceptor() {
      @Override
      public <Q, A> ServerCall.Listener<Q> interceptCall(
          ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        String given = headers.get(HEADER);
        // This takes a time that depends on the length of its first argument alone.
        if (given != null && MessageDigest.isEqual(given.getBytes(UTF_8), header.getBytes(UTF_8))) {
          return next.startCall(call, headers);
        }
        String why = given == null ? "it needs a token" : "it refuses the token";
        call.close(Status.UNAUTHENTICATED.withDescription(why), new Metadata());
        return new ServerCall.Listener<>() {};
      }
    };
  }
}
