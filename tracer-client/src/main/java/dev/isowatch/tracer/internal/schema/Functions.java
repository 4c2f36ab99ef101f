package dev.isowatch.tracer.internal.schema;

import java.util.Set;

/**
 * What is known of a server's functions: which give one value for each row, and whether the catalog
 * lists all that users have defined.
 *
 * @param listsRoutines a name that the catalog lacks is built in, and so writes no table
 * @param aggregates those that the catalog shows to be aggregates or to return sets
 * @param listsAggregates those are all, the built-in ones included
 * @param scalars users' functions that give one value
 */
public record Functions(
    boolean listsRoutines, Set<String> aggregates, boolean listsAggregates, Set<String> scalars) {
  /** For a server whose catalog tells nothing of functions. */
  public static final Functions UNLISTED = new Functions(false, Set.of(), false, Set.of());

  /** Aggregates whose result depends on every row that matches. */
  private static final Set<String> READ_EVERY_ROW =
      words(
          "array_agg avg bit_and bit_or bool_and bool_or count group_concat stddev string_agg sum"
              + " variance");

  /** Built-in functions of one row, and the keywords that a bracket may follow. */
  private static final Set<String> SCALARS =
      words(
          """
          abs acos adddate all and any array as ascii asin atan between bin binary bit_length by case cast
          ceil ceiling char char_length character_length coalesce concat concat_ws conflict connection_id conv
          convert convert_tz cos crc32 curdate current_database current_date current_schema current_setting
          current_time current_timestamp current_user currval curtime database date date_add date_format
          date_part date_sub date_trunc datediff datetime day dayofmonth dayofweek dayofyear decimal
          distinct div elt else except exists exp extract field filter find_in_set floor format found_rows
          from from_base64 from_unixtime gen_random_uuid get_lock greatest having hex hour identity_val_local
          if ifnull iif in index inet_aton inet_ntoa instr intersect interval isnull join json_array
          json_contains json_extract json_length json_object json_query json_set json_type json_unquote
          json_valid json_value julianday key last_day last_insert_id last_insert_rowid lastval lcase least
          left length like limit ln locate log log10 lower lpad ltrim match against md5 mid minute mod month
          nextval not now nullif numeric nvl octet_length offset on or over pi position pow power quarter
          quote rand random regexp regexp_replace regexp_substr release_lock repeat replace reverse right round
          row row_count rpad rtrim second select set sha sha1 sha2 sign sin sleep some soundex space sqrt
          str_to_date strcmp strftime subdate substr substring substring_index sysdate table tan then time
          time_to_sec timediff timestamp timestampadd timestampdiff to_base64 to_char to_days to_timestamp
          trim trunc truncate typeof ucase unhex union unix_timestamp upper user using utc_timestamp uuid
          value values varchar version week weekday when where xor year
          """);

  /** Built-in functions of several rows. */
  private static final Set<String> OTHER_BUILT_IN =
      words("dense_rank first_value lag last_value lead max min ntile rank row_number total");

  /** Whether a call in a select list certainly leaves the result one row for each row read. */
  public boolean isScalar(String name) {
    return !aggregates.contains(name)
        && (listsAggregates || SCALARS.contains(name) || scalars.contains(name));
  }

  public static boolean readsEveryRow(String name) {
    return READ_EVERY_ROW.contains(name);
  }

  boolean mayBeUnlistedRoutine(String name) {
    return !listsRoutines
        && !SCALARS.contains(name)
        && !READ_EVERY_ROW.contains(name)
        && !OTHER_BUILT_IN.contains(name);
  }

  private static Set<String> words(String text) {
    return Set.of(text.strip().split("\\s+", -1));
  }
}
