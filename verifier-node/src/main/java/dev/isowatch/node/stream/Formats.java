package dev.isowatch.node.stream;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import java.util.function.ToIntFunction;

/** The version of the records that a node writes, and the check on reading one. */
public final class Formats {
  public static final int VERSION = 1;

  private Formats() {}

  /** Parses a record; throws {@link ServiceException} if it is damaged or of a newer version. */
  public static <T> T parse(String what, Parser<T> parser, ToIntFunction<T> version, byte[] bytes) {
    T record;
    try {
      record = parser.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw ServiceException.because(what + " is damaged", e);
    }
    int found = version.applyAsInt(record);
    if (found < 1) {
      throw new ServiceException(what + " is damaged: it has no format version");
    }
    if (found > VERSION) {
      throw new ServiceException(
          what + " has format version " + found + ", which needs a newer isowatch");
    }
    return record;
  }
}
