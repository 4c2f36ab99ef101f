package dev.isowatch.trace;

import dev.isowatch.proto.TraceBlock;
import dev.isowatch.trace.internal.ColumnReader;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;

/** Turns operations, in any order, into a {@code TraceBlock} of trace.proto and back. */
@API(status = API.Status.INTERNAL)
public final class OperationCodec {
  private OperationCodec() {}

  public static byte[] encode(List<Operation> operations) {
    BlockWriter block = new BlockWriter(operations.size());
    for (Operation operation : operations) {
      block.add(operation);
    }
    return block.toBytes(TraceBlock.Content.OPERATIONS_VALUE);
  }

  /**
   * Reads what {@link #encode} wrote.
   *
   * @throws TraceFormatException if the bytes are damaged or of a newer format
   */
  public static List<Operation> decode(byte[] bytes) {
    return decode(bytes, bytes.length);
  }

  static List<Operation> decode(byte[] bytes, int length) {
    BlockReader block = new BlockReader(bytes, length);
    if (block.content() != TraceBlock.Content.OPERATIONS_VALUE) {
      throw ColumnReader.damaged("it is not a block of operations");
    }
    List<Operation> operations = new ArrayList<>(block.count());
    for (int i = block.count(); i > 0; i--) {
      operations.add(block.nextOperation());
    }
    block.finish();
    return operations;
  }
}
