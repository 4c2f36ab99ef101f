package dev.isowatch.cli.options;

import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/**
 * The values that options take, for completion and suggestions. Picocli makes each, and lists it
 * only on demand.
 */
public final class Names {
  private Names() {}

  static List<String> databases() {
    return Profile.builtIn().stream().map(Profile::name).toList();
  }

  static List<String> levels() {
    return Arrays.stream(IsolationLevel.values()).map(IsolationLevel::label).toList();
  }

  static List<String> models() {
    return Arrays.stream(Model.values()).map(Model::label).toList();
  }

  /** For {@code --db}. */
  public static final class Databases implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return databases().iterator();
    }
  }

  /** For {@code --level}. */
  public static final class Levels implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return levels().iterator();
    }
  }

  /** For {@code --model}. */
  public static final class Models implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return models().iterator();
    }
  }
}
