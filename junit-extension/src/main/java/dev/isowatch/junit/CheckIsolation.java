package dev.isowatch.junit;

import dev.isowatch.verifier.Coverage;
import dev.isowatch.verifier.Model;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.apiguardian.api.API;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.parallel.ResourceLock;

/**
 * Traces a test's {@code DataSource}, and fails the test with the patterns of the anomalies that
 * its transactions suffered.
 *
 * <pre>{@code
 * DataSource db = newPool();
 *
 * @Test
 * @CheckIsolation
 * void twoShoppersAtOnce() {
 *   Cart cart = new Cart(db);
 *   ...
 * }
 * }</pre>
 *
 * <p>The field holds a traced source from before the {@code @BeforeEach} methods until after the
 * {@code @AfterEach} methods. If the application gets its source earlier than that, give it a
 * {@link TracedDataSource}. Nothing else may write to the same tables meanwhile.
 *
 * <p>A test also fails if it proves nothing: if it wrote nothing through the traced source, or if
 * the verdict is inconclusive. On a class, the annotation covers every test that has none of its
 * own.
 */
@API(status = API.Status.STABLE)
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
@ExtendWith(IsolationExtension.class)
@ResourceLock("dev.isowatch.junit.CheckIsolation")
public @interface CheckIsolation {
  /** What the transactions must behave like, whichever level they run at. */
  Model model() default Model.SERIALIZABLE;

  /** The name of the database's profile. By default, the server is asked what it is. */
  String db() default "";

  /** The name of the field, if the test has several of type {@code DataSource}. */
  String field() default "";

  /** The ids of patterns that do not fail the test. */
  String[] mute() default {};

  /** A file of more such ids, as for {@code --mute-file}. */
  String muteFile() default "";

  /** The percentage of reads that must be checked. */
  double minChecked() default Coverage.DEFAULT_MIN_PERCENT;

  /** The application's packages or classes. By default, all that is no known library. */
  String[] sitePackages() default {};

  /** Packages or classes that are never a call site, such as helpers for SQL. */
  String[] siteSkip() default {};
}
