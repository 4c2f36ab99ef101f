package dev.isowatch.tracer.internal.schema;

import dev.isowatch.trace.Operation;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A database's tables, views and routines at one time. It never changes. */
public final class Catalog {
  private final Dialect dialect;
  private final Map<String, List<Relation>> relations;
  private final Map<String, Body> routines;
  private final @Nullable Set<String> schemas;
  private final Functions functions;
  private final Set<String> small;

  /** What the operators, casts and domains that users have defined may do, in any statement. */
  private final Body ambient;

  /**
   * Makes a catalog.
   *
   * @param routines by name in lower case; those of one name are taken together
   * @param schemas those that were read; null for all
   * @param small the tables, as {@code schema.table}, that the server last knew to be small
   */
  public Catalog(
      Dialect dialect,
      Collection<Relation> relations,
      Map<String, Body> routines,
      @Nullable Set<String> schemas,
      Functions functions,
      Body ambient,
      Set<String> small) {
    this.small = small;
    this.dialect = dialect;
    this.relations =
        relations.stream()
            .collect(Collectors.groupingBy(each -> each.name().toLowerCase(Locale.ROOT)));
    this.routines = routines;
    this.schemas = schemas;
    this.functions = functions;
    this.ambient = ambient;
  }

  /** A catalog that has read nothing. */
  public static Catalog empty(Dialect dialect) {
    return new Catalog(
        dialect, List.of(), Map.of(), Set.of(), Functions.UNLISTED, Body.NOTHING, Set.of());
  }

  public Functions functions() {
    return functions;
  }

  public boolean isSmall(Relation table) {
    return small.contains(table.schema() + "." + table.name());
  }

  public boolean hasRead(String schema) {
    return schemas == null || schemas.contains(schema);
  }

  /** Whether a schema holds only the server's own tables, which are never traced. */
  public boolean isSystemSchema(String schema) {
    String name = schema.toLowerCase(Locale.ROOT);
    return name.equals("information_schema")
        || (dialect == Dialect.POSTGRESQL && name.startsWith("pg_"))
        || (dialect.isMySql() && Set.of("mysql", "performance_schema", "sys").contains(name));
  }

  /** The relation of this name; null if there is none, or if the name fits several. */
  public @Nullable Relation find(String schema, String name, boolean caseMatters) {
    List<Relation> found =
        named(name).stream()
            .filter(
                each ->
                    caseMatters
                        ? each.schema().equals(schema) && each.name().equals(name)
                        : each.schema().equalsIgnoreCase(schema))
            .toList();
    return found.size() == 1 ? found.get(0) : null;
  }

  /** A table's name in a trace, but for its database's. */
  public String traceName(Relation relation) {
    return dialect.isDefaultSchema(relation.schema())
        ? relation.name()
        : relation.schema() + "." + relation.name();
  }

  /** Follows what some SQL does directly through all that it can set off. */
  public Reach reach(Body body) {
    Walk walk = new Walk();
    walk.visit(ambient);
    walk.run();
    walk.reads = false; // A domain's check that reads a table would make every statement unchecked.
    walk.visit(body);
    walk.run();
    return new Reach(
        walk.risks.contains(Body.Risk.WRITES_ANY_TABLE)
            ? Reach.ALL_TABLES
            : List.copyOf(walk.tables),
        walk.reads,
        Set.copyOf(walk.risks),
        Set.copyOf(walk.temporaries),
        Set.copyOf(walk.unreadSchemas));
  }

  /** Whether all that some SQL can do to traced rows is to delete them. */
  public boolean onlyDeletes(Body body) {
    Walk walk = new Walk();
    walk.visit(ambient);
    walk.visit(body);
    walk.run();
    return !walk.storesRows && !walk.risks.contains(Body.Risk.WRITES_ANY_TABLE);
  }

  /**
   * The tables of which a tracer that still had the {@code older} catalog may have missed or
   * misread a write.
   */
  public List<String> changedSince(Catalog older) {
    Set<Action> changed = new HashSet<>();
    Set<String> tables = new TreeSet<>();
    for (Relation was : older.all()) {
      if (!named(was.name()).contains(was)) {
        changed.addAll(Action.writesOf(was.schema(), was.name()));
        if (was.kind() == Relation.Kind.TRACED) {
          tables.add(traceName(was));
        }
      }
    }
    changed.removeIf(action -> matching(action).isEmpty());
    for (Relation now : all()) {
      // A new view may call a function that writes. A write of a new table has blinded all.
      if (older.hasRead(now.schema()) && !older.named(now.name()).contains(now)) {
        changed.add(Action.of(Action.Kind.READ, now.schema(), now.name()));
      }
    }
    // A routine of a schema that had not been read could not be called unnoticed.
    if (Objects.equals(schemas, older.schemas)) {
      routines.forEach(
          (name, body) -> {
            if (!body.equals(older.routines.get(name))) {
              changed.add(Action.of(Action.Kind.CALL, null, name));
            }
          });
    }
    tables.addAll(changed.isEmpty() ? List.of() : reach(Body.of(changed)).tables());
    return tables.contains(Operation.ALL_TABLES) ? Reach.ALL_TABLES : List.copyOf(tables);
  }

  private List<Relation> all() {
    return relations.values().stream().flatMap(List::stream).toList();
  }

  private List<Relation> named(String name) {
    return relations.getOrDefault(name.toLowerCase(Locale.ROOT), List.of());
  }

  private List<Relation> matching(Action action) {
    return named(action.name()).stream()
        .filter(each -> action.schema() == null || each.schema().equalsIgnoreCase(action.schema()))
        .toList();
  }

  /** One search for all that a body can reach. */
  private final class Walk {
    final Set<String> tables = new TreeSet<>();
    final Set<Body.Risk> risks = EnumSet.noneOf(Body.Risk.class);
    final Set<String> temporaries = new HashSet<>();
    final Set<String> unreadSchemas = new HashSet<>();
    boolean reads;
    boolean storesRows;
    private final Set<Action> seen = new HashSet<>();
    private final Deque<Action> due = new ArrayDeque<>();

    void visit(Body body) {
      risks.addAll(body.risks());
      temporaries.addAll(body.temporaries());
      body.actions().stream().filter(seen::add).forEach(due::add);
    }

    void run() {
      while (!due.isEmpty()) {
        Action action = due.remove();
        String schema = action.schema();
        if (schema != null && isSystemSchema(schema) && action.kind() == Action.Kind.READ) {
          reads = true;
        } else if (schema != null && !hasRead(schema) && !isSystemSchema(schema)) {
          unreadSchemas.add(schema);
          risks.add(Body.Risk.WRITES_ANY_TABLE);
          if (action.kind() == Action.Kind.CALL) {
            visit(Body.ANYTHING);
          }
        } else if (action.kind() == Action.Kind.CALL) {
          call(action);
        } else {
          use(action);
        }
      }
    }

    private void call(Action action) {
      Body routine = routines.get(action.name());
      if (routine != null) {
        visit(routine);
      } else if (action.certain()) {
        visit(Body.ANYTHING);
      } else if (functions.mayBeUnlistedRoutine(action.name())) {
        risks.add(Body.Risk.WRITES_ANY_TABLE);
      }
    }

    private void use(Action action) {
      List<Relation> found = matching(action);
      boolean writes = action.kind() != Action.Kind.READ;
      if (writes && action.certain() && found.isEmpty() && !temporaries.contains(action.name())) {
        risks.add(Body.Risk.WRITES_ANY_TABLE);
      }
      for (Relation relation : found) {
        reads |= !writes;
        if (writes && relation.kind() == Relation.Kind.TRACED) {
          tables.add(traceName(relation));
          storesRows |= action.kind() != Action.Kind.DELETE;
        }
        visit(relation.follows(action.kind()));
        if (action.kind() == Action.Kind.UPDATE) {
          visit(relation.onReferencedChange());
        }
      }
    }
  }
}
