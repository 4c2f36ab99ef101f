package dev.isowatch.verifier.internal.mechanisms;

import dev.isowatch.verifier.internal.versions.Observation;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Tells whether a row that was read lists the columns that the query used.
 *
 * <p>A recorder may list just the key where it cannot make out the rest, as for {@code SELECT
 * coalesce(v, 0) FROM t WHERE id = 1}. That looks like a mere test of existence, and only the SQL
 * tells the two apart.
 */
final class ListedColumns {
  /** A name that is no function, qualifier or alias, and no table after FROM with its alias. */
  private static final Pattern NAME =
      Pattern.compile(
          "'[^']*+'|\\bfrom\\s++[^\\s()]++(?:\\s++(?:as\\s++)?\\w++)?|\\bas\\s++\\S++"
              + "|\\b([\\p{L}_][\\p{L}\\w]*+)(?![\"`]?\\s*+[.(])");

  private static final Set<String> KEYWORDS =
      Set.of(
          ("select distinct where and or in true order by asc desc limit fetch first rows only for"
                  + " no key update share lock mode nowait skip locked")
              .split(" ", -1));

  private ListedColumns() {}

  static boolean areAll(Observation read) {
    int listed = 0;
    boolean keyOnly = true;
    for (int column = 1; column < read.seen.length; column++) {
      Object cell = read.seen[column];
      if (cell != null) {
        listed++;
        keyOnly = keyOnly && cell instanceof String text && read.row.key.contains(text);
      }
    }
    String sql = read.op().sql();
    if (listed == 0 || !keyOnly || sql == null || listed != read.row.key.split(",", -1).length) {
      return listed > 0;
    }
    List<String> columns = read.row.table.columns();
    Set<String> known = new HashSet<>(KEYWORDS);
    for (int column : read.row.table.touched(read.seen)) {
      known.add(columns.get(column).toLowerCase(Locale.ROOT));
    }
    Matcher names = NAME.matcher(sql.toLowerCase(Locale.ROOT));
    while (names.find()) {
      if (names.group(1) != null && !known.contains(names.group(1))) {
        return false;
      }
    }
    return true;
  }
}
