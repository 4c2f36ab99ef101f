package dev.isowatch.files.source;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * One file of a trace.
 *
 * @param name what messages call it
 * @param path where it can be read, as often as needed
 * @param bytes its length when it was found; every pass stops there, though the file may grow
 */
public record TraceFile(String name, Path path, long bytes) {
  public static TraceFile of(String name, Path path) throws IOException {
    return new TraceFile(name, path, Files.size(path));
  }

  /** Names a position: a line of JSON or, when negative, an operation of a binary file. */
  public String place(long position) {
    return position < 0 ? name + ": operation " + -position : name + ":" + position;
  }
}
