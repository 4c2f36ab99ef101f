package dev.isowatch.tracer.programs.generator;

import static dev.isowatch.tracer.programs.generator.Samples.split;
import static dev.isowatch.tracer.programs.generator.Schema.names;

import dev.isowatch.tracer.programs.Sandbox;
import dev.isowatch.tracer.programs.generator.ColumnType.Family;
import dev.isowatch.tracer.programs.generator.Schema.Column;
import dev.isowatch.tracer.programs.generator.Schema.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * Draws a schema. Each statement is offered to the server and kept if it succeeds, so the server
 * decides which types can be keys, which collations go with which types, and so on.
 */
public final class SchemaGenerator {
  /** The rows that a table starts with have the first so many values of its key. */
  static final int ROWS = 4;

  private static final int ATTEMPTS = 50;

  private final Dice dice;
  private final Vocabulary vocabulary;
  private final Sandbox sandbox;
  private final Connection connection;
  private final boolean postgresql;
  private final List<String> setup = new ArrayList<>();
  private final List<ColumnType> ownTypes = new ArrayList<>();
  private final List<String> ownCollations = new ArrayList<>();
  private SQLException lastRefusal;

  private SchemaGenerator(
      Dice dice, Vocabulary vocabulary, Sandbox sandbox, Connection connection) {
    this.dice = dice;
    this.vocabulary = vocabulary;
    this.sandbox = sandbox;
    this.connection = connection;
    postgresql = vocabulary.postgresql();
  }

  public static Schema generate(Dice dice, Vocabulary vocabulary, Sandbox sandbox)
      throws SQLException {
    sandbox.empty();
    try (Connection connection = sandbox.connect()) {
      Schema schema = new SchemaGenerator(dice, vocabulary, sandbox, connection).schema();
      sandbox.holds(schema.setup());
      return schema;
    }
  }

  private boolean offer(String sql) {
    try {
      sandbox.execute(connection, sql);
      return setup.add(sql);
    } catch (SQLException refused) {
      lastRefusal = refused;
      return false;
    }
  }

  private boolean offer(List<String> statements) {
    return statements.stream().allMatch(this::offer);
  }

  private Schema schema() throws SQLException {
    if (postgresql) {
      defineTypes();
    }
    Routines code = new Routines(dice, postgresql);
    List<String> routines = new ArrayList<>();
    List<Table> tables = new ArrayList<>(List.of(table("t", null)));
    Table main = tables.get(0);
    if (dice.percent(50)) {
      tables.add(table(dice.percent(85) ? "u" : quoted(dice.of("U u", "order", "T")), main));
    }
    Table last = tables.get(tables.size() - 1);
    for (String name : Routines.NAMES) {
      if (dice.percent(25) && offer(code.routine(name))) {
        routines.add(name);
      }
    }
    if (postgresql && tables.size() > 1 && routines.contains("bump") && dice.percent(40)) {
      offer("ALTER TABLE " + last.name() + " ALTER g SET DEFAULT bump(1)");
    }
    if (dice.percent(20)) {
      offer(code.trigger("fire", dice.pick(tables), tables));
    }
    if (postgresql && dice.percent(6)) {
      offer(code.ruleOrPolicy(last));
    }
    List<Table> views = new ArrayList<>();
    if (dice.percent(25) && offer(code.view(main, routines))) {
      views.add(main.named("w"));
    }
    List<Table> filled = new ArrayList<>(tables);
    boolean hasTwin =
        dice.percent(12)
            && sandbox.hasOther()
            && offer("CREATE SCHEMA $other")
            && offer("CREATE TABLE $other.t " + (postgresql ? "(LIKE t INCLUDING ALL)" : "LIKE t"));
    if (hasTwin) {
      filled.add(main.named("$other.t"));
    }
    if (postgresql && dice.percent(4) && offer("CREATE TABLE heir () INHERITS (t)")) {
      filled.add(main.named("heir"));
      views.add(main.named("heir"));
    }
    List<String> refill = fill(filled);
    return new Schema(postgresql, tables, views, routines, hasTwin, List.copyOf(setup), refill);
  }

  private void defineTypes() {
    List<String> order = split("=|<>|<|>=");
    if (dice.percent(15) && offer("CREATE TYPE mood AS ENUM ('z', 'a', 'b', 'A', '1')")) {
      ownTypes.add(new ColumnType("mood", Family.OTHER, split("z|a|b|A|1"), order, List.of()));
    }
    if (dice.percent(10) && offer("CREATE DOMAIN amount AS numeric(9,1) CHECK (VALUE <> 15)")) {
      ownTypes.add(new ColumnType("amount", Family.FRACTION, Samples.FRACTIONS, order, List.of()));
    }
    if (dice.percent(5) && offer("CREATE TYPE pair AS (a int, b numeric)")) {
      List<String> pairs = split("(1,2)|(1,2.0)|(1,)|(,)|(2,1)");
      ownTypes.add(new ColumnType("pair", Family.OTHER, pairs, order, List.of()));
    }
    if (dice.percent(4) && offer("CREATE EXTENSION citext")) {
      ownTypes.add(new ColumnType("citext", Family.TEXT, Samples.TEXTS, order, List.of()));
    }
    String locale =
        dice.of("und-u-ks-level2", "und-u-ks-level1", "und-u-kn-true", "tr-u-ks-level2");
    if (dice.percent(20)
        && offer(
            "CREATE COLLATION loose (provider = icu, deterministic = false, locale = '"
                + (locale + "')"))) {
      ownCollations.add("loose");
    }
  }

  private ColumnType type() {
    if (!ownTypes.isEmpty() && dice.percent(40)) {
      return dice.pick(ownTypes);
    }
    Family family = dice.percent(30) ? Family.TEXT : dice.pick(List.of(Family.values()));
    List<ColumnType> types = vocabulary.typesOf(family);
    // MySQL has no type for UUIDs.
    ColumnType type = dice.pick(types.isEmpty() ? vocabulary.typesOf(Family.BYTES) : types);
    if (type.family() != Family.TEXT || dice.percent(50)) {
      return type;
    }
    List<String> usual = postgresql ? ownCollations : split("utf8mb4_bin|utf8mb4_unicode_ci");
    List<String> collations =
        !usual.isEmpty() && dice.percent(50) ? usual : vocabulary.collations();
    return type.spelled(type.sql() + " COLLATE " + dice.pick(collations));
  }

  private Column integer(String name, String sql, List<String> values, boolean supplied) {
    ColumnType like = vocabulary.typesOf(Family.INTEGER).get(0);
    return new Column(
        name,
        new ColumnType(sql, Family.INTEGER, values, like.operators(), split("abs")),
        values,
        supplied);
  }

  private Column drawn(String name, int values) {
    ColumnType type = type();
    return new Column(name, type, dice.some(type.values(), values), true);
  }

  private String quoted(String name) {
    return postgresql ? '"' + name + '"' : '`' + name + '`';
  }

  private Table table(String name, Table parent) throws SQLException {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      Table table = attempt(name, parent);
      if (table != null) {
        return table;
      }
    }
    throw new SQLException("the server took none of " + ATTEMPTS + " tables", lastRefusal);
  }

  /** Returns null if the server refuses the table. */
  private Table attempt(String name, Table parent) {
    List<String> parts = new ArrayList<>();
    List<Column> key = key(parts);
    List<Column> columns = new ArrayList<>(key);
    columns.add(integer("g", "int", split("0|1|2"), true));
    parts.add("g int" + dice.maybe(30, " DEFAULT 1", " NOT NULL DEFAULT 0"));
    columns.add(integer("v", "bigint", split("1|2|3|4|101|103|106|110"), true));
    parts.add("v " + dice.of("int", "bigint") + dice.maybe(6, " CHECK (v % 7 <> 6)"));
    boolean hides = otherColumns(columns, parts);
    if (parent != null) {
      Column target = parent.key().get(0);
      List<String> present = target.values().subList(0, Math.min(ROWS, target.values().size()));
      columns.add(new Column("ref", target.type(), present, true));
      parts.add("ref " + target.type().sql());
    }
    String constraint = keyConstraint(key);
    if (!constraint.isEmpty()) {
      parts.add(constraint);
    }
    boolean partitioned = dice.percent(10);
    String create = postgresql && dice.percent(4) ? "CREATE UNLOGGED TABLE " : "CREATE TABLE ";
    String options = options(key.get(0), partitioned);
    if (!offer(create + name + " (" + String.join(", ", parts) + ")" + options)) {
      return null;
    }
    for (int i = 0; postgresql && partitioned && i < 2; i++) {
      offer(
          "CREATE TABLE %s_%d PARTITION OF %s FOR VALUES WITH (MODULUS 2, REMAINDER %d)"
              .formatted(parent == null ? "t" : "u", i, name, i));
    }
    Table table = new Table(name, key, columns, hides);
    for (int i = dice.below(3); i > 0; i--) {
      offer(index((parent == null ? "it" : "iu") + i, table));
    }
    if (parent != null && dice.percent(75)) {
      offer(new Routines(dice, postgresql).foreignKey(table, parent));
    }
    return table;
  }

  private List<Column> key(List<String> parts) {
    List<String> numbers = split("1|2|3|4|5|6|7|8|9");
    if (dice.percent(18)) {
      parts.add(
          "id int "
              + (postgresql
                  ? "GENERATED " + dice.of("ALWAYS", "BY DEFAULT", "BY DEFAULT") + " AS IDENTITY"
                  : "AUTO_INCREMENT"));
      return List.of(integer("id", "int", numbers, false));
    }
    List<Column> key = new ArrayList<>();
    key.add(
        dice.percent(50) ? integer("id", dice.of("int", "bigint"), numbers, true) : drawn("id", 9));
    if (dice.percent(15)) {
      key.add(dice.percent(50) ? integer("k", "int", split("1|2"), true) : drawn("k", 2));
    }
    key.forEach(each -> parts.add(each.name() + " " + each.type().sql() + " NOT NULL"));
    return key;
  }

  private String keyConstraint(List<Column> key) {
    String list = names(key);
    Column first = key.get(0);
    if (!postgresql
        && first.type().sql().matches("(var|\\w*text|\\w*blob).*")
        && dice.percent(35)) {
      list = list.replaceFirst("id", "id(2)");
    }
    String deferral =
        postgresql ? dice.maybe(8, " DEFERRABLE", " DEFERRABLE INITIALLY DEFERRED") : "";
    return dice.percent(15)
        ? ""
        : (dice.percent(93) ? "PRIMARY KEY (" : "UNIQUE (") + list + ")" + deferral;
  }

  /** Returns whether one of them is invisible. */
  private boolean otherColumns(List<Column> columns, List<String> parts) {
    boolean hides = false;
    for (int i = dice.below(3); i > 0; i--) {
      String keyword = dice.percent(30) ? "user" : dice.pick(vocabulary.keywords());
      String name =
          dice.percent(82) ? "c" + i : dice.of(keyword, quoted(keyword), quoted("Mixed " + i));
      Column column = drawn(name, 5);
      String part = name + " " + column.type().sql();
      if (dice.percent(25)) {
        String value = dice.pick(column.values());
        part += " DEFAULT " + new Values(dice, postgresql).literal(column.type().family(), value);
        part += dice.maybe(30, " NOT NULL");
      }
      if (!postgresql && dice.percent(8)) {
        part += " INVISIBLE";
        hides = true;
      }
      columns.add(column);
      parts.add(part);
    }
    if (dice.percent(12)) {
      columns.add(integer("d", "bigint", split("0|1|2|4"), false));
      parts.add(
          "d bigint GENERATED ALWAYS AS (%s) %s"
              .formatted(dice.of("v * 2", "g + 1", "v % 3"), dice.of("STORED", "VIRTUAL")));
    }
    return hides;
  }

  private String options(Column first, boolean partitioned) {
    if (postgresql) {
      return partitioned ? " PARTITION BY HASH (" + first.name() + ")" : "";
    }
    // Statistics that change in the background would change plans, and with them locks.
    return " STATS_AUTO_RECALC=0"
        + dice.maybe(3, " ENGINE=MyISAM", " ENGINE=Aria", " ENGINE=MEMORY")
        + dice.maybe(8, " CHARSET=latin1", " CHARSET=utf8mb3", " CHARSET=ascii", " CHARSET=binary")
        + dice.maybe(2, " WITH SYSTEM VERSIONING")
        + (partitioned ? " PARTITION BY KEY (" + first.name() + ") PARTITIONS 2" : "");
  }

  private String index(String name, Table table) {
    List<Column> columns =
        dice.percent(40)
            ? List.of(table.column("g"))
            : dice.some(table.columns(), dice.between(1, 2));
    boolean unique = !names(columns).equals("g") && dice.percent(40);
    return "CREATE %sINDEX %s ON %s (%s%s)%s"
        .formatted(
            unique ? "UNIQUE " : "",
            name,
            table.name(),
            names(columns),
            dice.maybe(15, " DESC"),
            postgresql
                ? dice.maybe(20, " WHERE g > 0", " INCLUDE (v)", " NULLS NOT DISTINCT")
                : "");
  }

  /** Adds the first rows, and returns the statements that bring them back. */
  private List<String> fill(List<Table> tables) {
    List<String> refill = new ArrayList<>();
    List<String> names = tables.stream().map(Table::name).toList();
    if (postgresql) {
      refill.add("TRUNCATE " + String.join(", ", names) + " RESTART IDENTITY");
    } else {
      names.forEach(name -> refill.add("TRUNCATE " + name));
    }
    Values values = new Values(dice, postgresql);
    for (Table table : tables) {
      for (int row = 0; row < ROWS; row++) {
        StringJoiner list = new StringJoiner(", ", " VALUES (", ")");
        for (Column column : table.supplied()) {
          list.add(values.write(column, column.values().get(row % column.values().size()), false));
        }
        String sql = "INSERT INTO " + table.name() + " (" + names(table.supplied()) + ")" + list;
        if (offer(sql)) {
          refill.add(sql);
        }
      }
    }
    return postgresql ? List.of(String.join("; ", refill)) : refill;
  }
}
