package dev.isowatch.node;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.isowatch.node.stream.ServiceException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The secret that a request must show in its {@code Authorization} header. */
final class BearerToken {
  private static final String SCHEME = "Bearer ";
  private static final String BASIC = "Basic ";
  private static final int MAX_BYTES = 4096;

  private final byte[] token;

  private BearerToken(byte[] token) {
    this.token = token;
  }

  /** Reads a file of one word, or throws a {@link ServiceException} that does not quote it. */
  static BearerToken read(Path file) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new ServiceException("the token file " + file + " does not exist", e);
    } catch (IOException e) {
      throw new ServiceException("cannot read the token file " + file + ": " + e, e);
    }
    String text = new String(bytes, ISO_8859_1).strip();
    if (bytes.length > MAX_BYTES || !text.matches("[!-~]+")) {
      throw new ServiceException(
          "the token file " + file + " must hold one word of 1 to 4,096 visible ASCII characters");
    }
    return new BearerToken(text.getBytes(ISO_8859_1));
  }

  /** Its time depends on the length of what was sent, and on nothing in the token. */
  boolean accepts(@Nullable String header) {
    if (header != null && header.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
      return acceptsAsPassword(header.substring(BASIC.length()).strip());
    }
    return header != null
        && header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        && MessageDigest.isEqual(
            header.substring(SCHEME.length()).strip().getBytes(ISO_8859_1), token);
  }

  /** A browser can send it only as the password of some user. */
  private boolean acceptsAsPassword(String encoded) {
    try {
      String login = new String(Base64.getDecoder().decode(encoded), ISO_8859_1);
      return MessageDigest.isEqual(
          login.substring(login.indexOf(':') + 1).getBytes(ISO_8859_1), token);
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }
}
