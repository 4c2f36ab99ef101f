package dev.isowatch.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.reports.Report;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Verdict;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class AppendHistoryTest {
  @Test
  void isStrictSerializableAndWhollyChecked(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("history.edn");
    AppendHistory.write(5000, file);
    Report report =
        Checker.check(Trace.of(file), Contract.of(null, null, Model.STRICT_SERIALIZABLE));
    assertThat(report.verdict()).isEqualTo(Verdict.VALID);
    assertThat(report.summary().transactions()).isEqualTo(5000);
    assertThat(report.summary().uncheckedOperations()).isZero();
    assertThat(Files.readString(file)).contains(":fail", ":info");
  }
}
