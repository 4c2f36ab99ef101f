package dev.isowatch.files.sort;

import dev.isowatch.files.source.Footprint;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationCodec;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A temporary file of placed operations. Blocks are small, since a merge holds one of each run. No
 * other process ever reads it, so it has no version.
 */
final class SortedRun {
  private static final int BLOCK_HEAP_BYTES = 48 << 10;

  private SortedRun() {}

  static final class Writer implements Closeable {
    private final DataOutputStream out;
    private final List<Placed> block = new ArrayList<>();
    private long bytes;

    Writer(Path file) throws IOException {
      out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file), 64 << 10));
    }

    void write(Placed placed) throws IOException {
      block.add(placed);
      bytes += Footprint.bytes(placed.operation());
      if (bytes >= BLOCK_HEAP_BYTES) {
        writeBlock();
      }
    }

    private void writeBlock() throws IOException {
      if (block.isEmpty()) {
        return;
      }
      byte[] encoded = OperationCodec.encode(block.stream().map(Placed::operation).toList());
      out.writeInt(encoded.length);
      out.write(encoded);
      for (Placed placed : block) {
        out.writeInt(placed.file());
        out.writeLong(placed.position());
      }
      block.clear();
      bytes = 0;
    }

    @Override
    public void close() throws IOException {
      try (out) {
        writeBlock();
        out.writeInt(-1);
      }
    }
  }

  static final class Reader implements Closeable {
    private final DataInputStream in;
    private final Queue<Placed> block = new ArrayDeque<>();

    Reader(Path file) throws IOException {
      in = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)));
    }

    /** The next operation. Not to be called again once it has returned null. */
    @Nullable Placed next() throws IOException {
      if (block.isEmpty()) {
        int length = in.readInt();
        if (length < 0) {
          return null;
        }
        for (Operation operation : OperationCodec.decode(in.readNBytes(length))) {
          block.add(new Placed(operation, in.readInt(), in.readLong()));
        }
      }
      return block.poll();
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }
}
