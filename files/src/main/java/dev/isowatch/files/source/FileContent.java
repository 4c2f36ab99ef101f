package dev.isowatch.files.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dev.isowatch.trace.TraceFileReader;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessMode;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.GZIPInputStream;

/**
 * A file's bytes, decompressed if they begin like gzip or zstd. Compressed data that stops early
 * ends like any other, and is then {@link #truncated()}.
 */
public final class FileContent extends InputStream {
  static final int MAX_RECORD_BYTES = 256 << 20;
  private static final int HEAD_BYTES = 64;

  /** Parsed, a record takes up to several times its length. */
  private static final long FITTING_RECORD_BYTES =
      Math.min(MAX_RECORD_BYTES, Runtime.getRuntime().maxMemory() / 8);

  private final InputStream in;
  private final byte[] head = new byte[HEAD_BYTES];
  private long remaining;
  private int headLength;
  private int headRead;
  private long recordBytes;
  private boolean limited;
  private boolean ended;
  private boolean truncated;
  private byte last;

  private FileContent(InputStream in) {
    this(in, Long.MAX_VALUE);
  }

  private FileContent(InputStream in, long bytes) {
    this.in = in;
    this.remaining = bytes;
  }

  public static FileContent open(TraceFile file) throws IOException {
    Path path = file.path();
    path.getFileSystem().provider().checkAccess(path, AccessMode.READ);
    FileContent content = new FileContent(new FileInputStream(path.toFile()), file.bytes());
    try {
      content.fillHead();
      if (content.beginsWith("\037\213")) {
        content = gunzip(content);
      } else if (content.beginsWith("(\265/\375") || content.beginsWith("P*M\030")) {
        content = new FileContent(Zstd.open(content));
        content.fillHead();
      }
      return content;
    } catch (IOException | RuntimeException e) {
      content.close();
      throw e;
    }
  }

  private static FileContent gunzip(FileContent packed) throws IOException {
    FileContent content;
    try {
      content = new FileContent(new GZIPInputStream(packed, 16 << 10));
    } catch (EOFException e) {
      packed.close();
      content = new FileContent(InputStream.nullInputStream());
      content.truncated = true;
    }
    content.fillHead();
    return content;
  }

  /** Whether the file begins like a binary trace, a JSON object or an array of objects. */
  public static boolean looksLikeTrace(TraceFile file) throws IOException {
    try (FileContent content = open(file)) {
      String marks = content.head().replaceAll("[\\s\\x00\\xef\\xbb\\xbf\\xfe\\xff]", "");
      return content.isBinaryTrace() || marks.startsWith("{\"") || marks.startsWith("[{");
    }
  }

  public boolean isBinaryTrace() {
    return TraceFileReader.hasMagic(head);
  }

  /** Starts counting towards {@link #MAX_RECORD_BYTES} afresh. */
  public void beginRecord() {
    limited = true;
    recordBytes = 0;
  }

  /** Whether a reader has asked for more than there is. */
  public boolean ended() {
    return ended;
  }

  public boolean truncated() {
    return truncated;
  }

  /** Whether the last character so far, in any Unicode encoding, ends a line. */
  public boolean endsWithNewline() {
    return last == '\n';
  }

  private String head() {
    return new String(head, 0, headLength, ISO_8859_1);
  }

  private boolean beginsWith(String magic) {
    return head().startsWith(magic);
  }

  private void fillHead() throws IOException {
    while (headLength < HEAD_BYTES) {
      int count = readSource(head, headLength, HEAD_BYTES - headLength);
      if (count < 0) {
        return;
      }
      headLength += count;
    }
  }

  private int readSource(byte[] into, int offset, int length) throws IOException {
    try {
      if (truncated || remaining == 0) {
        return -1;
      }
      int count = in.read(into, offset, (int) Math.min(length, remaining));
      remaining -= Math.max(count, 0);
      return count;
    } catch (IOException e) {
      if (!(e instanceof EOFException) && !Zstd.isTruncation(e)) {
        throw e;
      }
      truncated = true;
      return -1;
    }
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, into.length);
    if (length == 0) {
      return 0;
    }
    int count;
    if (headRead < headLength) {
      count = Math.min(length, headLength - headRead);
      System.arraycopy(head, headRead, into, offset, count);
      headRead += count;
    } else {
      count = readSource(into, offset, length);
    }
    if (count < 0) {
      ended = true;
      return -1;
    }
    recordBytes += count;
    if (limited && recordBytes > FITTING_RECORD_BYTES) {
      throw new IOException(
          "an operation is longer than "
              + (FITTING_RECORD_BYTES >> 20)
              + " MiB"
              + (FITTING_RECORD_BYTES < MAX_RECORD_BYTES
                  ? ", an eighth of the heap; JAVA_OPTS=-Xmx3g raises that to the limit of "
                      + (MAX_RECORD_BYTES >> 20)
                      + " MiB"
                  : ""));
    }
    for (int i = offset + count - 1; i >= offset; i--) {
      if (into[i] != 0) {
        last = into[i];
        break;
      }
    }
    return count;
  }

  /** Gzip looks for a further member only while this is above zero. */
  @Override
  public int available() {
    long unread = headLength - headRead + (in instanceof FileInputStream ? remaining : 0);
    return (int) Math.min(unread, Integer.MAX_VALUE);
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  /** Apart, so that the library loads only for a file that needs it. */
  private static final class Zstd {
    static InputStream open(InputStream packed) throws IOException {
      return new ZstdInputStreamNoFinalizer(packed);
    }

    static boolean isTruncation(IOException e) {
      return e instanceof ZstdIOException && String.valueOf(e.getMessage()).contains("Truncated");
    }
  }
}
