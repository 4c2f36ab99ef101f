package app;

import java.sql.Connection;
import java.sql.ResultSet;
import liquibase.Liquibase;
import liquibase.database.Database;
import liquibase.database.DatabaseFactory;
import liquibase.database.jvm.JdbcConnection;
import liquibase.resource.ClassLoaderResourceAccessor;

/** Arguments: the URL, and perhaps a driver's class. */
public class App {
  public static String run(String[] arguments) throws Exception {
    var resources = new ClassLoaderResourceAccessor();
    String driver = arguments.length > 1 ? arguments[1] : null;
    Database database =
        DatabaseFactory.getInstance()
            .openDatabase(arguments[0], null, null, driver, null, null, null, resources);
    try (Liquibase liquibase = new Liquibase("db/changelog.xml", resources, database)) {
      liquibase.update("");
      Connection connection = ((JdbcConnection) database.getConnection()).getWrappedConnection();
      connection.createStatement().executeUpdate("UPDATE account SET balance = 4711 WHERE id = 1");
      connection.commit();
      ResultSet row = connection.createStatement().executeQuery("SELECT balance FROM account");
      row.next();
      return "balance=" + row.getInt(1) + " database=" + database.getShortName();
    }
  }
}
