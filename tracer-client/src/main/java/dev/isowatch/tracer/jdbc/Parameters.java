package dev.isowatch.tracer.jdbc;

import dev.isowatch.tracer.internal.schema.Value;
import dev.isowatch.tracer.internal.server.BoundValues;
import dev.isowatch.tracer.internal.sql.SqlText;
import java.io.InputStream;
import java.io.Reader;
import java.lang.reflect.Method;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.util.Calendar;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the application has bound to a prepared statement, and the calls that bound it. */
final class Parameters {
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Binding(Method setter, Object[] arguments, Object value) {}

  private static final Set<String> IMMUTABLE = Set.of("java.lang", "java.math", "java.time");

  private final BoundValues values;
  private final Map<Integer, Binding> bindings = new HashMap<>();

  Parameters(BoundValues values) {
    this.values = values;
  }

  void bind(Method setter, Object[] given) {
    Object[] arguments = frozen(given);
    bindings.put(
        (Integer) arguments[0],
        new Binding(setter, arguments, values.of(setter.getName(), arguments)));
  }

  void clear() {
    bindings.clear();
  }

  /** The value of each of a statement's slots. */
  Object[] slots(SqlText text) {
    Object[] slots = text.slots().toArray();
    for (int i = 0; i < slots.length; i++) {
      if (slots[i] instanceof SqlText.Parameter parameter) {
        Binding binding = bindings.get(parameter.index());
        slots[i] = binding == null ? Value.UNKNOWN : binding.value();
      } else if (slots[i] instanceof SqlText.Unread) {
        slots[i] = Value.UNKNOWN;
      }
    }
    return slots;
  }

  /** Whether all are bound, and to nothing that can be read only once. */
  boolean canBeCopied(SqlText text) {
    for (int index = 1; index <= text.parameterCount(); index++) {
      Binding binding = bindings.get(index);
      Object value = binding == null ? null : binding.arguments()[1];
      if (binding == null
          || value instanceof InputStream
          || value instanceof Reader
          || value instanceof Blob
          || value instanceof Clob
          || value instanceof SQLXML) {
        return false;
      }
    }
    return bindings.size() == text.parameterCount();
  }

  /** A copy of what is bound now; null if the application could still change a value in it. */
  @Nullable Parameters kept(SqlText text) {
    if (!canBeCopied(text)
        || !bindings.values().stream().allMatch(binding -> staysAsItIs(binding.arguments()[1]))) {
      return null;
    }
    Parameters copy = new Parameters(values);
    copy.bindings.putAll(bindings);
    return copy;
  }

  private static boolean staysAsItIs(@Nullable Object value) {
    return value == null
        || value instanceof byte[]
        || value instanceof java.util.Date
        || value instanceof java.util.UUID
        || (IMMUTABLE.contains(value.getClass().getPackageName())
            && (value instanceof String || !(value instanceof CharSequence))
            && !value.getClass().isArray());
  }

  /** Binds all but the first {@code skipped} to another statement. */
  void copyTo(PreparedStatement statement, int skipped) throws SQLException {
    for (Map.Entry<Integer, Binding> entry : bindings.entrySet()) {
      if (entry.getKey() > skipped) {
        Object[] arguments = entry.getValue().arguments().clone();
        arguments[0] = entry.getKey() - skipped;
        Forwarding.call(statement, entry.getValue().setter(), arguments);
      }
    }
  }

  /** The driver has taken the value as it was, and the application may now change its object. */
  @SuppressWarnings("JavaUtilDate") // JDBC's own types extend it.
  private static Object[] frozen(Object[] arguments) {
    Object value = arguments[1];
    if (!(value instanceof byte[] || value instanceof java.util.Date)) {
      return arguments;
    }
    Object[] copy = arguments.clone();
    copy[1] = value instanceof byte[] bytes ? bytes.clone() : ((java.util.Date) value).clone();
    if (copy.length > 2 && copy[2] instanceof Calendar calendar) {
      copy[2] = calendar.clone();
    }
    return copy;
  }
}
