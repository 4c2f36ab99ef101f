package app;

import java.sql.Connection;
import java.sql.ResultSet;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.MigrationInfo;

/** Arguments: the URL and the folder of the migrations. */
public class App {
  public static String run(String[] arguments) throws Exception {
    Flyway flyway =
        Flyway.configure().dataSource(arguments[0], null, null).locations(arguments[1]).load();
    flyway.migrate();
    MigrationInfo current = flyway.info().current();
    try (Connection connection = flyway.getConfiguration().getDataSource().getConnection()) {
      connection.createStatement().executeUpdate("UPDATE account SET balance = 4711 WHERE id = 1");
      ResultSet row = connection.createStatement().executeQuery("SELECT balance FROM account");
      row.next();
      return "balance=" + row.getInt(1) + " version=" + current.getVersion();
    }
  }
}
