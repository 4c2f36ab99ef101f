package dev.isowatch.tracer.internal.sites;

import java.lang.StackWalker.StackFrame;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the innermost frame of the application on the calling thread's stack. Thread-safe.
 *
 * <p>The JVM hands over frames in batches, six at first, and each frame has a price. So call {@link
 * #find} as near to the application's call as possible.
 */
public final class CallSites {
  private static final int MOST_FRAMES = 512;

  private final @Nullable StackWalker walker;

  /**
   * For a class of the application, the sites found in it so far; empty for any other class. The
   * values hold only the JDK's types, so that no class keeps the tracer's class loader alive.
   */
  private final ClassValue<Optional<Map<List<Object>, String>>> sites;

  /** Unless {@code enabled}, it finds nothing and costs nothing. */
  public CallSites(boolean enabled, ApplicationCode application) {
    walker = enabled ? walkerIfPermitted() : null;
    sites =
        new ClassValue<>() {
          @Override
          protected Optional<Map<List<Object>, String>> computeValue(Class<?> type) {
            return application.includes(type)
                ? Optional.of(new ConcurrentHashMap<>())
                : Optional.empty();
          }
        };
  }

  private static @Nullable StackWalker walkerIfPermitted() {
    try {
      return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
    } catch (SecurityException e) {
      return null;
    }
  }

  /** Such as {@code com.shop.Cart.add(Cart.java:42)}, or null if there is none. Never throws. */
  public @Nullable String find() {
    try {
      return walker == null ? null : walker.walk(this::innermost).orElse(null);
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      return null;
    }
  }

  private Optional<String> innermost(Stream<StackFrame> stack) {
    Iterator<StackFrame> frames = stack.iterator();
    for (int depth = 0; depth < MOST_FRAMES && frames.hasNext(); depth++) {
      StackFrame frame = frames.next();
      Optional<Map<List<Object>, String>> known = sites.get(frame.getDeclaringClass());
      if (known.isPresent()) {
        // Overloads share a name, and may well make their calls at the same index.
        List<Object> place =
            List.of(frame.getMethodName(), frame.getDescriptor(), frame.getByteCodeIndex());
        return Optional.of(known.get().computeIfAbsent(place, unused -> text(frame)));
      }
    }
    return Optional.empty();
  }

  /** As in a stack trace, without the names of the class loader and the module. */
  private static String text(StackFrame frame) {
    return new StackTraceElement(
            frame.getClassName(), frame.getMethodName(), frame.getFileName(), frame.getLineNumber())
        .toString();
  }
}
