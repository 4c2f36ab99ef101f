package dev.isowatch.tracer.programs.generator;

import static dev.isowatch.tracer.programs.generator.Samples.split;

import dev.isowatch.tracer.programs.Sandbox;
import dev.isowatch.tracer.programs.generator.ColumnType.Family;
import java.sql.Array;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What a server says that it has. Nothing here comes from the tracer, so programs also use what the
 * tracer has never heard of.
 *
 * @param types every type, with its usual lengths, precisions and attributes
 * @param keywords words that make awkward names
 * @param settings statements that change one setting of the session
 */
public record Vocabulary(
    boolean postgresql,
    List<ColumnType> types,
    List<String> collations,
    List<String> keywords,
    List<String> settings) {

  private static final Map<String, Family> POSTGRESQL_FAMILIES =
      byName(
          Map.of(
              Family.INTEGER, "int2|int4|int8",
              Family.FRACTION, "numeric|float4|float8",
              Family.TEXT, "text|varchar|bpchar|name",
              Family.BOOLEAN, "bool",
              Family.DATE, "date",
              Family.TIMESTAMP, "timestamp|timestamptz",
              Family.UUID, "uuid",
              Family.BYTES, "bytea"));

  private static final Map<String, String> POSTGRESQL_SPELLINGS =
      Map.of(
          "int4", "int|integer",
          "int8", "bigint",
          "numeric", "numeric(6,2)|numeric(10)|numeric(9,-1)|decimal(12,4)",
          "varchar", "varchar(3)|varchar(9)|varchar(40)",
          "bpchar", "char(4)|char(9)",
          "timestamp", "timestamp(0)|timestamp(3)",
          "timestamptz", "timestamptz(0)",
          "time", "time(0)",
          "interval", "interval day");

  /** MariaDB lists only its plug-in types, so these are from the manual's "Data Types". */
  private static final Map<String, Family> MARIADB_FAMILIES =
      byName(
          Map.of(
              Family.INTEGER,
              "tinyint|smallint|mediumint|int|bigint|int unsigned|bigint unsigned"
                  + "|tinyint unsigned|int(4) zerofill|tinyint(1)|bit(4)|year",
              Family.FRACTION,
              "decimal(6,2)|decimal(10)|decimal(12,4)|decimal(6,2) unsigned|float|double"
                  + "|float(7,2)|double(8,1)",
              Family.TEXT,
              "char(4)|char(9)|varchar(3)|varchar(9)|varchar(40)|tinytext|text|mediumtext"
                  + "|longtext|nchar(5)|varchar(9) binary",
              Family.BOOLEAN,
              "boolean|bit(1)",
              Family.DATE,
              "date",
              Family.TIMESTAMP,
              "datetime|datetime(3)|datetime(6)|timestamp|timestamp(6)",
              Family.BYTES,
              "binary(3)|binary(16)|varbinary(8)|tinyblob|blob|longblob"));

  public static Vocabulary of(Sandbox sandbox) throws SQLException {
    return sandbox.postgresql() ? ofPostgresql(sandbox) : ofMariaDb(sandbox);
  }

  private static Map<String, Family> byName(Map<Family, String> names) {
    Map<String, Family> families = new TreeMap<>();
    names.forEach((family, all) -> split(all).forEach(name -> families.put(name, family)));
    return families;
  }

  List<ColumnType> typesOf(Family family) {
    return types.stream().filter(type -> type.family() == family).toList();
  }

  private static Vocabulary ofPostgresql(Sandbox sandbox) throws SQLException {
    Connection admin = sandbox.admin();
    sandbox.execute(
        admin,
        "CREATE OR REPLACE FUNCTION pg_temp.takes(type text, value text) RETURNS bool AS $$ BEGIN"
            + " EXECUTE format('SELECT %L::%s', value, type); RETURN true;"
            + " EXCEPTION WHEN OTHERS THEN RETURN false; END $$ LANGUAGE plpgsql");
    List<ColumnType> types = new ArrayList<>();
    // Types that name objects by number would differ from one run to the next.
    try (PreparedStatement query =
        admin.prepareStatement(
            """
            SELECT typname, format_type(t.oid, -1),
              ARRAY(SELECT v FROM unnest(?) v WHERE pg_temp.takes(format_type(t.oid, -1), v)),
              ARRAY(SELECT oprname::text FROM pg_operator WHERE oprresult = 'bool'::regtype
                AND oprleft = oprright AND oprname !~ '[?]' AND oprleft = CASE
                  WHEN typname = 'varchar' THEN 'text'::regtype
                  WHEN typtype = 'r' THEN 'anyrange'::regtype
                  WHEN typtype = 'm' THEN 'anymultirange'::regtype
                  WHEN typcategory = 'A' THEN 'anyarray'::regtype ELSE t.oid END ORDER BY 1),
              ARRAY(SELECT proname::text FROM pg_proc WHERE provolatile = 'i' AND prokind = 'f'
                AND pronargs = 1 AND proargtypes[0] = t.oid AND prorettype = t.oid AND NOT proretset
                AND pronamespace = t.typnamespace ORDER BY 1)
            FROM pg_type t WHERE typnamespace = 'pg_catalog'::regnamespace
              AND typtype IN ('b', 'r', 'm') AND typname !~ '^(reg|pg_|aclitem|gtsvector)'
              AND (typcategory <> 'A' OR typname IN ('_int4', '_text', '_numeric', '_bool'))
            ORDER BY 1\
            """)) {
      query.setArray(1, admin.createArrayOf("text", Samples.ALL.toArray()));
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next()) {
          String name = rows.getString(1);
          Family family = POSTGRESQL_FAMILIES.getOrDefault(name, Family.OTHER);
          List<String> values =
              family == Family.OTHER ? texts(rows.getArray(3)) : Samples.of(family);
          ColumnType type =
              new ColumnType(
                  rows.getString(2),
                  family,
                  values,
                  texts(rows.getArray(4)),
                  texts(rows.getArray(5)));
          if (!values.isEmpty()) {
            types.add(type);
          }
          if (POSTGRESQL_SPELLINGS.containsKey(name)) {
            split(POSTGRESQL_SPELLINGS.get(name)).forEach(sql -> types.add(type.spelled(sql)));
          }
        }
      }
    }
    return new Vocabulary(
        true,
        types,
        column(
            admin,
            "SELECT quote_ident(collname) FROM pg_collation WHERE collencoding IN (-1, 6)"
                + " AND collnamespace = 'pg_catalog'::regnamespace ORDER BY 1"),
        column(admin, "SELECT word FROM pg_get_keywords() ORDER BY 1"),
        column(
            admin,
            """
            SELECT format('SET %s = %L', name, value) FROM pg_settings,
              unnest(coalesce(enumvals, '{on,off}')) value
            WHERE context = 'user' AND vartype IN ('bool', 'enum') AND value !~ '^(debug|log)'
              AND category ~ '^(Client Conn|Query Tuning|Version and Platform)'
              AND name !~ '^(jit|geqo|transaction_)' ORDER BY 1\
            """));
  }

  private static Vocabulary ofMariaDb(Sandbox sandbox) throws SQLException {
    Connection admin = sandbox.admin();
    List<ColumnType> types = new ArrayList<>();
    MARIADB_FAMILIES.forEach((sql, family) -> types.add(mariaDb(sql, family, Samples.of(family))));
    types.add(mariaDb("time", Family.OTHER, Samples.TIMES));
    types.add(mariaDb("time(3)", Family.OTHER, Samples.TIMES));
    types.add(mariaDb("json", Family.OTHER, Samples.DOCUMENTS));
    types.add(mariaDb("enum('z','a','b','1')", Family.OTHER, split("z|a|A|b|1|2|b ")));
    types.add(mariaDb("set('z','a','b')", Family.OTHER, split("z|a|a,z|z,a|A,b||3")));
    for (String name :
        column(
            admin,
            "SELECT lower(plugin_name) FROM information_schema.plugins"
                + " WHERE plugin_type = 'DATA TYPE' ORDER BY 1")) {
      types.add(
          name.equals("uuid")
              ? mariaDb(name, Family.UUID, Samples.UUIDS)
              : mariaDb(name, Family.OTHER, Samples.ADDRESSES));
    }
    return new Vocabulary(
        false,
        types,
        column(
            admin,
            "SELECT collation_name FROM information_schema.collations"
                + " WHERE character_set_name IS NOT NULL ORDER BY 1"),
        column(
            admin,
            "SELECT lower(word) FROM information_schema.keywords WHERE word RLIKE '^[A-Z_]+$'"
                + " ORDER BY 1"),
        sandbox.mysqlServer() ? mysqlSettings(admin) : mariaDbSettings(admin));
  }

  private static List<String> sqlModeSettings(List<String> modes) {
    List<String> settings = new ArrayList<>();
    for (String mode : modes) {
      settings.add("SET sql_mode = '" + mode + "'");
      settings.add("SET SESSION sql_mode = CONCAT(@@sql_mode, '," + mode + "')");
    }
    return settings;
  }

  /** MySQL does not list a variable's choices, but it names the modes of each bit. */
  private static List<String> mysqlSettings(Connection admin) throws SQLException {
    List<String> modes = new ArrayList<>();
    try (Statement statement = admin.createStatement()) {
      for (int bit = 0; bit < 33; bit++) {
        try {
          statement.execute("SET sql_mode = " + (1L << bit));
          modes.addAll(column(admin, "SELECT @@sql_mode"));
        } catch (SQLException noSuchMode) {
          // Some bits belong to modes that MySQL has dropped.
        }
      }
      statement.execute("SET sql_mode = DEFAULT");
    }
    List<String> settings = sqlModeSettings(modes);
    settings.addAll(List.of("SET completion_type = 1", "SET completion_type = 2"));
    settings.addAll(
        column(
            admin,
            "SELECT concat('SET ', variable_name, ' = ', if(variable_value = 'ON', 0, 1))"
                + " FROM performance_schema.session_variables WHERE variable_value IN ('ON', 'OFF')"
                + " AND variable_name RLIKE '^(sql_|foreign_key|big_|explicit_|autocommit)'"
                + " AND variable_name NOT LIKE 'sql_log%' ORDER BY 1"));
    return settings;
  }

  private static List<String> mariaDbSettings(Connection admin) throws SQLException {
    List<String> settings = sqlModeSettings(choices(admin, "SQL_MODE"));
    for (String mode : choices(admin, "OLD_MODE")) {
      settings.add("SET old_mode = '" + mode + "'");
    }
    for (String mode : choices(admin, "COMPLETION_TYPE")) {
      settings.add("SET completion_type = '" + mode + "'");
    }
    settings.addAll(
        column(
            admin,
            "SELECT concat('SET ', lower(variable_name), ' = ', if(default_value = 'ON', 0, 1))"
                + " FROM information_schema.system_variables WHERE variable_type = 'BOOLEAN'"
                + " AND variable_scope LIKE 'SESSION%' AND read_only = 'NO'"
                + " AND variable_name RLIKE '^(sql_|foreign_key|big_|explicit_|tx_|autocommit)'"
                + " AND variable_name NOT LIKE 'sql_log%' ORDER BY 1"));
    return settings;
  }

  private static ColumnType mariaDb(String sql, Family family, List<String> values) {
    String functions =
        switch (family) {
          case INTEGER, FRACTION -> "abs|floor|ceiling|round|sign";
          case TEXT, BYTES -> "lower|upper|trim|reverse|concat";
          case DATE, TIMESTAMP -> "date|last_day|timestamp";
          default -> "coalesce";
        };
    return new ColumnType(
        sql, family, values, split("=|<>|!=|<|<=|>|>=|<=>|LIKE|NOT LIKE"), split(functions));
  }

  private static List<String> choices(Connection admin, String variable) throws SQLException {
    String sql =
        "SELECT enum_value_list FROM information_schema.system_variables WHERE variable_name = '";
    return List.of(column(admin, sql + variable + "'").get(0).split(",", -1));
  }

  private static List<String> texts(Array array) throws SQLException {
    return List.of((String[]) array.getArray());
  }

  private static List<String> column(Connection connection, String sql) throws SQLException {
    List<String> values = new ArrayList<>();
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      while (rows.next()) {
        values.add(rows.getString(1));
      }
    }
    return values;
  }
}
