package dev.isowatch.tracer.internal.frameworks;

import dev.isowatch.tracer.internal.server.RealDrivers;
import dev.isowatch.tracer.internal.server.TracedUrl;
import java.lang.System.Logger.Level;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/**
 * Names the tracer as the driver of each bean that holds a {@code jdbc:isowatch:} URL: Boot's
 * properties for a data source, Flyway or Liquibase, and the pools themselves.
 *
 * <p>It works on the beans and not on the environment. So it sees a URL under any prefix and from
 * any source, and a second data source that shares {@code driver-class-name} keeps its driver. It
 * uses reflection since the pools are optional, and Boot 4 has moved its classes.
 */
final class SpringDriverChoice implements BeanPostProcessor {
  private static final Set<String> BOOT_PROPERTIES =
      Set.of("DataSourceProperties", "FlywayProperties", "LiquibaseProperties");

  private final ConfigurableListableBeanFactory beans;

  SpringDriverChoice(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  /** The user's properties are bound after this, and so still win. */
  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    if (bean instanceof DataSource && isBootsTomcatPool(name)) {
      String url = tracedUrlOf(bean);
      if (url != null) {
        validateAsBootWould(bean, TracedUrl.untraced(url));
      }
    }
    return bean;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (holdsConnectionSettings(bean) && tracedUrlOf(bean) != null) {
      RealDrivers.register();
      nameTheTracer(bean);
      letTomcatUnwrap(bean);
    }
    return bean;
  }

  private static boolean holdsConnectionSettings(Object bean) {
    if (bean instanceof DataSource) {
      return true;
    }
    for (Class<?> type = bean.getClass(); type != null; type = type.getSuperclass()) {
      if (type.getName().equals("com.zaxxer.hikari.HikariConfig")
          || (type.getName().startsWith("org.springframework.boot.")
              && BOOT_PROPERTIES.contains(ClassUtils.getShortName(type.getName())))) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable String tracedUrlOf(Object bean) {
    // A call on a scoped or lazy proxy would create its target, which comes here by itself.
    for (Class<?> type : bean.getClass().getInterfaces()) {
      if (type.getName().equals("org.springframework.aop.SpringProxy")) {
        return null;
      }
    }
    for (String getter : List.of("getJdbcUrl", "getUrl")) {
      try {
        if (bean.getClass().getMethod(getter).invoke(bean) instanceof String url
            && TracedUrl.matches(url)) {
          return url;
        }
      } catch (ReflectiveOperationException | LinkageError e) {
        // A bean that cannot tell its URL is left alone.
      }
    }
    return null;
  }

  private static void nameTheTracer(Object bean) {
    try {
      for (Method method : bean.getClass().getMethods()) {
        if (method.getName().matches("setDriverClass(Name)?") && method.getParameterCount() == 1) {
          boolean byName = method.getParameterTypes()[0] == String.class;
          method.invoke(bean, byName ? TracedUrl.DRIVER : Class.forName(TracedUrl.DRIVER));
          return;
        }
      }
    } catch (ReflectiveOperationException | IllegalArgumentException | LinkageError e) {
      // A pool that is running refuses changes, and has found its driver already.
      note("name the driver of", bean, e);
    }
  }

  private static void letTomcatUnwrap(Object bean) {
    // By name, since the class cannot be loaded without that pool.
    String ours = SpringDriverChoice.class.getPackageName() + ".TomcatUnwrapping";
    Method getter = ClassUtils.getMethodIfAvailable(bean.getClass(), "getJdbcInterceptors");
    try {
      if (getter != null) {
        String given = Objects.toString(getter.invoke(bean), "");
        if (!given.contains(ours)) {
          bean.getClass()
              .getMethod("setJdbcInterceptors", String.class)
              .invoke(bean, given.isBlank() ? ours : ours + ";" + given);
        }
      }
    } catch (ReflectiveOperationException e) {
      note("add an interceptor to", bean, e);
    }
  }

  private boolean isBootsTomcatPool(String name) {
    return beans.containsBeanDefinition(name)
        && String.valueOf(beans.getBeanDefinition(name).getFactoryBeanName())
            .matches("org\\.springframework\\.boot\\..*\\.DataSourceConfiguration\\$Tomcat");
  }

  /** Boot has this pool test its connections only if it knows the URL's prefix. */
  private void validateAsBootWould(Object pool, String untracedUrl) {
    try {
      Class<?> drivers =
          ClassUtils.forName(
              "org.springframework.boot.jdbc.DatabaseDriver", beans.getBeanClassLoader());
      Object driver = drivers.getMethod("fromJdbcUrl", String.class).invoke(null, untracedUrl);
      Object query = drivers.getMethod("getValidationQuery").invoke(driver);
      if (query != null) {
        pool.getClass().getMethod("setValidationQuery", String.class).invoke(pool, query);
        pool.getClass().getMethod("setTestOnBorrow", boolean.class).invoke(pool, true);
      }
    } catch (ReflectiveOperationException | LinkageError e) {
      note("set the validation query of", pool, e);
    }
  }

  /** Without the failure's message, which may quote the URL. */
  private static void note(String what, Object bean, Throwable failure) {
    System.getLogger("dev.isowatch.tracer")
        .log(
            Level.DEBUG,
            "isowatch: cannot {0} {1}: {2}",
            what,
            bean.getClass().getName(),
            failure.getClass().getName());
  }
}
