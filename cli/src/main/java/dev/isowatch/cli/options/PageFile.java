package dev.isowatch.cli.options;

import dev.isowatch.console.Failures;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine;

/** Saves a report's HTML page. */
public final class PageFile {
  /** Writes the page. */
  @FunctionalInterface
  public interface Page {
    void write(OutputStream out) throws IOException;
  }

  private PageFile() {}

  /** Fails with a {@code UserError}. */
  public static void save(Path file, Page page) {
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
      page.write(out);
    } catch (IOException e) {
      throw Failures.cannot("write " + file, e);
    }
  }

  /** Refuses, before any work is done, a path that would fail afterwards or may be an input. */
  public static final class Converter implements CommandLine.ITypeConverter<Path> {
    @Override
    public Path convert(String name) {
      Path file = Path.of(name);
      Path folder = file.toAbsolutePath().getParent();
      if (!name.matches("(?is).*\\.html?")) {
        throw new CommandLine.TypeConversionException("end the name " + name + " with .html");
      }
      if (folder == null
          || !Files.isDirectory(folder)
          || !Files.isWritable(folder)
          || Files.isDirectory(file)) {
        throw new CommandLine.TypeConversionException(
            "cannot write "
                + name
                + ": its folder is missing or read-only, or it is a folder itself");
      }
      return file;
    }
  }
}
