package dev.isowatch.stream;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds out whether a broker wants TLS from a client that has none.
 *
 * <p>Such a client of Kafka's takes the broker's TLS alert for the size of an answer, and allocates
 * 336 MiB for it. In a traced application that could be the end of the heap.
 *
 * @deprecated It only improves one of isowatch's error messages. To test a connection, use Kafka's
 *     {@code Admin} client.
 */
@Deprecated
public final class BrokerProbe {
  /** What a client with the given settings would meet. */
  public enum Outcome {
    SAFE,
    NEEDS_TLS,
    NO_ANSWER
  }

  private static final int CONNECT_MILLIS = 2000;
  private static final int ANSWER_MILLIS = 5000;
  private static final int TLS_ALERT = 0x15;
  private static final Pattern ADDRESS = Pattern.compile("(?:[\\w.+-]+://)?(.+):(\\d{1,5})");

  private BrokerProbe() {}

  /**
   * Asks the bootstrap servers in turn until one answers. With TLS in the settings it asks none.
   */
  public static Outcome probe(String bootstrap, Map<String, String> settings) {
    if (settings.getOrDefault("security.protocol", "").toUpperCase(Locale.ROOT).contains("SSL")) {
      return Outcome.SAFE;
    }
    for (String server : bootstrap.split(",", -1)) {
      Matcher address = ADDRESS.matcher(server.strip());
      for (InetAddress host :
          address.matches() ? resolve(address.group(1)) : List.<InetAddress>of()) {
        int first = firstByte(host, Integer.parseInt(address.group(2)));
        if (first >= 0) {
          return first == TLS_ALERT ? Outcome.NEEDS_TLS : Outcome.SAFE;
        }
      }
    }
    return Outcome.NO_ANSWER;
  }

  private static List<InetAddress> resolve(String host) {
    try {
      return List.of(InetAddress.getAllByName(host));
    } catch (UnknownHostException e) {
      return List.of();
    }
  }

  /** Of the answer to an ApiVersions request, which needs no login, or -1 if there is none. */
  private static int firstByte(InetAddress host, int port) {
    // Size, API key, version, correlation id, and no client id.
    byte[] request = {0, 0, 0, 10, 0, 18, 0, 0, 0, 0, 0, 1, -1, -1};
    try (Socket socket = new Socket(Proxy.NO_PROXY)) {
      socket.connect(new InetSocketAddress(host, port), CONNECT_MILLIS);
      socket.setSoTimeout(ANSWER_MILLIS);
      socket.getOutputStream().write(request);
      return socket.getInputStream().read();
    } catch (IOException | IllegalArgumentException e) {
      return -1;
    }
  }
}
