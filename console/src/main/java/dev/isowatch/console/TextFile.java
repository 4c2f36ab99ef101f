package dev.isowatch.console;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a file that a person wrote, in UTF-8 or UTF-16. */
public final class TextFile {
  private static final int MAX_CHARACTERS = 4 << 20;

  private TextFile() {}

  /** Throws a {@link UserError} that names the file. */
  public static String read(Path file) {
    try (Reader in = open(file)) {
      StringBuilder text = new StringBuilder();
      char[] buffer = new char[8192];
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        if (text.append(buffer, 0, count).length() > MAX_CHARACTERS) {
          throw new UserError(file + ": longer than " + (MAX_CHARACTERS >> 20) + " MiB");
        }
      }
      return text.toString();
    } catch (CharacterCodingException e) {
      throw new UserError(file + ": not UTF-8 text; save the file as UTF-8", e);
    } catch (IOException e) {
      throw Failures.cannot("read " + file, e);
    }
  }

  /** A file of any length. */
  public static Reader open(Path file) throws IOException {
    InputStream in = Files.newInputStream(file);
    try {
      return decode(in);
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  /** The text after its byte-order mark, if any. Bytes that are no such text make a read fail. */
  public static Reader decode(InputStream bytes) throws IOException {
    PushbackInputStream in = new PushbackInputStream(bytes, 3);
    byte[] head = in.readNBytes(3);
    String start = new String(head, ISO_8859_1);
    if (!start.equals("\357\273\277")) {
      in.unread(head);
    }
    // No UTF-8 text holds the bytes of UTF-16's byte-order mark, or a zero.
    Charset charset =
        start.startsWith("\377\376") || start.startsWith("\376\377") || start.indexOf(0) == 0
            ? StandardCharsets.UTF_16
            : start.indexOf(0) == 1 ? StandardCharsets.UTF_16LE : UTF_8;
    return new InputStreamReader(in, charset.newDecoder());
  }
}
