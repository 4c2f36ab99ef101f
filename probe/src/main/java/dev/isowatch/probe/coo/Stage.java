package dev.isowatch.probe.coo;

import dev.isowatch.probe.Dialect;
import dev.isowatch.probe.Fixture;
import dev.isowatch.probe.Move;
import dev.isowatch.probe.ProbeException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A schedule's objects as rows, and its operations as SQL. A version is its row's value. */
final class Stage {
  private static final int KEYS_AN_OBJECT = 10;
  private static final String NO_ROW = "no row";

  private final Access access;
  private final Placement placement;
  private final List<String> objects;
  private final String name;

  Stage(Anomaly anomaly, Placement placement, String name) {
    this.access = anomaly.access();
    this.placement = placement;
    this.objects = anomaly.schedule().objects();
    this.name = name;
  }

  List<Fixture.Table> tables(Dialect dialect) {
    Map<String, List<String>> setUps = new LinkedHashMap<>();
    for (String object : objects) {
      List<String> setUp = setUps.computeIfAbsent(table(object), table -> create(table, dialect));
      if (access != Access.INSERT) {
        setUp.add(
            insert(
                object,
                access == Access.ITEM
                    ? "0"
                    : (access == Access.DELETE ? group(object) : 0) + ", 0"));
      }
    }
    return setUps.entrySet().stream()
        .map(each -> new Fixture.Table(each.getKey(), "k", each.getValue()))
        .toList();
  }

  private List<String> create(String table, Dialect dialect) {
    String create =
        "CREATE TABLE "
            + table
            + " (k INT NOT NULL PRIMARY KEY, "
            + (access == Access.ITEM ? "" : "g INT, ")
            + "v INT)";
    List<String> setUp = new ArrayList<>();
    if (placement != Placement.PARTITIONS) {
      setUp.add(create);
    } else if (dialect == Dialect.POSTGRESQL) {
      setUp.add(create + " PARTITION BY RANGE (k)");
      for (int i = 0; i < objects.size(); i++) {
        setUp.add(
            "CREATE TABLE "
                + table
                + "_p"
                + i
                + " PARTITION OF "
                + table
                + " FOR VALUES FROM ("
                + i * KEYS_AN_OBJECT
                + ") TO ("
                + (i + 1) * KEYS_AN_OBJECT
                + ")");
      }
    } else if (dialect == Dialect.MYSQL
        || dialect == Dialect.MYSQL_ALIKE
        || dialect == Dialect.ORACLE) {
      setUp.add(
          IntStream.range(0, objects.size())
              .mapToObj(
                  i -> "PARTITION p" + i + " VALUES LESS THAN (" + (i + 1) * KEYS_AN_OBJECT + ")")
              .collect(Collectors.joining(", ", create + " PARTITION BY RANGE (k) (", ")")));
    } else {
      throw new ProbeException(
          "partitions are known only for PostgreSQL, Oracle and the MySQL family; use --distribute"
              + " tables");
    }
    if (access != Access.ITEM) {
      setUp.add("CREATE INDEX " + table + "_g ON " + table + " (g)");
    }
    return setUp;
  }

  Move move(Op op) {
    return switch (op.type()) {
      case C -> Move.commit(op.transaction());
      case A -> Move.rollback(op.transaction());
      case W ->
          new Move(
              op.transaction(),
              Move.Kind.STATEMENT,
              lane -> lane.update(write(op)) == 0 ? NO_ROW : "");
      case R ->
          new Move(
              op.transaction(),
              Move.Kind.STATEMENT,
              lane -> {
                String where =
                    access == Access.ITEM ? "k = " + key(op.object()) : "g = " + group(op.object());
                List<List<String>> rows =
                    lane.query("SELECT k, v FROM " + table(op.object()) + " WHERE " + where);
                return rows.isEmpty() ? NO_ROW : "v = " + rows.get(0).get(1);
              });
    };
  }

  private String write(Op op) {
    String table = table(op.object());
    String where = " WHERE k = " + key(op.object());
    return switch (access) {
      case ITEM -> "UPDATE " + table + " SET v = " + op.version() + where;
      case INSERT -> insert(op.object(), group(op.object()) + ", 1");
      case DELETE -> "DELETE FROM " + table + where;
      case UPDATE -> "UPDATE " + table + " SET g = " + group(op.object()) + ", v = 1" + where;
    };
  }

  /** The intended version that a read's result shows. */
  int versionRead(String result) {
    if (access != Access.ITEM) {
      return result.equals(NO_ROW) == (access == Access.DELETE) ? 1 : 0;
    }
    if (!result.matches("v = \\d{1,9}")) {
      throw new ProbeException(
          "a row of " + name + " that nobody deleted or emptied was read as: " + result);
    }
    return Integer.parseInt(result.substring("v = ".length()));
  }

  /** Whether the rows show an object at this intended version. */
  boolean holds(List<List<String>> rows, String object, int version) {
    return rows.contains(List.of(Integer.toString(key(object)), Integer.toString(version)));
  }

  private String insert(String object, String values) {
    return "INSERT INTO " + table(object) + " VALUES (" + key(object) + ", " + values + ")";
  }

  private String table(String object) {
    return placement == Placement.TABLES ? name + "_" + group(object) : name;
  }

  private int key(String object) {
    return objects.indexOf(object) * KEYS_AN_OBJECT;
  }

  private int group(String object) {
    return objects.indexOf(object) + 1;
  }
}
