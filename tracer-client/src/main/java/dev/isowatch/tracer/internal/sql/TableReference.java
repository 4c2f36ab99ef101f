package dev.isowatch.tracer.internal.sql;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A table in a statement, and what the statement calls it.
 *
 * @param query what it stands for, if it is a query in brackets or one that WITH has named
 */
public record TableReference(Name name, @Nullable Name alias, @Nullable Span query) {
  TableReference(Name name, @Nullable Name alias) {
    this(name, alias, null);
  }

  /** Words that may follow a table, and so are not its alias. */
  private static final Set<String> NO_ALIAS =
      Set.of(
          ("as cross default except fetch for force from full group having ignore indexed inner"
               + " intersect into join left limit lock minus natural not offset on order overriding"
               + " partition procedure qualify returning right select set straight_join tablesample"
               + " union use using value values where window with")
              .split(" ", -1));

  private static final Set<String> INDEX_HINTS = Set.of("use", "force", "ignore");

  static TableReference parse(Tokens tokens) throws NotUnderstood {
    Tokens.require(!tokens.sees("only") && !tokens.sees("lateral"));
    if (tokens.sees("(", "select")) {
      Span query = tokens.bracket();
      tokens.take("as");
      Tokens.require(!NO_ALIAS.contains(tokens.rest().word(0)));
      return new TableReference(tokens.name(), null, query);
    }
    Name name = tokens.name();
    Tokens.require(name.partCount() <= 2);
    Span rest = tokens.rest();
    boolean aliased =
        tokens.take("as") || (rest.get(0).isName() && !NO_ALIAS.contains(rest.word(0)));
    Name alias = aliased ? tokens.name() : null;
    while (tokens.takeAny(INDEX_HINTS)) {
      Tokens.require(tokens.take("index") || tokens.take("key"));
      tokens.bracket();
    }
    return new TableReference(name, alias);
  }

  /** The name by which columns are qualified. */
  public Name label() {
    return alias != null ? alias : name;
  }
}
