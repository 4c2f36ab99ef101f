package dev.isowatch.tracer.internal.plan;

import dev.isowatch.tracer.internal.sql.Dialect;
import dev.isowatch.tracer.internal.sql.Lexicon;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a session's statements mean, apart from their text and the catalog. Sessions in equal states
 * share their plans.
 *
 * @param path the schemas in which an unqualified table is sought, in order
 * @param temporaries the names, in lower case, of temporary tables that may hide others
 * @param rights what the role may not do
 * @param selectLimit the most rows that any query returns
 * @param zone its time zone, if that is a fixed offset. Of other zones, Java and the server may
 *     have different rules.
 */
public record SessionState(
    Lexicon lexicon,
    List<String> path,
    Set<String> temporaries,
    Rights rights,
    long selectLimit,
    Set<Mode> modes,
    @Nullable ZoneOffset zone) {

  /** Among the temporaries, this says that one of them is a view or has a trigger. */
  public static final String ACTIVE_TEMPORARY = "*";

  /** A mode of the session or its server. */
  public enum Mode {
    /** Some mode changes values or comparisons in a way that the tracer does not follow. */
    NOT_UNDERSTOOD,
    TABLE_NAMES_IGNORE_CASE,
    /** A value that does not fit is clipped, not refused. */
    CLIPS_VALUES,
    /** An UPDATE may not set one column twice. */
    ASSIGNS_AT_ONCE,
    /** {@code group_concat_max_len} is below its default. */
    SHORT_GROUP_CONCAT,
    /** The server is too old for RETURNING, or for the statements that keep its diagnostics. */
    ONLY_PLAIN_FORMS
  }

  /**
   * The tables, as {@code schema.table}, on which a role is restricted.
   *
   * @param partlyReadable a column that the tracer added to a statement might be refused
   * @param rowSecured policies may hide some of their rows
   */
  public record Rights(Set<String> partlyReadable, Set<String> rowSecured) {
    public static final Rights ALL = new Rights(Set.of(), Set.of());
  }

  /** A session that the server has not described. */
  public static SessionState unknown(Lexicon lexicon) {
    return new SessionState(
        lexicon,
        List.of(),
        Set.of(),
        Rights.ALL,
        Long.MAX_VALUE,
        Set.of(Mode.NOT_UNDERSTOOD),
        null);
  }

  public Dialect dialect() {
    return lexicon.dialect();
  }

  public boolean is(Mode mode) {
    return modes.contains(mode);
  }

  public SessionState withTemporaries(Set<String> names) {
    return new SessionState(lexicon, path, Set.copyOf(names), rights, selectLimit, modes, zone);
  }
}
