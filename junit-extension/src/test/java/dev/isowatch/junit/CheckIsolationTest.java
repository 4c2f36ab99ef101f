package dev.isowatch.junit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import dev.isowatch.verifier.Model;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import javax.sql.DataSource;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.EngineFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs the nested classes as a user's tests, on H2, and looks at how they end. */
final class CheckIsolationTest {
  private static final String PASSED = "passed";
  private static final String LOST_UPDATE = "pc9d2b1d83ff1";

  /** For each test method, {@link #PASSED} or the messages of its failure. */
  private static Map<String, String> run(Class<?> tests) {
    Map<String, String> outcomes = new TreeMap<>();
    TestExecutionListener listener =
        new TestExecutionListener() {
          @Override
          public void executionFinished(TestIdentifier test, TestExecutionResult result) {
            if (test.isTest() || result.getThrowable().isPresent()) {
              String outcome = result.getThrowable().map(e -> messages(e)).orElse(PASSED);
              outcomes.put(test.getDisplayName().replace("()", ""), outcome);
            }
          }
        };
    LauncherFactory.create()
        .execute(
            LauncherDiscoveryRequestBuilder.request()
                .selectors(selectClass(tests))
                .filters(EngineFilter.includeEngines("junit-jupiter"))
                .build(),
            listener);
    return outcomes;
  }

  private static String messages(Throwable failure) {
    StringBuilder text = new StringBuilder("" + failure.getMessage());
    for (Throwable suppressed : failure.getSuppressed()) {
      text.append("\nSuppressed: ").append(suppressed.getMessage());
    }
    return text.toString();
  }

  /** The application. */
  private record Bank(DataSource db) {
    static DataSource newDatabase() {
      JdbcDataSource source = new JdbcDataSource();
      source.setURL("jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1");
      new Bank(source)
          .execute(
              "CREATE TABLE accounts (id INT PRIMARY KEY, balance INT);"
                  + " INSERT INTO accounts VALUES (1, 100)");
      return source;
    }

    void execute(String sql) {
      try (Connection connection = db.getConnection();
          Statement statement = connection.createStatement()) {
        statement.execute(sql);
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    }

    void deposit(int amount, Runnable meanwhile) {
      try (Connection connection = db.getConnection();
          Statement statement = connection.createStatement()) {
        connection.setAutoCommit(false);
        ResultSet row = statement.executeQuery("SELECT balance FROM accounts WHERE id = 1");
        row.next();
        int balance = row.getInt(1) + amount;
        meanwhile.run();
        statement.executeUpdate("UPDATE accounts SET balance = " + balance + " WHERE id = 1");
        connection.commit();
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    }

    void depositAlone() {
      deposit(20, () -> {});
    }

    void loseADeposit() {
      deposit(10, this::depositAlone);
    }
  }

  @CheckIsolation
  static class Plain {
    DataSource db = Bank.newDatabase();

    @Test
    void race() {
      new Bank(db).loseADeposit();
    }

    @Test
    void noRace() {
      new Bank(db).depositAlone();
    }

    @Test
    void raceAndOwnFailure() {
      new Bank(db).loseADeposit();
      throw new AssertionError("the balance is wrong");
    }

    @Test
    void ownFailure() {
      throw new AssertionError("too early");
    }

    @Test
    @CheckIsolation(model = Model.READ_COMMITTED)
    void weakerModel() {
      new Bank(db).loseADeposit();
    }

    @Test
    @CheckIsolation(mute = LOST_UPDATE)
    void muted() {
      new Bank(db).loseADeposit();
    }

    @Test
    @CheckIsolation(muteFile = "src/test/resources/accepted.txt")
    void mutedByFile() {
      new Bank(db).loseADeposit();
    }

    @Test
    @CheckIsolation(mute = LOST_UPDATE, siteSkip = "dev.isowatch.junit.CheckIsolationTest$Bank")
    void anotherPattern() {
      new Bank(db).loseADeposit();
    }

    @Test
    @CheckIsolation(minChecked = 100)
    void littleChecked() throws SQLException {
      try (Connection connection = db.getConnection();
          Statement statement = connection.createStatement()) {
        connection.setAutoCommit(false);
        statement.execute("EXECUTE IMMEDIATE 'UPDATE accounts SET balance = 7'");
        statement.executeQuery("SELECT balance FROM accounts WHERE id = 1").next();
        connection.commit();
      }
    }

    @Nested
    class Inner {
      @Test
      void nestedRace() {
        new Bank(db).loseADeposit();
      }
    }
  }

  @Test
  void aTestFailsWithItsPatternUnlessThatIsAccepted() {
    Map<String, String> outcomes = run(Plain.class);
    String headline = "lost update in CheckIsolationTest$Bank.deposit, once";
    assertThat(outcomes.get("race"))
        .startsWith(headline)
        .contains("Held to:        h2 at", "Bank.deposit(CheckIsolationTest.java:")
        .contains("Add FOR UPDATE", "So T1 comes before itself")
        .endsWith("@CheckIsolation(mute = {\"" + LOST_UPDATE + "\"})");
    assertThat(outcomes.get("nestedRace")).startsWith(headline);
    assertThat(outcomes.get("raceAndOwnFailure"))
        .startsWith("the balance is wrong\nSuppressed: " + headline);
    assertThat(outcomes.get("anotherPattern"))
        .startsWith("lost update in CheckIsolationTest$Plain.anotherPattern");
    assertThat(outcomes.get("littleChecked")).contains("too little", "INCONCLUSIVE");
    assertThat(outcomes)
        .hasSize(10)
        .containsEntry("ownFailure", "too early")
        .containsEntry("noRace", PASSED)
        .containsEntry("weakerModel", PASSED)
        .containsEntry("muted", PASSED)
        .containsEntry("mutedByFile", PASSED);
  }

  /** The application holds the real source, and only the set-up and clean-up use the field. */
  @CheckIsolation
  static class BuiltTooEarly {
    DataSource db = Bank.newDatabase();
    final Bank bank = new Bank(db);

    @BeforeEach
    @AfterEach
    void reset() {
      new Bank(db).execute("UPDATE accounts SET balance = 0 WHERE id = 1");
    }

    @Test
    void race() {
      bank.loseADeposit();
    }
  }

  @Test
  void anApplicationThatIsNotTracedDoesNotPass() {
    assertThat(run(BuiltTooEarly.class).get("race")).contains("write nothing", "TracedDataSource");
  }

  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  static class Shared {
    final DataSource db = new TracedDataSource(Bank.newDatabase());
    final Bank bank = new Bank(db);

    @Test
    @CheckIsolation
    void first() {
      bank.loseADeposit();
    }

    @Test
    void unchecked() {
      bank.loseADeposit();
    }

    @Test
    @CheckIsolation
    void second() {
      bank.depositAlone();
    }
  }

  @Test
  void testsThatShareAnApplicationAreJudgedEachByItself() {
    Map<String, String> outcomes = run(Shared.class);
    assertThat(outcomes.get("first")).startsWith("lost update").contains(", once");
    assertThat(outcomes).containsEntry("second", PASSED).containsEntry("unchecked", PASSED);
  }

  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  static class Mistakes {
    DataSource db = Bank.newDatabase();
    DataSource unset;
    final DataSource fixed = db;
    final DataSource inUse = new TracedDataSource(db);
    Connection old;

    @BeforeAll
    void open() throws SQLException {
      old = inUse.getConnection();
    }

    @AfterAll
    void theFieldHasItsValueBack() throws SQLException {
      old.close();
      assertThat(db).isSameAs(fixed);
    }

    @Test
    @CheckIsolation(field = "db")
    void named() {
      new Bank(db).depositAlone();
    }

    @Test
    @CheckIsolation
    void several() {}

    @Test
    @CheckIsolation(field = "pool")
    void missing() {}

    @Test
    @CheckIsolation(field = "unset")
    void isNull() {}

    @Test
    @CheckIsolation(field = "fixed")
    void isFinal() {}

    @Test
    @CheckIsolation(field = "inUse")
    void oldConnection() {}

    @Test
    @CheckIsolation(field = "db", mute = "lost update")
    void badMute() {}

    @Test
    @CheckIsolation(field = "db", db = "postgres")
    void badProfile() {}

    @Test
    @CheckIsolation(field = "db", minChecked = 101)
    void badShare() {}
  }

  @Test
  void aMistakeIsNamedWithItsRemedy() {
    Map<String, String> outcomes = run(Mistakes.class);
    assertThat(outcomes).hasSize(9).containsEntry("named", PASSED);
    assertThat(outcomes.get("several")).contains("field = \"NAME\"", "db", "inUse");
    assertThat(outcomes.get("missing")).contains("needs a field called pool");
    assertThat(outcomes.get("isNull")).contains("the field unset is null");
    assertThat(outcomes.get("isFinal")).contains("the field fixed is final");
    assertThat(outcomes.get("oldConnection")).contains("from before this test is still open");
    assertThat(outcomes.get("badMute")).contains("'lost update' is not the id of a pattern");
    assertThat(outcomes.get("badProfile")).contains("postgresql");
    assertThat(outcomes.get("badShare")).contains("from 0 to 100");
  }
}
