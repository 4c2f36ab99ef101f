package dev.isowatch.tracer.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriverUrlTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          postgresql://h/d?isowatch.file=a+%25                    | postgresql://h/d
          jdbc:postgresql://h/d?isowatch.file=a+%25&ssl=true      | postgresql://h/d?ssl=true
          jdbc:isowatch:mysql://h/d?p=%zz&isowatch.file=a+%25&q=1 | mysql://h/d?p=%zz&q=1
          h2:mem:a;isowatch.file=a+%25;MODE=MySQL                 | h2:mem:a;MODE=MySQL
          """)
  void theRealDriverGetsAllButThePrefixAndTheSettings(String given, String real) {
    DriverUrl url =
        DriverUrl.parse(DriverUrl.PREFIX + given, new Properties(), new Properties(), Map.of());
    assertThat(url.url()).isEqualTo("jdbc:" + real);
    assertThat(url.settings()).isEqualTo(Map.of("file", "a+%"));
  }

  @Test
  void theUrlWinsHoweverAKeyIsSpelled() {
    Properties system = new Properties();
    system.setProperty("isowatch.when_full", "block");
    DriverUrl url =
        DriverUrl.parse(
            "jdbc:isowatch:h2:mem:;isowatch.When.Full=spool",
            new Properties(),
            system,
            Map.of("ISOWATCH_TRACER_WHEN_FULL", "drop"));
    assertThat(url.settings()).isEqualTo(Map.of("When.Full", "spool"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                              | names no database
          jdbc:                                           | names no database
          ?password=hunter2                               | names no database
          //h:5432/d?password=hunter2                     | names no database
          ann/hunter2@h:1521                              | names no database
          h2:mem:;isowatch.hash-key=%hunter2              | isowatch.hash-key has a % without
          h2:mem:;isowatch.file=100%                      | isowatch.file has a % without
          h2:mem:;isowatch.file;password=hunter2          | isowatch.file needs an =
          h2:mem:;isowatch.hash-key:hunter2               | isowatch.hash-key needs an =
          h2:mem:;isowatch.=hunter2                       | no setting isowatch.;
          h2:mem:?isowatch.file=a.trace?password=hunter2  | isowatch.file runs on past a ?
          h2:mem:;isowatch.file=a.trace,password=hunter2  | isowatch.file runs on into a password
          h2:mem:;password=hunter2                        | nowhere to go
          """)
  void aMalformedUrlIsExplainedWithoutItsPassword(String rest, String message) {
    assertThatThrownBy(() -> new TracingDriver().connect(DriverUrl.PREFIX + rest, new Properties()))
        .isInstanceOf(SQLException.class)
        .hasMessageContaining(message)
        .satisfies(
            failure -> {
              StringWriter printed = new StringWriter();
              failure.printStackTrace(new PrintWriter(printed));
              assertThat(printed.toString()).doesNotContain("hunter2", "\"hu\"");
            });
  }
}
