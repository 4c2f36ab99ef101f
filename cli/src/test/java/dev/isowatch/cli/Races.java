package dev.isowatch.cli;

import dev.isowatch.trace.Columns;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.TraceFileWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Makes up traces of races at read committed, one after the other and each on rows of its own. */
final class Races {
  static final String CART = "com.shop.Cart.add(Cart.java:42)";
  static final String ROTA = "com.shop.Rota.leave(Rota.java:7)";
  private static final String ELSEWHERE = "com.shop.Admin.correct(Admin.java:3)";
  private static final Columns COLUMNS = Columns.of(List.of("v"));

  private final List<Operation> operations = new ArrayList<>();
  private int race;

  /** Ann and Bob both read a row, and then both write it. */
  Races lostUpdates(int times, String site) {
    for (int i = 0; i < times; i++, race++) {
      read("ann", "carts", race, 0, site);
      read("bob", "carts", race, 0, site);
      write("bob", "carts", race, 1, site);
      commit("bob");
      write("ann", "carts", race, 2, site);
      commit("ann");
    }
    return this;
  }

  /** Ann overwrites what two others, running other code, have written since her read. */
  Races lostUpdateWithBystanders(String site) {
    read("ann", "carts", race, 0, site);
    write("bob", "carts", race, 1, ELSEWHERE);
    commit("bob");
    write("cat", "carts", race, 2, ELSEWHERE);
    commit("cat");
    write("ann", "carts", race, 3, site);
    commit("ann");
    race++;
    return this;
  }

  /** Each reads the row that the other writes. */
  Races writeSkews(int times, String site) {
    for (int i = 0; i < times; i++, race++) {
      read("ann", "doctors", 2 * race, 0, site);
      read("bob", "doctors", 2 * race + 1, 0, site);
      write("ann", "doctors", 2 * race + 1, 1, site);
      write("bob", "doctors", 2 * race, 1, site);
      commit("ann");
      commit("bob");
    }
    return this;
  }

  /** The database's fault: Ann does not see her own write. */
  Races ownWriteMissed(String site) {
    write("ann", "carts", race, 1, site);
    read("ann", "carts", race, 0, site);
    commit("ann");
    race++;
    return this;
  }

  Path save(Path folder) throws IOException {
    Path file = Files.createTempFile(folder, "races", ".trace");
    try (TraceFileWriter writer = new TraceFileWriter(Files.newOutputStream(file))) {
      for (Operation operation : operations) {
        writer.write(operation);
      }
    }
    return file;
  }

  private void read(String who, String table, int key, int value, String site) {
    String sql = "SELECT v FROM " + table + " WHERE id = " + key;
    operations.add(
        next(who, OperationType.SELECT).sql(sql).site(site).reads(row(table, key, value)).build());
  }

  private void write(String who, String table, int key, int value, String site) {
    String sql = "UPDATE " + table + " SET v = " + value + " WHERE id = " + key;
    operations.add(
        next(who, OperationType.UPDATE).sql(sql).site(site).writes(row(table, key, value)).build());
  }

  private void commit(String who) {
    operations.add(next(who, OperationType.COMMIT).build());
  }

  private Operation.Builder next(String who, OperationType type) {
    long start = 10L * operations.size();
    return Operation.builder(who, who + race, "op" + operations.size(), type, start, start + 5)
        .level(IsolationLevel.READ_COMMITTED);
  }

  private static List<Row> row(String table, int key, int value) {
    return List.of(Row.of(table, "" + key, COLUMNS, new String[] {"" + value}));
  }
}
