package dev.isowatch.tracer.internal.sites;

import java.lang.reflect.Proxy;
import java.sql.Wrapper;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Tells the application's classes from those that only pass its calls on.
 *
 * <p>The longest listed name that covers a class decides. So with {@code com.shop} as the
 * application and {@code com.shop.db} skipped, {@code com.shop.db.Sql} is skipped.
 */
public final class ApplicationCode {
  /** One text, since the drop-in jar's build renames a constant that begins like its libraries. */
  private static final String LIBRARIES =
      """
      java javax jakarta jdk sun com.sun kotlin kotlinx scala groovy org.codehaus.groovy
      org.apache.groovy clojure org.jruby
      dev.isowatch.tracer dev.isowatch.shaded dev.isowatch.workload.Sql

      org.postgresql com.mysql org.mariadb org.h2 org.sqlite org.apache.derby org.hsqldb oracle.jdbc
      oracle.ucp com.microsoft.sqlserver com.ibm.db2 software.amazon.jdbc
      com.zaxxer.hikari org.apache.commons com.mchange com.alibaba.druid io.agroal org.vibur
      com.atomikos bitronix com.arjuna com.p6spy net.ttddyy net.sf.log4jdbc org.apache.shardingsphere

      org.springframework org.hibernate org.jooq org.apache.ibatis org.mybatis com.baomidou
      com.github.pagehelper org.flywaydb liquibase org.jdbi org.skife.jdbi org.eclipse.persistence
      org.apache.openjpa org.datanucleus org.apache.cayenne io.ebean io.ebeaninternal com.querydsl
      com.blazebit org.sql2o com.j256.ormlite org.seasar.doma org.jetbrains.exposed org.ktorm
      app.cash.sqldelight slick doobie scalikejdbc anorm io.getquill play.api play.db cats zio akka
      org.apache.pekko next.jdbc grails org.grails

      io.quarkus io.micronaut io.smallrye io.helidon io.dropwizard io.vertx io.netty io.ktor
      io.undertow reactor io.reactivex org.jboss org.wildfly org.glassfish org.eclipse.jetty
      org.apache.tomcat org.apache.catalina org.apache.coyote com.google.common com.google.inject
      com.github.benmanes.caffeine com.fasterxml.jackson tools.jackson org.aspectj net.bytebuddy
      net.sf.cglib javassist io.micrometer io.opentelemetry datadog com.newrelic
      io.github.resilience4j dev.failsafe

      org.junit junit org.testng org.mockito org.assertj org.apache.maven org.gradle
      worker.org.gradle com.intellij
      """;

  /** Parts of the names that frameworks give the classes they generate in the user's packages. */
  private static final List<String> GENERATED =
      List.of(
          "$$SpringCGLIB$$",
          "$$EnhancerBy",
          "$$FastClassBy",
          "$HibernateProxy",
          "$ByteBuddy$",
          "$MockitoMock$",
          "_$$_",
          "$$Owb",
          "$$$view",
          "$Intercepted",
          "_ClientProxy",
          "_Subclass");

  /** For the name of a package or class, whether it is the application's. */
  private final Map<String, Boolean> listed = new HashMap<>();

  private final boolean acceptsUnlisted;

  /**
   * Both lists hold names of packages or classes.
   *
   * @param own the application; if empty, all that is no known library
   * @param skipped more to pass over, such as the application's own helpers for SQL
   */
  public ApplicationCode(List<String> own, List<String> skipped) {
    acceptsUnlisted = own.isEmpty();
    for (String library : LIBRARIES.strip().split("\\s+", -1)) {
      listed.put(library, false);
    }
    if (acceptsUnlisted) {
      listed.put("org.springframework.samples", true);
    }
    own.forEach(name -> listed.put(name, true));
    skipped.forEach(name -> listed.put(name, false));
  }

  boolean includes(Class<?> type) {
    // Whatever implements a JDBC interface is a driver, a pool or another wrapper.
    return includes(type.getName())
        && !Proxy.isProxyClass(type)
        && !Wrapper.class.isAssignableFrom(type);
  }

  boolean includes(String className) {
    if (GENERATED.stream().anyMatch(className::contains)) {
      return false;
    }
    String name = className;
    while (!listed.containsKey(name)) {
      int end = Math.max(name.lastIndexOf('.'), name.lastIndexOf('$'));
      if (end < 0) {
        return acceptsUnlisted;
      }
      name = name.substring(0, end);
    }
    return listed.get(name);
  }
}
