package dev.isowatch.probe.histex;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A history that has been read, and is known to be well formed. */
public final class History {
  /** An instruction, with its transaction and its words as an output history begins them. */
  record Entry(int transaction, String verb, String written, Instruction instruction) {}

  final List<Entry> entries;
  private final String name;

  History(String name, List<Entry> entries) {
    this.name = name;
    this.entries = List.copyOf(entries);
  }

  /**
   * Reads either form of the notation.
   *
   * @param file names it, and the place of a mistake
   * @throws ProbeException with a mistake's line and column, and what was expected there
   */
  public static History parse(String file, String text, Map<String, String> macros) {
    return new HistoryParser(new Source(file, Source.lines(text), macros::get))
        .parse(file.replaceFirst("^.*[/\\\\]", "").replaceFirst("\\.in$", ""));
  }

  public String name() {
    return name;
  }

  /** Whether the table may differ after it. */
  boolean commitsChanges() {
    Set<Integer> writers = new HashSet<>();
    for (Entry entry : entries) {
      Instruction instruction = entry.instruction();
      // Free SQL may commit by itself.
      if (instruction instanceof Instruction.Execute execute
          && !execute.sql().matches("(?is)(update|insert|delete)\\b[^;]*")) {
        return true;
      }
      if (instruction.mayWrite()) {
        writers.add(entry.transaction());
      } else if (instruction instanceof Instruction.End end
          && writers.remove(entry.transaction())
          && end.commits()) {
        return true;
      }
    }
    return false;
  }
}
