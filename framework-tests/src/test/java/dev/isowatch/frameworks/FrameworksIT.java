package dev.isowatch.frameworks;

import static dev.isowatch.frameworks.Servers.Driver.MARIADB;
import static dev.isowatch.frameworks.Servers.Driver.MYSQL;
import static dev.isowatch.frameworks.Servers.Driver.POSTGRESQL;
import static dev.isowatch.frameworks.Stack.Jar.DROP_IN;
import static dev.isowatch.frameworks.Stack.Jar.IN_WEB_ARCHIVE;
import static dev.isowatch.frameworks.Stack.Jar.PLAIN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.isowatch.cli.Main;
import dev.isowatch.frameworks.Servers.Driver;
import dev.isowatch.frameworks.Stack.Jar;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Changing the URL is enough. Each configuration runs with the plain URL and with the traced one.
 * The application must say the same both times, and its write must be in a trace with no violation.
 */
class FrameworksIT {
  private static final boolean ALL = Boolean.getBoolean("allFrameworks");
  private static final Stack FLYWAY = Stack.flyway("10.22.0", "database-postgresql", "mysql");
  private static final Stack LIQUIBASE = Stack.liquibase("4.33.0");

  private static final String POOL = "--spring.datasource.url=URL ";
  private static final String NAMED = "--spring.datasource.driver-class-name=DRIVER ";
  private static final String BY_FLYWAY = "--spring.liquibase.enabled=false ";
  private static final String BY_LIQUIBASE = "--spring.flyway.enabled=false ";

  /**
   * With or without the tracer, Hibernate cannot read MariaDB's metadata through MySQL's driver.
   */
  private static final String DIALECT =
      "--spring.jpa.database-platform=org.hibernate.dialect.MariaDBDialect"
          + " --spring.jpa.hibernate.ddl-auto=none ";

  /** URL is the one that changes, PLAIN stays as it is, and DRIVER is the real driver's class. */
  private record Configuration(Driver driver, String arguments) {
    List<String> with(String url, String plain) {
      return Stream.of(arguments.split(" "))
          .map(each -> each.replace("DRIVER", driver.className).replace("VENDOR", driver.scheme))
          .map(
              each ->
                  each.contains("URL") ? each.replace("URL", url) : each.replace("PLAIN", plain))
          .toList();
    }
  }

  private static Servers servers;
  @TempDir Path folder;

  @BeforeAll
  static void start() {
    servers = new Servers();
  }

  @AfterAll
  static void stop() {
    servers.close();
  }

  static Stream<Arguments> bootReleases() {
    return always(
        Stream.of(arguments(Stack.boot("3.5.16"), DROP_IN)),
        arguments(Stack.boot("3.5.16"), PLAIN),
        arguments(Stack.boot("4.2.0"), IN_WEB_ARCHIVE),
        arguments(Stack.boot("4.2.0"), PLAIN));
  }

  @ParameterizedTest
  @MethodSource("bootReleases")
  void springBoot(Stack stack, Jar jar) throws Exception {
    List<String> common =
        List.of(
            POOL + BY_FLYWAY + "--spring.flyway.url=URL",
            POOL + BY_LIQUIBASE + NAMED + "--spring.liquibase.url=URL",
            BY_FLYWAY + "--shop.jdbc-url=URL --shop.driver-class-name=DRIVER");
    List<String> rare =
        List.of(
            POOL + BY_FLYWAY,
            POOL + BY_LIQUIBASE,
            POOL + BY_FLYWAY + "--spring.datasource.hikari.driver-class-name=DRIVER",
            POOL + BY_FLYWAY + "--spring.flyway.user=isowatch",
            POOL + BY_FLYWAY + "--spring.flyway.url=URL --spring.flyway.driver-class-name=DRIVER",
            POOL
                + BY_LIQUIBASE
                + NAMED
                + "--spring.liquibase.url=PLAIN"
                + " --spring.liquibase.driver-class-name=${spring.datasource.driver-class-name}",
            POOL + BY_FLYWAY + "--spring.datasource.type=org.apache.tomcat.jdbc.pool.DataSource",
            POOL + BY_FLYWAY + "--spring.datasource.type=org.apache.commons.dbcp2.BasicDataSource",
            BY_FLYWAY + "--running-pool=URL");
    List<Configuration> configurations = new ArrayList<>();
    if (ALL) {
      configurations.addAll(onEachDriver(common.toArray(String[]::new)));
    }
    List<Driver> drivers = List.of(Driver.values());
    List<String> onOneDriver = ALL ? rare : common;
    for (int i = 0; i < onOneDriver.size(); i++) {
      Driver driver = drivers.get(i % drivers.size());
      configurations.add(new Configuration(driver, onOneDriver.get(i)));
    }
    configurations.replaceAll(
        each ->
            each.driver() == MYSQL ? new Configuration(MYSQL, DIALECT + each.arguments()) : each);
    assertTracedAndUnchanged(stack, jar, configurations);
  }

  static Stream<Arguments> flywayReleases() {
    return always(
        Stream.of(arguments(FLYWAY, DROP_IN)),
        arguments(FLYWAY, PLAIN),
        arguments(Stack.flyway("8.5.13", "mysql"), DROP_IN),
        arguments(Stack.flyway("9.22.3", "mysql"), DROP_IN),
        arguments(Stack.flyway("11.7.2", "database-postgresql", "mysql"), DROP_IN),
        arguments(Stack.flyway("13.13.0", "database-postgresql", "mysql"), DROP_IN),
        arguments(Stack.flyway("13.13.0", "database-postgresql", "mysql"), PLAIN));
  }

  @ParameterizedTest
  @MethodSource("flywayReleases")
  void flyway(Stack stack, Jar jar) throws Exception {
    assertTracedAndUnchanged(stack, jar, onEachDriver("URL classpath:db/VENDOR"));
  }

  static Stream<Arguments> liquibaseReleases() {
    return always(
        Stream.of(arguments(LIQUIBASE, DROP_IN)),
        arguments(LIQUIBASE, PLAIN),
        arguments(LIQUIBASE, IN_WEB_ARCHIVE),
        arguments(Stack.liquibase("4.24.0"), DROP_IN));
  }

  @ParameterizedTest
  @MethodSource("liquibaseReleases")
  void liquibase(Stack stack, Jar jar) throws Exception {
    assertTracedAndUnchanged(
        stack,
        jar,
        ALL
            ? onEachDriver("URL", "URL DRIVER")
            : List.of(
                new Configuration(POSTGRESQL, "URL"), new Configuration(MYSQL, "URL DRIVER")));
  }

  /** This release would use the tracer's connection class for any URL, if it were let. */
  @Test
  @EnabledIfSystemProperty(named = "allFrameworks", matches = "true")
  void anOldLiquibaseWorksWithEitherUrl() throws Exception {
    assertTracedAndUnchanged(Stack.liquibase("4.9.1"), DROP_IN, onEachDriver("URL"));
  }

  @Test
  void flywayNeedsOnlyTheModuleOfItsDatabase() throws Exception {
    assertTracedAndUnchanged(
        Stack.flyway("10.22.0", "database-postgresql"),
        IN_WEB_ARCHIVE,
        List.of(new Configuration(POSTGRESQL, "URL classpath:db/VENDOR")));
  }

  @Test
  void aWrongSettingIsExplainedWithoutTheSecretsOfTheUrl() throws Exception {
    String url =
        servers
                .emptyDatabase(MARIADB)
                .replace("jdbc:mariadb://", "jdbc:isowatch:mysql://ann:hunter1@")
                .replaceFirst("password=.*", "password=hunter2")
            + "&isowatch.hash-key=hunter3-hunter3-hunter3&isowatch.fiel=a.trace";
    for (Stack stack : List.of(FLYWAY, LIQUIBASE)) {
      try (Application application = stack.start(DROP_IN)) {
        assertThat(application.run(stack.equals(FLYWAY) ? List.of(url, "db/mysql") : List.of(url)))
            .contains("no setting isowatch.fiel")
            .doesNotContain("hunter");
      }
    }
  }

  private static Stream<Arguments> always(Stream<Arguments> quick, Arguments... withAll) {
    return ALL ? Stream.concat(quick, Stream.of(withAll)) : quick;
  }

  private static List<Configuration> onEachDriver(String... arguments) {
    return Stream.of(arguments)
        .flatMap(each -> Stream.of(Driver.values()).map(driver -> new Configuration(driver, each)))
        .toList();
  }

  private void assertTracedAndUnchanged(Stack stack, Jar jar, List<Configuration> configurations)
      throws Exception {
    List<String> results = new ArrayList<>();
    try (Application application = stack.start(jar)) {
      for (int i = 0; i < configurations.size(); i++) {
        Configuration configuration = configurations.get(i);
        // The traced run comes first, so that it finds no driver that the plain one has loaded.
        String plain = servers.emptyDatabase(configuration.driver());
        String traced = plain.replace("jdbc:", "jdbc:isowatch:") + "&isowatch.file=" + trace(i);
        results.add(application.run(configuration.with(traced, plain)));
        servers.emptyDatabase(configuration.driver());
        results.add(application.run(configuration.with(plain, plain)));
      }
    }

    SoftAssertions softly = new SoftAssertions();
    for (int i = 0; i < configurations.size(); i++) {
      Configuration configuration = configurations.get(i);
      String plain = results.get(2 * i + 1);
      String traced = results.get(2 * i);
      softly.assertThat(plain).as("plain %s", configuration).startsWith("balance=4711 ");
      softly.assertThat(traced).as("traced %s", configuration).isEqualTo(plain);
      if (traced.startsWith("balance")) {
        softly
            .assertThat(trace(i))
            .as("%s", configuration)
            .content()
            .containsPattern("\"balance\":\"?4711");
        JsonNode report = check(trace(i), configuration.driver());
        softly
            .assertThat(report.path("verdict").asText())
            .as("%s: %s", configuration, report)
            .isEqualTo("valid");
      }
    }
    softly.assertAll();
  }

  private Path trace(int number) {
    return folder.resolve(number + ".jsonl");
  }

  private static JsonNode check(Path trace, Driver driver) throws IOException {
    StringWriter out = new StringWriter();
    Main.run(
        new PrintWriter(out, true),
        new PrintWriter(new StringWriter()),
        "check",
        trace.toString(),
        "--db=" + driver.server,
        // The migrations ask the catalog far more often than these programs read a row.
        "--min-checked=0",
        "--format=json");
    return new ObjectMapper().readTree(out.toString());
  }
}
