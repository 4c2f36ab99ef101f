package app;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import javax.sql.DataSource;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;

/** Arguments: Spring Boot's own. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class App {
  @Entity(name = "Account")
  @Table(name = "account")
  public static class Account {
    @Id long id;
    int balance;
  }

  /** A pool under a prefix of the application's own, as those with several databases have. */
  @Bean
  @ConditionalOnProperty("shop.jdbc-url")
  @ConfigurationProperties("shop")
  HikariDataSource shop() {
    return DataSourceBuilder.create().type(HikariDataSource.class).build();
  }

  /** A pool that runs before it is a bean, and so refuses changes. */
  @Bean
  @ConditionalOnProperty("running-pool")
  HikariDataSource running(@Value("${running-pool}") String url) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(url);
    config.setMaximumPoolSize(3);
    return new HikariDataSource(config);
  }

  public static String run(String[] arguments) {
    try (var context = SpringApplication.run(App.class, arguments)) {
      EntityManagerFactory factory = context.getBean(EntityManagerFactory.class);
      try (EntityManager entities = factory.createEntityManager()) {
        entities.getTransaction().begin();
        entities.find(Account.class, 1L).balance = 4711;
        entities.getTransaction().commit();
      }
      DataSource pool = context.getBean(DataSource.class);
      var dialect = factory.unwrap(SessionFactoryImplementor.class).getJdbcServices().getDialect();
      return "balance="
          + new JdbcTemplate(pool).queryForObject("SELECT balance FROM account", Integer.class)
          + " dialect=" + dialect.getClass().getSimpleName() + " " + dialect.getVersion()
          + " pool=" + pool.getClass().getName()
          + (pool instanceof org.apache.tomcat.jdbc.pool.DataSource tomcat
              ? " test=" + tomcat.isTestOnBorrow() + " " + tomcat.getValidationQuery()
              : "");
    }
  }
}
