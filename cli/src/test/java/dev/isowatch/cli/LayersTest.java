package dev.isowatch.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The layers between packages. Those between modules are in each pom.xml. */
class LayersTest {
  private static final String ROOT = "dev.isowatch.";
  private static final int MOST_FILES = 30;

  /** Every package, bottom first. One may use only those before it. */
  private static final List<String> LAYERS =
      List.of(
          """
          proto trace.internal trace stream partitioner
          workload workload.simulation.scenario workload.simulation.database workload.simulation
          verifier.internal.encoding verifier.internal.profiles verifier.internal.predicates
          verifier.internal.coverage verifier.internal.versions verifier.internal.explanations
          verifier.internal.signals verifier.internal.storage verifier.internal.mechanisms
          verifier.internal.shard verifier.internal.graph verifier.internal.histories verifier
          console files.source files.sort files.jepsen files.json files
          reports checker checker.explain checker.recognition
          campaigns servers.embedded servers testservers
          oracle tracer.internal.sites tracer tracer.internal.sql tracer.internal.schema
          tracer.internal.conditions tracer.internal.rows
          tracer.internal.plan tracer.internal.server
          tracer.jdbc tracer.internal.frameworks tracer.metrics junit
          node.stream node.tasks node
          probe probe.coo probe.histex
          cli.options cli.kafka cli.live cli.probe cli.simulate cli
          """
              .strip()
              .split("\\s+", -1));

  /**
   * The released values share their package with the classes that run the engine, and cannot move.
   * So internal packages may use these, though the package is above them.
   */
  private static final Set<String> VERIFIER_VALUES =
      Set.of(
          "Coverage",
          "Finding",
          "HistoryVerifier$KeyOrder",
          "HistoryVerifier$Options",
          "HistoryVerifier$Result",
          "HistoryVerifier$TooLargeException",
          "Limits",
          "Mechanism",
          "Model",
          "Profile$Evidence",
          "RowStore",
          "Summary",
          "TimedTransaction");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(
              place -> !place.contains("-tests.jar") && !place.contains("/isowatch/proto/"))
          .importPackages("dev.isowatch");

  @Test
  void aPackageUsesOnlyThoseBelowIt() {
    Set<String> upward = new TreeSet<>();
    for (JavaClass user : CLASSES) {
      for (Dependency use : user.getDirectDependenciesFromSelf()) {
        JavaClass used = use.getTargetClass().getBaseComponentType();
        if (used.getName().startsWith(ROOT)
            && layer(used) > layer(user)
            && !isOwnValue(user, used)) {
          upward.add(user.getName() + " uses " + used.getName());
        }
      }
    }
    assertThat(CLASSES.size()).isGreaterThan(500);
    assertThat(upward).isEmpty();
  }

  private static int layer(JavaClass type) {
    int layer = LAYERS.indexOf(type.getPackageName().substring(ROOT.length()));
    assertThat(layer).as("the place of %s in LAYERS", type.getPackageName()).isNotNegative();
    return layer;
  }

  private static boolean isOwnValue(JavaClass user, JavaClass used) {
    if (!user.getPackageName().startsWith(used.getPackageName() + ".internal")) {
      return false;
    }
    String name = used.getName().substring(used.getPackageName().length() + 1);
    return !used.getPackageName().equals(ROOT + "verifier")
        || VERIFIER_VALUES.stream().anyMatch(value -> (name + "$").startsWith(value + "$"));
  }

  @Test
  void onlyTheEngineUsesItsInternals() {
    noClasses()
        .that()
        .resideOutsideOfPackage(ROOT + "verifier..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage(ROOT + "verifier.internal..")
        .check(CLASSES);
  }

  @Test
  void theTracerPlansWithoutJdbc() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..tracer.internal.sql",
            "..tracer.internal.schema",
            "..tracer.internal.conditions",
            "..tracer.internal.rows",
            "..tracer.internal.plan")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("java.sql..")
        .check(CLASSES);
  }

  @Test
  void noPackageIsTooLargeToSurvey() throws IOException {
    List<Path> sources = new ArrayList<>();
    try (Stream<Path> modules = Files.list(Path.of(".."))) {
      for (Path folder :
          modules.map(module -> module.resolve("src")).filter(Files::isDirectory).toList()) {
        try (Stream<Path> files = Files.walk(folder)) {
          files.filter(file -> file.toString().endsWith(".java")).forEach(sources::add);
        }
      }
    }
    Map<Path, Long> counts =
        sources.stream().collect(Collectors.groupingBy(Path::getParent, Collectors.counting()));
    assertThat(counts)
        .isNotEmpty()
        .allSatisfy(
            (folder, files) ->
                assertThat(files).as("files in %s", folder).isLessThanOrEqualTo(MOST_FILES));
  }
}
