package dev.isowatch.benchmark;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The least that a checker of JSON must do: Jackson tokenizes a folder's files, on all cores. */
public final class Floor {
  private Floor() {}

  public static void main(String[] args) throws IOException {
    JsonFactory json = new JsonFactory();
    try (Stream<Path> files = Files.list(Path.of(args[0]))) {
      System.out.println(
          files.toList().parallelStream().mapToLong(file -> tokens(json, file)).sum() + " tokens");
    }
  }

  private static long tokens(JsonFactory json, Path file) {
    try (JsonParser parser = json.createParser(file.toFile())) {
      long tokens = 0;
      while (parser.nextToken() != null) {
        tokens++;
      }
      return tokens;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
