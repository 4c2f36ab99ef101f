package dev.isowatch.files;

import dev.isowatch.console.Failures;
import dev.isowatch.console.UserError;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.Scratch;
import dev.isowatch.files.source.TraceFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemLoopException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Turns the paths on a command line into a list of files, each once.
 *
 * <p>A file left out of a trace makes the rest look like violations. So in a folder only plainly
 * foreign files are passed over in silence, and one that is named like a trace is always read.
 */
final class TraceFinder {
  private static final int MAX_DEPTH = 64;
  private static final Pattern TRACE =
      Pattern.compile(".*\\.(json|jsonl|ndjson|trace)(\\.gz|\\.zst)?");
  private static final Pattern FOREIGN =
      Pattern.compile(
          "(readme|license|licence|notice|changelog)(\\..*)?|thumbs\\.db|desktop\\.ini"
              + "|.*\\.(md|rst|html|pdf|png|svg|sql|sh|py|xml|ya?ml|properties|cases)");
  private static final List<String> JEPSEN_FILES =
      List.of("jepsen.log", "test.jepsen", "test.fressian", "results.edn");
  private static final Pattern BACKUP = Pattern.compile(".*(~|\\.bak|\\.orig)");

  private final Scratch scratch;
  private final Consumer<String> warnings;
  private final List<TraceFile> files = new ArrayList<>();
  private final Set<Path> seen = new HashSet<>();

  private TraceFinder(Scratch scratch, Consumer<String> warnings) {
    this.scratch = scratch;
    this.warnings = warnings;
  }

  static List<TraceFile> find(
      List<Path> paths, InputStream stdin, Scratch scratch, Consumer<String> warnings) {
    TraceFinder finder = new TraceFinder(scratch, warnings);
    for (Path path : paths) {
      try {
        finder.add(path, stdin);
      } catch (IOException e) {
        throw Failures.cannot("read " + path, e);
      }
    }
    return List.copyOf(finder.files);
  }

  private void add(Path path, InputStream stdin) throws IOException {
    if (path.toString().isEmpty()) {
      throw new UserError("a path is empty");
    }
    if (path.toString().equals("-")) {
      if (seen.add(path)) {
        spool("standard input", stdin);
      }
      return;
    }
    BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
    if (attributes.isDirectory()) {
      addFolder(path);
    } else if (attributes.isRegularFile()) {
      addFile(path);
    } else {
      try (InputStream pipe = Files.newInputStream(path)) {
        spool(path.toString(), pipe);
      }
    }
  }

  /** A trace may have to be read again, which a pipe does not allow. */
  private void spool(String name, InputStream in) {
    try {
      Path copy = scratch.newFile();
      Files.copy(in, copy);
      files.add(TraceFile.of(name, copy));
    } catch (IOException e) {
      throw Failures.cannot(
          "copy " + name + " to a temporary file in " + System.getProperty("java.io.tmpdir"), e);
    }
  }

  private void addFile(Path path) throws IOException {
    if (seen.add(path.toRealPath())) {
      files.add(TraceFile.of(path.toString(), path));
    }
  }

  private void addFolder(Path folder) throws IOException {
    // Jepsen's folder of a test also holds the nodes' logs, which may be JSON.
    Path history = folder.resolve("history.edn");
    if (Files.isRegularFile(history)
        && JEPSEN_FILES.stream().map(folder::resolve).anyMatch(Files::exists)) {
      addFile(history);
      return;
    }
    List<Path> found = new ArrayList<>();
    Files.walkFileTree(
        folder,
        EnumSet.of(FileVisitOption.FOLLOW_LINKS),
        MAX_DEPTH,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path path, BasicFileAttributes attributes) {
            return !path.equals(folder) && hidden(path)
                ? FileVisitResult.SKIP_SUBTREE
                : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path path, BasicFileAttributes attributes) {
            if (!hidden(path)) {
              found.add(path);
            }
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path path, IOException e) {
            if (e instanceof FileSystemLoopException || hidden(path)) {
              return FileVisitResult.CONTINUE;
            }
            throw Failures.cannot("read " + path, e);
          }
        });
    Collections.sort(found);
    for (Path path : found) {
      try {
        consider(path);
      } catch (IOException e) {
        throw Failures.cannot("read " + path, e);
      }
    }
  }

  private void consider(Path path) throws IOException {
    String name = path.getFileName().toString().toLowerCase(Locale.ROOT);
    if (TRACE.matcher(name).matches() || name.matches("history\\.edn(\\.gz|\\.zst)?")) {
      addFile(path);
    } else if (BACKUP.matcher(name).matches()) {
      warnings.accept(path + ": skipped, as it is named like a backup");
    } else if (!FOREIGN.matcher(name).matches()) {
      if (Files.isRegularFile(path) && FileContent.looksLikeTrace(TraceFile.of(name, path))) {
        addFile(path);
      } else {
        warnings.accept(path + ": skipped, as it does not look like a trace");
      }
    }
  }

  private static boolean hidden(Path path) {
    Path name = path.getFileName();
    return name != null && name.toString().startsWith(".");
  }
}
