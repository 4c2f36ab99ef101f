package dev.isowatch.files.source;

import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A private temporary folder, made on first use, and removed on close or when Java stops. */
public final class Scratch implements AutoCloseable {
  private final List<File> files = new ArrayList<>();
  private @Nullable Path folder;

  /** The path for a new file. */
  public Path newFile() throws IOException {
    if (folder == null) {
      folder = Files.createTempDirectory("isowatch-");
      remember(folder);
    }
    return remember(folder.resolve(Integer.toString(files.size())));
  }

  private Path remember(Path path) {
    path.toFile().deleteOnExit();
    files.add(path.toFile());
    return path;
  }

  public static UserError failure(IOException e) {
    return Failures.cannot(
        "use temporary files in "
            + System.getProperty("java.io.tmpdir")
            + " (JAVA_OPTS=-Djava.io.tmpdir=FOLDER moves them)",
        e);
  }

  @Override
  public void close() {
    for (int i = files.size() - 1; i >= 0; i--) {
      files.get(i).delete();
    }
    files.clear();
    folder = null;
  }
}
