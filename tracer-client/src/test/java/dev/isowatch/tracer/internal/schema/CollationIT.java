package dev.isowatch.tracer.internal.schema;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.testservers.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tracer folds a key's characters just as the server compares them. */
class CollationIT {
  @ParameterizedTest
  @CsvSource({
    "SWEDISH, latin1_swedish_ci",
    "CASELESS_PADDED, latin1_general_ci",
    "ACCENTLESS_PADDED, utf8mb4_general_ci",
    "ACCENTLESS_PADDED, utf8mb4_unicode_ci",
    "ACCENTLESS_PADDED, utf8mb4_unicode_520_ci",
    "ACCENTLESS_PADDED, utf8mb4_uca1400_ai_ci"
  })
  void charactersAreEqualJustIfTheServerSaysSo(Collation collation, String name)
      throws SQLException {
    Map<String, Set<String>> weightsByKey = new HashMap<>();
    Map<String, Set<String>> keysByWeight = new HashMap<>();
    String sql =
        "SELECT seq, HEX(WEIGHT_STRING(CONVERT(CHAR(seq USING utf16) USING %s) COLLATE %s)) FROM seq_33_to_40959"
            .formatted(name.substring(0, name.indexOf('_')), name);
    try (TestServer database = TestServer.database("mariadb");
        Connection connection = DriverManager.getConnection(database.url());
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      while (rows.next()) {
        String key = collation.keyPart(Character.toString(rows.getInt(1)));
        if (key != null) {
          weightsByKey.computeIfAbsent(key, unused -> new HashSet<>()).add(rows.getString(2));
          keysByWeight.computeIfAbsent(rows.getString(2), unused -> new HashSet<>()).add(key);
        }
      }
    }
    assertThat(weightsByKey).hasSizeGreaterThan(60);
    assertThat(weightsByKey.entrySet()).filteredOn(each -> each.getValue().size() > 1).isEmpty();
    assertThat(keysByWeight.values()).filteredOn(keys -> keys.size() > 1).isEmpty();
  }
}
