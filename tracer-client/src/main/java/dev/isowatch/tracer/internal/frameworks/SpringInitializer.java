package dev.isowatch.tracer.internal.frameworks;

import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Spring Boot's way in. An initializer is declared in the same way in every release of Boot, which
 * cannot be said of auto-configuration or of an environment post-processor.
 */
public final class SpringInitializer
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  @Override
  public void initialize(ConfigurableApplicationContext context) {
    // Added in this way, it runs before the post-processors that bind properties or wrap pools.
    context.addBeanFactoryPostProcessor(
        beans -> beans.addBeanPostProcessor(new SpringDriverChoice(beans)));
  }
}
