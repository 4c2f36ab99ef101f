package dev.isowatch.junit;

import dev.isowatch.reports.AnomalyPattern;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.TextReport;
import dev.isowatch.verifier.Verdict;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.BeforeTestExecutionCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;

/**
 * What {@link CheckIsolation} does around each test.
 *
 * <p>The trace includes the set-up and the clean-up, since a test may use connections that those
 * open and close.
 */
final class IsolationExtension
    implements BeforeEachCallback,
        BeforeTestExecutionCallback,
        AfterTestExecutionCallback,
        AfterEachCallback {
  private static final ExtensionContext.Namespace NAMESPACE =
      ExtensionContext.Namespace.create(IsolationExtension.class);

  /** Gives the field its own value back. */
  private record Replaced(SourceField field, DataSource original) {}

  @Override
  public void beforeEach(ExtensionContext context) throws IllegalAccessException, SQLException {
    CheckIsolation settings = settings(context);
    SourceField field =
        SourceField.of(context.getRequiredTestInstances().getAllInstances(), settings.field());
    DataSource given = field.get();
    TracedDataSource source;
    if (given instanceof TracedDataSource traced) {
      source = traced;
    } else {
      source = new TracedDataSource(given);
      field.set(source);
      context.getStore(NAMESPACE).put(Replaced.class, new Replaced(field, given));
    }
    context.getStore(NAMESPACE).put(TestTrace.class, new TestTrace(source, settings));
  }

  /** The method's annotation, or else that of the nearest class. */
  private static CheckIsolation settings(ExtensionContext test) {
    return Stream.iterate(test, Objects::nonNull, each -> each.getParent().orElse(null))
        .map(each -> AnnotationSupport.findAnnotation(each.getElement(), CheckIsolation.class))
        .flatMap(Optional::stream)
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void beforeTestExecution(ExtensionContext context) {
    trace(context).ifPresent(TestTrace::markTestBegin);
  }

  @Override
  public void afterTestExecution(ExtensionContext context) {
    trace(context).ifPresent(TestTrace::markTestEnd);
  }

  @Override
  public void afterEach(ExtensionContext context) throws IllegalAccessException {
    Replaced replaced = context.getStore(NAMESPACE).get(Replaced.class, Replaced.class);
    try {
      trace(context).ifPresent(trace -> judge(trace, context.getExecutionException().isPresent()));
    } finally {
      if (replaced != null) {
        replaced.field().set(replaced.original());
      }
    }
  }

  /** Empty if the recording could not begin. */
  private static Optional<TestTrace> trace(ExtensionContext context) {
    return Optional.ofNullable(context.getStore(NAMESPACE).get(TestTrace.class, TestTrace.class));
  }

  /** A test that has failed by itself is told of violations only, since they may be the cause. */
  private static void judge(TestTrace trace, boolean failed) {
    Report report = trace.finish();
    if (report.verdict() == Verdict.VIOLATION) {
      throw new AssertionError(violation(report));
    }
    if (!failed && !trace.testWrote()) {
      throw new AssertionError(
          "@CheckIsolation saw the test write nothing, so it could find no anomaly. If the"
              + " application got its DataSource before the test began, give it and the test's"
              + " field the same TracedDataSource.");
    }
    if (!failed && report.verdict() == Verdict.INCONCLUSIVE) {
      throw new AssertionError("@CheckIsolation could check too little.\n\n" + text(report));
    }
  }

  private static String violation(Report report) {
    String headlines =
        report.patterns().stream().map(TextReport::headline).collect(Collectors.joining("; "));
    String ids =
        report.patterns().stream()
            .map(AnomalyPattern::id)
            .collect(Collectors.joining("\", \"", "{\"", "\"}"));
    return "%s\n\n%s\nTo accept this for now: @CheckIsolation(mute = %s)"
        .formatted(headlines, text(report), ids);
  }

  private static String text(Report report) {
    StringWriter text = new StringWriter();
    new TextReport(new PrintWriter(text)).write(report, false);
    return text.toString();
  }
}
