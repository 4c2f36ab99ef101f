package dev.isowatch.frameworks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/**
 * One of the programs in {@code src/test/applications} on one release of its framework. Maven works
 * out the class path, as it would for a user.
 *
 * @param parent the release of Spring Boot that chooses the versions, or empty
 * @param artifacts each {@code GROUP:NAME:VERSION}, where the parent may stand in for the version
 */
record Stack(String name, String application, String parent, List<String> artifacts) {
  private static final Path APPLICATIONS = Path.of("src/test/applications");
  private static final List<String> DRIVERS =
      List.of(
          "org.postgresql:postgresql:42.7.13",
          "org.mariadb.jdbc:mariadb-java-client:3.5.11",
          "com.mysql:mysql-connector-j:8.4.0");

  enum Jar {
    DROP_IN,
    PLAIN,
    /** The drop-in jar, with the whole application in a class loader of its own. */
    IN_WEB_ARCHIVE;

    String path() throws IOException {
      return this == PLAIN
          ? Files.readString(Path.of("target/plain-jar-path"))
          : System.getProperty("dropInJar");
    }
  }

  static Stack boot(String version) {
    Stream<String> migrations =
        version.startsWith("3")
            ? Stream.of()
            : Stream.of(
                "org.springframework.boot:spring-boot-flyway",
                "org.springframework.boot:spring-boot-liquibase");
    Stream<String> rest =
        Stream.of(
            "org.springframework.boot:spring-boot-starter-data-jpa",
            "org.apache.tomcat:tomcat-jdbc",
            "org.apache.commons:commons-dbcp2",
            "org.flywaydb:flyway-database-postgresql",
            "org.flywaydb:flyway-mysql",
            // Liquibase 5, which Boot 4 would choose, has no open-source licence.
            "org.liquibase:liquibase-core:4.33.0");
    return new Stack(
        "boot-" + version, "spring", version, Stream.concat(migrations, rest).toList());
  }

  static Stack flyway(String version, String... modules) {
    return new Stack(
        String.join("-", "flyway", version, String.join("-", modules)),
        "flyway",
        "",
        Stream.of(modules).map(each -> "org.flywaydb:flyway-" + each + ":" + version).toList());
  }

  static Stack liquibase(String version) {
    return new Stack(
        "liquibase-" + version,
        "liquibase",
        "",
        List.of("org.liquibase:liquibase-core:" + version));
  }

  Application start(Jar jar) throws IOException, InterruptedException {
    Path folder = Files.createDirectories(Path.of("target/stacks", name));
    String libraries = libraries(folder);
    int failed =
        ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                null,
                null,
                "-proc:none",
                "-nowarn",
                "-cp",
                libraries,
                "-d",
                folder.resolve("classes").toString(),
                APPLICATIONS.resolve("Runner.java").toString(),
                APPLICATIONS.resolve(application).resolve("App.java").toString());
    assertThat(failed).as("the compiler's exit code").isZero();

    // The tracer comes last, so the framework's versions of shared libraries win, as under Boot.
    String path =
        String.join(
            File.pathSeparator,
            folder.resolve("classes").toString(),
            APPLICATIONS.resolve("resources").toString(),
            libraries,
            jar.path());
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    // Liquibase would otherwise report its use to its makers.
    command.add("-Dliquibase.analytics.enabled=false");
    command.add("-cp");
    if (jar == Jar.IN_WEB_ARCHIVE) {
      command.addAll(List.of(folder.resolve("classes").toString(), "Runner"));
      command.addAll(List.of(path.split(File.pathSeparator, -1)));
    } else {
      command.addAll(List.of(path, "Runner"));
    }
    return new Application(command, folder.resolve(jar + ".log"));
  }

  private String libraries(Path folder) throws IOException, InterruptedException {
    Path pom = folder.resolve("pom.xml");
    Path path = folder.resolve("class-path").toAbsolutePath();
    if (!Files.exists(path) || !Files.readString(pom).equals(pom())) {
      Files.deleteIfExists(path);
      Files.writeString(pom, pom());
      List<String> command = new ArrayList<>();
      command.add(Path.of(System.getProperty("mavenHome"), "bin", "mvn").toString());
      command.addAll(List.of("-B", "-q", "-f", pom.toString(), "-Dmdep.outputFile=" + path));
      command.add("-Dmaven.repo.local=" + System.getProperty("mavenRepository"));
      command.add("org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath");
      if (System.getProperty("mavenOffline").endsWith("true")) {
        command.add("-o");
      }
      execute(command, folder.resolve("maven.log"));
    }
    return Files.readString(path);
  }

  private String pom() {
    String boot = "org.springframework.boot:spring-boot-dependencies:" + parent;
    return "<project><modelVersion>4.0.0</modelVersion>"
        + (parent.isEmpty() ? "" : "<parent>" + coordinates(boot) + "<relativePath/></parent>")
        + coordinates("test:test:1")
        + Stream.concat(artifacts.stream(), DRIVERS.stream())
            .map(each -> "<dependency>" + coordinates(each) + "</dependency>")
            .collect(Collectors.joining("\n", "<dependencies>", "</dependencies></project>"));
  }

  private static String coordinates(String artifact) {
    String[] parts = artifact.split(":", 3);
    return "<groupId>%s</groupId><artifactId>%s</artifactId>".formatted(parts[0], parts[1])
        + (parts.length > 2 ? "<version>" + parts[2] + "</version>" : "");
  }

  private static void execute(List<String> command, Path log)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      assertThat(process.waitFor(10, TimeUnit.MINUTES)).as("has ended; see %s", log).isTrue();
    } finally {
      process.destroyForcibly();
    }
    assertThat(process.exitValue()).as(Files.readString(log)).isZero();
  }

  @Override
  public String toString() {
    return name;
  }
}
