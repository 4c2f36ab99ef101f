package dev.isowatch.tracer.internal.sites;

import static java.lang.StackWalker.Option.RETAIN_CLASS_REFERENCE;
import static java.lang.StackWalker.Option.SHOW_REFLECT_FRAMES;

import java.lang.StackWalker.StackFrame;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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
  private final ClassValue<Optional<Map<StackTraceElement, String>>> sites;

  /** Unless {@code enabled}, it finds nothing and costs nothing. */
  public CallSites(boolean enabled, ApplicationCode application) {
    walker = enabled ? walkerIfPermitted() : null;
    sites =
        new ClassValue<>() {
          @Override
          protected Optional<Map<StackTraceElement, String>> computeValue(Class<?> type) {
            return application.includes(type)
                ? Optional.of(new ConcurrentHashMap<>())
                : Optional.empty();
          }
        };
  }

  private static @Nullable StackWalker walkerIfPermitted() {
    try {
      // Reflection's frames are the JDK's, and so are passed over anyway. To have the walker hide
      // them costs a test of every frame, and a third of the walk.
      return StackWalker.getInstance(Set.of(RETAIN_CLASS_REFERENCE, SHOW_REFLECT_FRAMES));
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
      Optional<Map<StackTraceElement, String>> known = sites.get(frame.getDeclaringClass());
      if (known.isPresent()) {
        return Optional.of(
            known.get().computeIfAbsent(frame.toStackTraceElement(), CallSites::text));
      }
    }
    return Optional.empty();
  }

  /** As in a stack trace, without the names of the class loader and the module. */
  private static String text(StackTraceElement frame) {
    return new StackTraceElement(
            frame.getClassName(), frame.getMethodName(), frame.getFileName(), frame.getLineNumber())
        .toString();
  }
}
