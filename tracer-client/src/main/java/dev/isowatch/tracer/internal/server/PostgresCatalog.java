package dev.isowatch.tracer.internal.server;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.schema.Action;
import dev.isowatch.tracer.internal.schema.Body;
import dev.isowatch.tracer.internal.schema.Catalog;
import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.Index;
import dev.isowatch.tracer.internal.schema.Relation;
import dev.isowatch.tracer.internal.schema.RelationDraft;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads PostgreSQL's catalog, all schemas at once.
 *
 * <p>It calls none of the functions that print a definition, since those lock the table, and would
 * wait for the very application that may be waiting for the catalog. What a view, a default or a
 * constraint uses comes from {@code pg_depend}. Objects of users have ids from 16384 on.
 */
final class PostgresCatalog implements CatalogReader {
  /** DDL writes new rows into these tables, and each row names the transaction that wrote it. */
  private static final String VERSION =
      Stream.of(
              "pg_class WHERE oid >= 16384 AND relpersistence <> 't'",
              "pg_attribute WHERE attrelid >= 16384 AND attnum > 0",
              "pg_index WHERE indexrelid >= 16384",
              "pg_proc WHERE oid >= 16384",
              "pg_rewrite WHERE oid >= 16384",
              "pg_constraint WHERE oid >= 16384",
              "pg_namespace",
              "pg_attrdef",
              "pg_inherits",
              "pg_policy",
              "pg_trigger")
          .map(
              rows ->
                  "(SELECT count(*) || ' ' || sum(xmin::text::int8) FROM pg_catalog." + rows + ")")
          .collect(Collectors.joining(", ", "SELECT ", ""));

  private static final String RELATIONS =
      """
      SELECT c.oid, n.nspname, c.relname, c.relkind, c.relispartition, c.relfilenode, c.relpages <= 32
      FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
      WHERE c.oid >= 16384 AND c.relpersistence <> 't' AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
      """;

  /**
   * The views of one table without row security. Showing a definition locks the view and its table,
   * so it is not asked for while anybody has, or waits for, a lock that would hold it up.
   */
  private static final String VIEWS =
      """
      WITH uses AS (
        SELECT DISTINCT r.ev_class AS view, t.oid AS used, t.relkind IN ('r', 'p') AND NOT t.relrowsecurity AS plain
        FROM pg_catalog.pg_rewrite r
          JOIN pg_catalog.pg_depend d ON d.classid = 'pg_catalog.pg_rewrite'::regclass AND d.objid = r.oid
            AND d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid <> r.ev_class
          JOIN pg_catalog.pg_class t ON t.oid = d.refobjid
        WHERE r.ev_type = '1' AND r.ev_class >= 16384)
      SELECT view, CASE WHEN NOT EXISTS (SELECT 1 FROM pg_catalog.pg_locks l
            WHERE l.mode = 'AccessExclusiveLock' AND l.relation IN (view, used))
          THEN pg_catalog.pg_get_viewdef(view) END,
        pg_catalog.current_setting('standard_conforming_strings') = 'on'
      FROM uses WHERE plain AND view IN (SELECT view FROM uses GROUP BY view HAVING pg_catalog.count(*) = 1)
      """;

  private static final String COLUMNS =
      """
      SELECT a.attrelid, a.attnum, a.attname, t.typname, t.typtype, t.oid < 16384,
        CASE WHEN d.typtype = 'd' THEN d.typtypmod ELSE a.atttypmod END, NOT a.attnotnull,
        a.atthasdef OR a.attidentity <> '' OR d.typdefaultbin IS NOT NULL, %s,
        COALESCE(%s, true),
        COALESCE(CASE WHEN a.attcollation = 100 THEN b.datctype::text ELSE o.collname::text END, '')
      FROM pg_catalog.pg_attribute a
        JOIN pg_catalog.pg_class c ON c.oid = a.attrelid AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
        JOIN pg_catalog.pg_type d ON d.oid = a.atttypid
        JOIN pg_catalog.pg_type t ON t.oid = CASE WHEN d.typtype = 'd' THEN d.typbasetype ELSE d.oid END
        LEFT JOIN pg_catalog.pg_collation o ON o.oid = a.attcollation
        JOIN pg_catalog.pg_database b ON b.datname = pg_catalog.current_database()
      WHERE a.attrelid >= 16384 AND a.attnum > 0 AND NOT a.attisdropped
      ORDER BY a.attrelid, a.attnum
      """;

  private static final String INDEXES =
      """
      SELECT indrelid, indisprimary, indisunique OR indisexclusion,
        indisunique AND indimmediate AND indisvalid AND indpred IS NULL AND indexprs IS NULL,
        indkey::text, indnkeyatts, concat(indpred::text, indexprs::text)
      FROM pg_catalog.pg_index WHERE indrelid >= 16384 ORDER BY indisprimary DESC, indexrelid
      """;

  private static final String PARENTS =
      "SELECT inhrelid, inhparent FROM pg_catalog.pg_inherits ORDER BY inhrelid, inhparent";

  private static final String FOREIGN_KEYS =
      """
      SELECT confrelid, conrelid, confdeltype, confupdtype, pg_catalog.array_to_string(confkey, ' ')
      FROM pg_catalog.pg_constraint WHERE contype = 'f'
      """;

  private static final String TRIGGERS =
      "SELECT tgrelid, tgtype, tgfoid FROM pg_catalog.pg_trigger WHERE NOT tgisinternal";

  private static final String RULES =
      """
      SELECT ev_class, ev_type <> '1', ev_action::text LIKE '%:funcid 2078 %'
      FROM pg_catalog.pg_rewrite WHERE oid >= 16384
      """;

  /** What the parts of a table's definition use: its owner, its kind, and a function or a table. */
  private static final String USES =
      """
      SELECT o.owner, o.kind, d.refclassid = 'pg_catalog.pg_proc'::regclass, d.refobjid
      FROM pg_catalog.pg_depend d JOIN (
        SELECT 'pg_catalog.pg_rewrite'::regclass, oid, ev_class, CASE ev_type WHEN '1' THEN 'view' ELSE 'rule' END
          FROM pg_catalog.pg_rewrite
        UNION ALL SELECT 'pg_catalog.pg_policy'::regclass, oid, polrelid, 'policy' FROM pg_catalog.pg_policy
        UNION ALL SELECT 'pg_catalog.pg_attrdef'::regclass, oid, adrelid, 'value' FROM pg_catalog.pg_attrdef
        UNION ALL SELECT 'pg_catalog.pg_constraint'::regclass, oid, conrelid, 'value'
          FROM pg_catalog.pg_constraint WHERE conrelid <> 0
        UNION ALL SELECT 'pg_catalog.pg_trigger'::regclass, oid, tgrelid, 'trigger'
          FROM pg_catalog.pg_trigger WHERE tgqual IS NOT NULL
      ) AS o (class, id, owner, kind) ON o.class = d.classid AND o.id = d.objid
      WHERE d.refobjid >= 16384 AND d.objid >= 16384
        AND d.refclassid IN ('pg_catalog.pg_proc'::regclass, 'pg_catalog.pg_class'::regclass)
      """;

  private static final Pattern COLUMN_NUMBER = Pattern.compile(":varattno (\\d+)");
  private static final Pattern TURKIC_LOCALE =
      Pattern.compile("(?i)(tr|az|lt|turkish|azeri)([^a-z].*)?");

  private static final int ROW_TRIGGER_BEFORE = 3;
  private static final Map<Action.Kind, Integer> TRIGGER_EVENTS =
      Map.of(Action.Kind.INSERT, 4, Action.Kind.DELETE, 8, Action.Kind.UPDATE, 16);

  private final Server server;

  PostgresCatalog(Server server) {
    this.server = server;
  }

  @Override
  public Object version(Connection connection, Wanted wanted) throws SQLException {
    return Queries.one(connection, VERSION);
  }

  @Override
  public Catalog read(Connection connection, Wanted wanted, @Nullable Object version)
      throws SQLException {
    return new Reading(connection).catalog(wanted);
  }

  /**
   * One reading. Objects are known by their ids, and one that has come or gone meanwhile is
   * skipped.
   */
  private final class Reading {
    private final Connection connection;
    private final Map<String, RelationDraft> relations = new HashMap<>();
    private final Map<String, Map<String, Column>> columnsByNumber = new HashMap<>();
    private final Set<String> small = new HashSet<>();
    private final Set<String> partitions = new HashSet<>();
    private final Map<String, String> parents = new HashMap<>();

    Reading(Connection connection) {
      this.connection = connection;
    }

    Catalog catalog(Wanted wanted) throws SQLException {
      readRelations();
      readColumns();
      readParents();
      readIndexes();
      readForeignKeys();
      PostgresRoutines routines = new PostgresRoutines(connection, relations);
      readTriggers(routines);
      readUses(routines);
      readViews();
      relations.values().forEach(wanted::declareKey);
      return new Catalog(
          Dialect.POSTGRESQL,
          relations.values().stream().map(RelationDraft::buildWithOrWithoutKey).toList(),
          routines.bodies(),
          null,
          routines.functions(),
          routines.ambient(),
          small);
    }

    private void readViews() throws SQLException {
      if (relations.values().stream().noneMatch(each -> each.kind == Relation.Kind.VIEW)) {
        return;
      }
      for (Queries.Answer row : Queries.rows(connection, VIEWS)) {
        RelationDraft view = relations.get(row.text(0));
        if (view != null && !row.isNull(1)) {
          view.definition =
              new Relation.Definition(
                  row.text(1), new Lexicon(Dialect.POSTGRESQL, !row.isTrue(2), false, false));
        }
      }
    }

    private void readRelations() throws SQLException {
      for (Queries.Answer row : Queries.rows(connection, RELATIONS)) {
        String kind = row.text(3);
        boolean table = kind.equals("r") || kind.equals("p");
        RelationDraft draft =
            new RelationDraft(
                row.text(1),
                row.text(2),
                kind.equals("v") || row.isTrue(4)
                    ? Relation.Kind.VIEW
                    : table ? Relation.Kind.TRACED : Relation.Kind.UNTRACED);
        draft.storage = row.text(5);
        if (kind.equals("r") && row.isTrue(6)) {
          small.add(draft.schema + "." + draft.name);
        }
        if (kind.equals("p")) {
          draft.traits.add(Relation.Trait.PARTITIONED);
        }
        if (kind.equals("f")) {
          draft.onWrite(Body.of(Body.Risk.WRITES_ANY_TABLE)); // its server may be this one
        }
        if (row.isTrue(4)) {
          partitions.add(row.text(0));
        }
        relations.put(row.text(0), draft);
      }
    }

    private void readColumns() throws SQLException {
      boolean recent = server.version() >= 1200;
      String sql =
          COLUMNS.formatted(
              recent ? "a.attgenerated <> ''" : "false", recent ? "o.collisdeterministic" : "true");
      for (Queries.Answer row : Queries.rows(connection, sql)) {
        RelationDraft table = relations.get(row.text(0));
        if (table == null) {
          continue;
        }
        Set<Column.Trait> traits = EnumSet.noneOf(Column.Trait.class);
        Map.of(7, Column.Trait.NULLABLE, 8, Column.Trait.HAS_DEFAULT, 9, Column.Trait.GENERATED)
            .forEach(
                (index, trait) -> {
                  if (row.isTrue(index)) {
                    traits.add(trait);
                  }
                });
        columnsByNumber
            .computeIfAbsent(row.text(0), unused -> new HashMap<>())
            .put(row.text(1), table.addColumn(row.text(2), type(row), row.text(3), traits));
      }
    }

    private ColumnType type(Queries.Answer column) {
      if (column.text(4).equals("e")) {
        return PostgresTypes.enumeration();
      }
      return column.isTrue(5)
          ? PostgresTypes.builtIn(
              column.text(3),
              (int) column.number(6),
              column.isTrue(10) ? Collation.EXACT : Collation.UNKNOWN,
              !TURKIC_LOCALE.matcher(column.text(11)).matches())
          : SimpleType.OPAQUE;
    }

    /**
     * A partition's rows are traced as its root's. Tables that inherit share rows, and are not
     * traced.
     */
    private void readParents() throws SQLException {
      List<Queries.Answer> rows = Queries.rows(connection, PARENTS);
      rows.stream()
          .filter(row -> partitions.contains(row.text(0)))
          .forEach(row -> parents.put(row.text(0), row.text(1)));
      for (Queries.Answer row : rows) {
        RelationDraft child = relations.get(row.text(0));
        RelationDraft parent = relations.get(row.text(1));
        if (child == null || parent == null) {
          continue;
        }
        if (partitions.contains(row.text(0))) {
          RelationDraft root = requireNonNull(root(row.text(0)));
          root.storage += " " + child.storage;
          root.onWrite(child.build().follows(Action.Kind.INSERT));
          child.onWrite(Body.of(Action.writesOf(root.schema, root.name)));
        } else {
          child.kind = Relation.Kind.UNTRACED;
          parent.kind = Relation.Kind.UNTRACED;
          parent.onWrite(Body.of(Action.writesOf(child.schema, child.name)));
        }
      }
    }

    /** The relation itself, or for a partition the table that it is a part of. */
    private @Nullable RelationDraft root(String id) {
      String root = id;
      for (int depth = 0;
          depth < relations.size() && relations.containsKey(parents.get(root));
          depth++) {
        root = parents.get(root);
      }
      return relations.get(root);
    }

    /** The root's columns that have these numbers in a relation. */
    private List<Column> columns(String id, Stream<String> numbers) {
      Map<String, Column> own = columnsByNumber.getOrDefault(id, Map.of());
      RelationDraft root = requireNonNull(root(id));
      List<Column> columns = new ArrayList<>();
      numbers.forEach(
          number -> {
            Column column = own.get(number);
            Optional.ofNullable(column == null ? null : root.column(column.name()))
                .ifPresent(columns::add);
          });
      return columns;
    }

    private void readIndexes() throws SQLException {
      for (Queries.Answer row : Queries.rows(connection, INDEXES)) {
        RelationDraft table = root(row.text(0));
        if (table == null) {
          continue;
        }
        List<String> numbers = List.of(row.text(4).split(" ", -1));
        List<Column> keys = columns(row.text(0), numbers.stream().limit(row.number(5)));
        Set<Column> all = new HashSet<>(columns(row.text(0), numbers.stream()));
        all.addAll(
            columns(
                row.text(0),
                COLUMN_NUMBER.matcher(row.text(6)).results().map(found -> found.group(1))));
        // A deferrable key may be in the table twice until the commit, and its inserts do not wait.
        boolean identifies = row.isTrue(3) && !partitions.contains(row.text(0));
        if (identifies
            && table.key.isEmpty()
            && keys.stream()
                .allMatch(column -> column.isTracked() && !column.is(Column.Trait.NULLABLE))) {
          table.key = keys;
        } else if (!(partitions.contains(row.text(0)) && row.isTrue(1))) {
          Index index = new Index(all, row.isTrue(2), identifies);
          if (!table.indexes.contains(index)) {
            table.indexes.add(index);
          }
        }
      }
    }

    private void readForeignKeys() throws SQLException {
      Set<String> inert = Set.of("a", "r");
      for (Queries.Answer row : Queries.rows(connection, FOREIGN_KEYS)) {
        RelationDraft parent = root(row.text(0));
        RelationDraft child = root(row.text(1));
        if (parent != null && child != null) {
          parent.cascadesTo(
              child.schema,
              child.name,
              inert.contains(row.text(2))
                  ? null
                  : row.text(2).equals("c") ? Action.Kind.DELETE : Action.Kind.UPDATE,
              inert.contains(row.text(3))
                  ? List.of()
                  : columns(row.text(0), Stream.of(row.text(4).split(" ", -1))));
        }
      }
    }

    private void readTriggers(PostgresRoutines routines) throws SQLException {
      for (Queries.Answer row : Queries.rows(connection, TRIGGERS)) {
        RelationDraft table = root(row.text(0));
        long type = row.number(1);
        for (Map.Entry<Action.Kind, Integer> event : TRIGGER_EVENTS.entrySet()) {
          if (table == null || (type & event.getValue()) == 0) {
            continue;
          }
          Body call = routines.call(row.text(2));
          table.on(call, event.getKey());
          if (table.traits.contains(Relation.Trait.PARTITIONED)) {
            table.on(call, Action.Kind.UPDATE); // a row that moves is deleted and inserted
          }
          if ((type & ROW_TRIGGER_BEFORE) == ROW_TRIGGER_BEFORE) {
            table.beforeRow(
                event.getKey(),
                event.getKey() == Action.Kind.DELETE
                    ? List.of()
                    : routines.columnsSetBy(row.text(2), table.columns));
          }
        }
      }
    }

    private void readUses(PostgresRoutines routines) throws SQLException {
      for (Queries.Answer row : Queries.rows(connection, RULES)) {
        RelationDraft table = root(row.text(0));
        if (table != null && row.isTrue(1)) {
          table.traits.add(Relation.Trait.REWRITES_WRITES);
        }
        if (table != null && row.isTrue(2)) { // it calls set_config
          table.on(Body.of(Body.Risk.CHANGES_SESSION), Action.Kind.values());
        }
      }
      for (Queries.Answer row : Queries.rows(connection, USES)) {
        RelationDraft owner = root(row.text(0));
        RelationDraft used = relations.get(row.text(3));
        String kind = row.text(1);
        boolean query = kind.equals("view") || kind.equals("policy");
        if (owner == null || row.text(3).equals(row.text(0))) {
          continue;
        }
        if (row.isTrue(2)) {
          owner.on(
              routines.call(row.text(3)),
              query
                  ? Action.Kind.values()
                  : new Action.Kind[] {Action.Kind.INSERT, Action.Kind.UPDATE});
          if (kind.equals("rule") || kind.equals("trigger")) {
            owner.onWrite(routines.call(row.text(3)));
          }
        } else if (used != null && (query || kind.equals("rule"))) {
          Body reads = Body.of(List.of(Action.of(Action.Kind.READ, used.schema, used.name)));
          owner.onWrite(
              kind.equals("policy")
                  ? reads
                  : reads.and(Body.of(Action.writesOf(used.schema, used.name))));
          owner.on(query ? reads : Body.NOTHING, Action.Kind.READ);
        }
      }
    }
  }
}
