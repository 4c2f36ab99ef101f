package dev.isowatch.junit;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.ExtensionConfigurationException;
import org.junit.platform.commons.support.HierarchyTraversalMode;
import org.junit.platform.commons.support.ReflectionSupport;

/** The field in which a test keeps its {@code DataSource}. */
record SourceField(Object owner, Field field) {
  /**
   * Finds the only such field.
   *
   * @param instances the test's object, and those that enclose it
   * @param name the field's, or empty for any
   */
  static SourceField of(List<Object> instances, String name) {
    List<SourceField> found = new ArrayList<>();
    for (Object owner : instances) {
      ReflectionSupport.findFields(
              owner.getClass(),
              field -> canHold(field) && (name.isEmpty() || field.getName().equals(name)),
              HierarchyTraversalMode.TOP_DOWN)
          .forEach(field -> found.add(new SourceField(owner, field)));
    }
    if (found.isEmpty()) {
      throw new ExtensionConfigurationException(
          "@CheckIsolation needs a field"
              + (name.isEmpty() ? "" : " called " + name)
              + " whose declared type is DataSource or TracedDataSource.");
    }
    if (found.size() > 1) {
      throw new ExtensionConfigurationException(
          "@CheckIsolation traces one source. Say which with field = \"NAME\", one of "
              + found.stream().map(each -> each.field.getName()).toList()
              + ".");
    }
    found.get(0).field.setAccessible(true);
    return found.get(0);
  }

  private static boolean canHold(Field field) {
    return field.getType() == DataSource.class || field.getType() == TracedDataSource.class;
  }

  DataSource get() throws IllegalAccessException {
    DataSource source = (DataSource) field.get(owner);
    if (source == null) {
      throw refusal("is null. Give it a value where it is declared, or in a @BeforeAll method.");
    }
    return source;
  }

  void set(DataSource source) throws IllegalAccessException {
    if (Modifier.isFinal(field.getModifiers())) {
      throw refusal("is final. Remove that word, or wrap its value in a TracedDataSource.");
    }
    field.set(owner, source);
  }

  private ExtensionConfigurationException refusal(String problem) {
    return new ExtensionConfigurationException(
        "@CheckIsolation: the field " + field.getName() + " " + problem);
  }
}
