package dev.isowatch.cli.api;

import com.google.protobuf.MessageOrBuilder;
import dev.isowatch.oracle.OracleClient;
import dev.isowatch.partitioner.Splitter;
import dev.isowatch.trace.Operation;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.verifier.Contract;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** An API: the {@link Signatures} of each type, by the type's name. */
record ApiRecord(Map<String, Set<String>> types) {
  private static final String INDENT = "  ";

  /** One class of each released module. */
  private static final List<Class<?>> MODULES =
      List.of(Operation.class, Splitter.class, Contract.class, Recorder.class, OracleClient.class);

  /** Prints the record of the modules on the class path, which may be those of any release. */
  public static void main(String[] arguments) throws Exception {
    System.out.print(of(publicTypes()).text());
  }

  /** The record of these types and of the visible ones nested in them. */
  static ApiRecord of(List<Class<?>> types) {
    ApiRecord record = new ApiRecord(new TreeMap<>());
    types.forEach(record::add);
    return record;
  }

  private void add(Class<?> type) {
    boolean followsFromMessage =
        MessageOrBuilder.class.isAssignableFrom(type) && type.getName().endsWith("Builder");
    if ((type.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0
        && !followsFromMessage) {
      types.put(type.getName(), Signatures.of(type));
      List.of(type.getDeclaredClasses()).forEach(this::add);
    }
  }

  static ApiRecord parse(String text) {
    Map<String, Set<String>> types = new TreeMap<>();
    Set<String> facts = new TreeSet<>();
    for (String line : text.lines().toList()) {
      if (line.startsWith(INDENT)) {
        facts.add(line.strip());
      } else {
        facts = new TreeSet<>();
        types.put(line, facts);
      }
    }
    return new ApiRecord(types);
  }

  String text() {
    StringBuilder text = new StringBuilder();
    types.forEach(
        (name, facts) -> {
          text.append(name).append('\n');
          facts.forEach(fact -> text.append(INDENT).append(fact).append('\n'));
        });
    return text.toString();
  }

  /** What would break a program that was written against {@code released}. */
  List<String> breaksOf(ApiRecord released) {
    List<String> breaks = new ArrayList<>();
    released.types.forEach(
        (name, before) -> {
          Set<String> now = types.get(name);
          if (now == null) {
            breaks.add(name + " is gone");
            return;
          }
          for (String fact : before) {
            if (!fact.startsWith(Signatures.DUTY) && !now.contains(fact)) {
              breaks.add(name + " lost: " + fact);
            }
          }
          for (String fact : now) {
            if (fact.startsWith(Signatures.DUTY)
                && before.contains("extensible")
                && !before.contains(fact)) {
              breaks.add(name + " gained: " + fact);
            }
          }
        });
    return breaks;
  }

  /** The public top-level types of the released modules, outside {@code internal} packages. */
  static List<Class<?>> publicTypes()
      throws IOException, URISyntaxException, ClassNotFoundException {
    List<Class<?>> types = new ArrayList<>();
    for (Class<?> module : MODULES) {
      Path place = Path.of(module.getProtectionDomain().getCodeSource().getLocation().toURI());
      for (String name : classNames(place)) {
        if (!name.contains("$") && !name.contains(".internal.")) {
          types.add(Class.forName(name, false, module.getClassLoader()));
        }
      }
    }
    types.removeIf(type -> !Modifier.isPublic(type.getModifiers()));
    return types;
  }

  private static List<String> classNames(Path folderOrJar) throws IOException {
    try (FileSystem jar =
        Files.isDirectory(folderOrJar) ? null : FileSystems.newFileSystem(folderOrJar)) {
      Path root = jar == null ? folderOrJar : jar.getPath("/");
      try (Stream<Path> files = Files.walk(root)) {
        return files
            .map(file -> root.relativize(file).toString())
            .filter(file -> file.endsWith(".class"))
            .map(file -> file.replaceFirst("\\.class$", "").replaceAll("[/\\\\]", "."))
            .toList();
      }
    }
  }
}
