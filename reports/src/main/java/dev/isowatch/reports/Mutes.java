package dev.isowatch.reports;

import dev.isowatch.verifier.Finding;
import java.util.List;
import java.util.Locale;
import org.apiguardian.api.API;

/** Which findings the user does not want to hear of. */
@API(status = API.Status.STABLE)
public record Mutes(List<String> anomalies, List<String> tables) {
  public static final Mutes NONE = new Mutes(List.of(), List.of());

  public boolean covers(Finding finding) {
    for (String name : anomalies) {
      if (plain(name).equals(plain(finding.anomaly()))
          || (!name.isBlank() && plain(name).equals(plain(finding.phenomenon())))) {
        return true;
      }
    }
    for (String table : tables) {
      if (finding.tables().stream().anyMatch(table.strip()::equalsIgnoreCase)) {
        return true;
      }
    }
    return false;
  }

  /** So that write-skew needs no quotes. */
  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
  }
}
