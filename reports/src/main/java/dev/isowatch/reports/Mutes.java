package dev.isowatch.reports;

import dev.isowatch.verifier.Finding;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apiguardian.api.API;

/**
 * Which findings the user does not want to hear of.
 *
 * @param patterns the ids of {@linkplain AnomalyPattern patterns}
 */
@API(status = API.Status.STABLE)
public record Mutes(List<String> anomalies, List<String> tables, Set<String> patterns) {
  public static final Mutes NONE = new Mutes(List.of(), List.of());

  public Mutes(List<String> anomalies, List<String> tables) {
    this(anomalies, tables, Set.of());
  }

  public boolean covers(Finding finding) {
    String pattern = patterns.isEmpty() ? "" : Patterns.idOf(finding);
    return covers(pattern, finding.anomaly(), finding.phenomenon(), finding.tables());
  }

  /** The same for findings of which only this much is known. */
  @API(status = API.Status.INTERNAL)
  public boolean covers(String pattern, String anomaly, String phenomenon, List<String> involved) {
    for (String name : anomalies) {
      if (plain(name).equals(plain(anomaly))
          || (!name.isBlank() && plain(name).equals(plain(phenomenon)))) {
        return true;
      }
    }
    for (String table : tables) {
      if (involved.stream().anyMatch(table.strip()::equalsIgnoreCase)) {
        return true;
      }
    }
    return patterns.contains(pattern);
  }

  /** So that write-skew needs no quotes. */
  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
  }
}
