package dev.isowatch.tracer.differential;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.InputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.BatchUpdateException;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.ParameterMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;

/** All that an application could observe of its JDBC calls, as lines that compare across runs. */
final class Transcript {
  interface Action {
    void run() throws Exception;
  }

  private final List<String> lines = new ArrayList<>();
  private String step = "";

  List<String> lines() {
    return lines;
  }

  /** Names the lines that follow. */
  void step(String name) {
    step = name;
  }

  /** Notes what the call returns or throws. */
  void see(String what, Callable<?> call) {
    lines.add(step + " | " + what + " = " + outcome(call));
  }

  /** With hidden columns, the message for an index out of range has other numbers in it. */
  private void seeRefusal(String what, Callable<?> call) {
    String[] codesAndMessage = outcome(call).split(": ", 2);
    String message = codesAndMessage[codesAndMessage.length - 1].replaceAll("\\d[\\d,]*", "N");
    see(what, () -> codesAndMessage[0] + ": " + message);
  }

  /** Notes whether the action fails, and how. */
  void attempt(String what, Action action) {
    see(
        what,
        () -> {
          action.run();
          return "done";
        });
  }

  /** Notes a result's shape and remaining rows, and how it refuses columns that it lacks. */
  void drain(ResultSet rows) throws SQLException {
    if (rows == null) {
      see("result", () -> null);
      return;
    }
    ResultSetMetaData shape = rows.getMetaData();
    shape(shape);
    int width = shape.getColumnCount();
    for (String name : List.of("id", "ID", "account", "line", "nowhere")) {
      see("findColumn " + name, () -> rows.findColumn(name));
    }
    see("before the first row", () -> rows.getObject(1));
    while (rows.next()) {
      see("getRow", rows::getRow);

      for (int i = 1; i <= width; i++) {
        int column = i;
        see("column " + i, () -> show(rows.getObject(column)) + (rows.wasNull() ? " null" : ""));
      }
      seeRefusal("one column too far", () -> rows.getString(width + 1));
      see("by label", () -> rows.getString("id"));
    }
    see("after the last row", () -> rows.getObject(1));
    see("result's warnings", rows::getWarnings);
  }

  void shape(ResultSetMetaData shape) throws SQLException {
    if (shape == null) {
      see("metadata", () -> null);
    } else {
      describe(ResultSetMetaData.class, shape, shape.getColumnCount());
    }
  }

  void parameters(ParameterMetaData shape) throws SQLException {
    describe(ParameterMetaData.class, shape, shape.getParameterCount());
  }

  /** Asks every question that takes an index, for each index and for one beyond. */
  private void describe(Class<?> type, Object shape, int count) {
    see("count", () -> count);
    List<Method> questions =
        Arrays.stream(type.getDeclaredMethods())
            .filter(method -> method.getParameterCount() == 1)
            .sorted(Comparator.comparing(Method::getName))
            .toList();
    for (int i = 1; i <= count + 1; i++) {
      int index = i;
      for (Method question : questions) {
        Callable<?> ask = () -> question.invoke(shape, index);
        if (i <= count) {
          see(question.getName() + " " + i, ask);
        } else {
          seeRefusal(question.getName(), ask);
        }
      }
    }
  }

  private static String outcome(Callable<?> call) {
    try {
      return show(call.call());
    } catch (InvocationTargetException e) {
      return "throws " + failure(e.getCause());
    } catch (Exception e) {
      return "throws " + failure(e);
    }
  }

  private static String show(Object value) throws Exception {
    if (value instanceof Throwable warning) {
      return failure(warning);
    } else if (value instanceof Blob blob) {
      return "blob " + show(blob.getBytes(1, (int) blob.length()));
    } else if (value instanceof Clob clob) {
      return "clob " + clob.getSubString(1, (int) clob.length());
    } else if (value instanceof InputStream in) {
      return "stream " + new String(in.readAllBytes(), UTF_8);
    } else if (value instanceof Reader in) {
      StringWriter text = new StringWriter();
      in.transferTo(text);
      return "reader " + text;
    }
    String text = Arrays.deepToString(new Object[] {value});
    return value == null || value instanceof String ? text : value.getClass().getName() + text;
  }

  private static String failure(Throwable failure) {
    StringBuilder text = new StringBuilder(failure.getClass().getName());
    if (failure instanceof BatchUpdateException batch) {
      text.append(Arrays.toString(batch.getUpdateCounts()));
    }
    if (failure instanceof SQLException sql) {
      text.append(" state ").append(sql.getSQLState()).append(" code ").append(sql.getErrorCode());
    }
    // MariaDB's messages name the connection, and for a wrong label list the hidden ones too.
    text.append(": ")
        .append(
            String.valueOf(failure.getMessage())
                .replaceAll("\\(conn=\\d+\\)|Possible value .*", ""));
    if (failure instanceof SQLException sql && sql.getNextException() != null) {
      text.append(", then ").append(failure(sql.getNextException()));
    }
    return text.toString();
  }
}
