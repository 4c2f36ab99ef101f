package dev.isowatch.tracer.internal.sites;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ApplicationCodeTest {
  private final ApplicationCode byDefault = new ApplicationCode(List.of(), List.of());

  @ParameterizedTest
  @ValueSource(
      strings = {
        "App",
        "com.shop.Cart$1",
        "com.shop.Cart$$anon$1",
        "javafoo.Cart",
        "org.hibernatefans.Cart",
        "org.springframework.samples.petclinic.Owner",
        "dev.isowatch.workload.SmallBank",
        "dev.isowatch.example.DepositTest"
      })
  void theseAreApplications(String name) {
    assertThat(byDefault.includes(name)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "java.lang.Thread",
        "org.hibernate.sql.exec.internal.JdbcSelectExecutorStandardImpl",
        "org.springframework.jdbc.core.JdbcTemplate$1QueryStatementCallback",
        "com.zaxxer.hikari.pool.ProxyPreparedStatement",
        "com.shop.Cart$$SpringCGLIB$$0",
        "com.shop.Item$HibernateProxy$x1",
        "com.shop.Cart_ClientProxy",
        "dev.isowatch.tracer.jdbc.TracedStatement"
      })
  void theseOnlyPassCallsOn(String name) {
    assertThat(byDefault.includes(name)).isFalse();
  }

  @Test
  void theLongestListedNameDecides() {
    ApplicationCode code =
        new ApplicationCode(List.of("com.shop", "org", "org.jooq"), List.of("com.shop.Db"));

    assertThat(List.of("com.shop.Cart", "com.shop.DbTools", "org.x.Y", "org.jooq.impl.DSL"))
        .allMatch(code::includes);
    assertThat(List.of("com.shop.Db$Row", "com.shopping.Cart", "App", "org.hibernate.Session"))
        .noneMatch(code::includes);
  }
}
