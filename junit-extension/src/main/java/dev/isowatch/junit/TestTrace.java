package dev.isowatch.junit;

import dev.isowatch.checker.CheckOptions;
import dev.isowatch.checker.Checker;
import dev.isowatch.checker.Trace;
import dev.isowatch.checker.recognition.Server;
import dev.isowatch.partitioner.ShardRules;
import dev.isowatch.reports.MuteFile;
import dev.isowatch.reports.Mutes;
import dev.isowatch.reports.Report;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepBatch;
import dev.isowatch.tracer.Recorder;
import dev.isowatch.tracer.Session;
import dev.isowatch.tracer.jdbc.JdbcTracer;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Profile;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.ExtensionConfigurationException;

/** The recording of one test, which is kept on the heap and checked at the end. */
final class TestTrace {
  private static final Set<OperationType> WRITES =
      EnumSet.of(OperationType.INSERT, OperationType.UPDATE, OperationType.DELETE);

  private final List<StepBatch> batches = new ArrayList<>();
  private final TracedDataSource source;
  private final Contract contract;
  private final Mutes mutes;
  private final double minChecked;
  private final Recorder recorder;
  private long testBegan = Long.MAX_VALUE;
  private long testEnded = Long.MAX_VALUE;

  /** Begins to record. */
  TestTrace(TracedDataSource source, CheckIsolation settings) throws SQLException {
    this.source = source;
    minChecked = settings.minChecked();
    if (!(minChecked >= 0 && minChecked <= 100)) {
      throw new ExtensionConfigurationException(
          "@CheckIsolation: minChecked is a percentage, from 0 to 100.");
    }
    mutes = mutes(settings);
    contract = Contract.of(profile(source, settings.db()), null, settings.model());
    recorder = Recorder.open(recorderSettings(settings), ShardRules.hash(1), batches::add);
    try {
      source.startTracing(new JdbcTracer(recorder));
    } catch (SQLException | RuntimeException e) {
      recorder.close();
      throw e;
    }
  }

  private static Mutes mutes(CheckIsolation settings) {
    Set<String> ids = new HashSet<>();
    for (String given : settings.mute()) {
      ids.add(MuteFile.requireId(given, "@CheckIsolation(mute)"));
    }
    if (!settings.muteFile().isEmpty()) {
      ids.addAll(MuteFile.read(Path.of(settings.muteFile())));
    }
    return new Mutes(List.of(), List.of(), ids);
  }

  /** Null for a database without a profile, which is held to the model alone. */
  private static @Nullable Profile profile(TracedDataSource source, String name)
      throws SQLException {
    if (!name.isEmpty()) {
      return Profile.named(name);
    }
    try (Connection connection = source.untraced().getConnection()) {
      return Server.of(connection).profile().orElse(null);
    }
  }

  private static Map<String, String> recorderSettings(CheckIsolation settings) {
    Map<String, String> all = new HashMap<>(Map.of("when-full", "block"));
    if (settings.sitePackages().length > 0) {
      all.put("site-packages", String.join(",", settings.sitePackages()));
    }
    if (settings.siteSkip().length > 0) {
      all.put("site-skip", String.join(",", settings.siteSkip()));
    }
    return all;
  }

  /** The set-up is over, and the test's own method begins. */
  void markTestBegin() {
    testBegan = now();
  }

  void markTestEnd() {
    testEnded = now();
  }

  private long now() {
    try (Session session = recorder.session()) {
      return session.now();
    }
  }

  /** Ends the recording, and checks it. */
  Report finish() {
    source.stopTracing();
    recorder.close();
    return Checker.check(Trace.ofBatches(batches), contract, CheckOptions.DEFAULT.withMutes(mutes))
        .withMinChecked(minChecked);
  }

  /** Whether the finished recording has a write from the time of the test's own method. */
  boolean testWrote() {
    return batches.stream()
        .flatMap(batch -> batch.steps().stream())
        .map(Step::operation)
        .filter(op -> WRITES.contains(op.type()))
        .anyMatch(op -> op.finish() >= testBegan && op.finish() <= testEnded);
  }
}
