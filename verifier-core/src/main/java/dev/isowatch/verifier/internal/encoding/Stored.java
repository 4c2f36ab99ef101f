package dev.isowatch.verifier.internal.encoding;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import com.google.protobuf.UnsafeByteOperations;
import dev.isowatch.trace.TraceFormatException;

/** The version of the engine's stored formats, and the errors for bytes that are not in them. */
public final class Stored {
  public static final int VERSION = 1;

  private Stored() {}

  public static <M> M parse(Parser<M> parser, byte[] bytes, String what) {
    try {
      CodedInputStream in = UnsafeByteOperations.unsafeWrap(bytes).newCodedInput();
      in.enableAliasing(true); // Large fields are not copied.
      M record = parser.parseFrom(in);
      in.checkLastTagWas(0);
      return record;
    } catch (InvalidProtocolBufferException e) {
      throw damaged(what, e);
    }
  }

  public static void checkVersion(int version, String what) {
    if (version < 1 || version > VERSION) {
      throw new TraceFormatException(
          "the "
              + what
              + " has format version "
              + version
              + ", and this release reads version "
              + VERSION);
    }
  }

  public static TraceFormatException damaged(String what, Exception cause) {
    return new TraceFormatException("the " + what + " is damaged: " + cause.getMessage());
  }
}
