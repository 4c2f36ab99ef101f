package dev.isowatch.cli.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.isowatch.proto.TraceKeyRecord;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Compares made-up releases, to show which changes are caught and which are allowed. */
class ApiRecordTest {
  public static class Released {
    public static class Gone {}

    public static class Plain implements Serializable {
      public static final int LIMIT = 1;

      public void close() {}

      public List<String> names() {
        return List.of();
      }

      protected void hook() {}
    }

    public interface Sink {
      void accept();
    }

    public record Pair(int left, int right) {}

    public enum Colour {
      RED
    }
  }

  public static class Broken {
    static class Gone {}

    public static final class Plain {
      public static final int LIMIT = 2;

      public void close() throws IOException {}

      public List<Integer> names() {
        return List.of();
      }
    }

    public interface Sink {
      void accept();

      void flush();
    }

    public record Pair(int right, int left) {}

    public enum Colour {
      GREEN
    }
  }

  public static class Grown {
    public static class Gone {}

    public static class Base implements Serializable {
      public void close() {}
    }

    public static class Plain extends Base {
      public static final int LIMIT = 1;

      public List<String> names() {
        return List.of();
      }

      protected void hook() {}
    }

    public interface Sink {
      default void accept() {}

      default void flush() {}
    }

    public record Pair(int left, int right, int weight) {
      public Pair(int left, int right) {
        this(left, right, 0);
      }
    }

    public enum Colour {
      RED,
      GREEN
    }
  }

  private static ApiRecord record(Class<?> release) {
    String text = ApiRecord.of(List.of(release.getDeclaredClasses())).text();
    return ApiRecord.parse(text.replace(release.getName() + "$", ""));
  }

  @Test
  void everyKindOfBreakIsNamed() {
    assertThat(record(Broken.class).breaksOf(record(Released.class)))
        .contains(
            "Gone is gone",
            "Plain lost: extensible",
            "Plain lost: is a java.io.Serializable",
            "Plain lost: public static int LIMIT = 1",
            "Plain lost: public void close()",
            "Plain lost: public java.util.List<String> names()",
            "Plain lost: protected void hook()",
            "Sink gained: must implement flush()",
            "Pair lost: component 00 left",
            "Colour lost: constant RED");
  }

  @Test
  void additionsAreAllowed() {
    assertThat(record(Grown.class).breaksOf(record(Released.class))).isEmpty();
  }

  @Test
  void aGeneratedFieldKeepsItsNameTypeAndNumber() {
    ApiRecord current = ApiRecord.of(List.of(TraceKeyRecord.class));
    String released = current.text().replace("format_version = 1", "format_version = 9");
    assertThat(current.breaksOf(ApiRecord.parse(released)))
        .containsExactly("dev.isowatch.proto.TraceKeyRecord lost: uint32 format_version = 9");
  }
}
