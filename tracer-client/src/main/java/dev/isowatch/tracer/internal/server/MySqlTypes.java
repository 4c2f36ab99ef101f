package dev.isowatch.tracer.internal.server;

import dev.isowatch.tracer.internal.schema.Collation;
import dev.isowatch.tracer.internal.schema.ColumnType;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.SimpleType;
import dev.isowatch.tracer.internal.schema.TextType;
import dev.isowatch.tracer.internal.schema.TimeType;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** MySQL's types and collations, as far as their values are recorded. */
final class MySqlTypes {
  private static final Map<String, Integer> INTEGER_BITS =
      Map.of("tinyint", 8, "smallint", 16, "mediumint", 24, "int", 32, "bigint", 64);

  /** Character sets whose binary collation tells all their characters apart, as Java does. */
  private static final Pattern EXACT =
      Pattern.compile("(ascii|latin1|utf8|utf8mb[34])_(0900_|nopad_)?bin");

  /** Collations in which two printable ASCII texts are equal just if they are but for case. */
  private static final Pattern CASELESS =
      Pattern.compile(
          "(latin1_swedish|(ascii|latin1|utf8|utf8mb[34])_(general|unicode|unicode_520|0900_a[is]|uca1400(_nopad)?_a[is]))(_nopad)?_ci");

  /**
   * Swedish seven-bit text lacks part of ASCII. MySQL's driver decodes a result itself, and takes a
   * wide character set for a narrow one unless it knows the collation.
   */
  private static final Pattern UNREADABLE =
      Pattern.compile("binary|swe7.*|(ucs2|utf16|utf16le|utf32)_(?!general_ci$|bin$).*");

  /** Collations that every driver knows. It takes the bytes of any other for UTF-8. */
  private static final Pattern DECODED = Pattern.compile("utf8.*|latin1_(swedish_ci|bin)");

  private static final Pattern LABEL = Pattern.compile("'((?:[^']|'')*+)'");
  private static final int MOST_BYTES_OF_A_CHARACTER = 4;

  private MySqlTypes() {}

  /**
   * A column's type, from its row of {@code information_schema.columns}.
   *
   * @param full the type with its details, such as {@code int(10) unsigned}
   * @param size its length or its precision
   */
  static ColumnType of(
      Dialect dialect, String name, String full, long size, int scale, String collation) {
    int length = (int) Math.min(size, Integer.MAX_VALUE);
    boolean unsigned = full.contains("unsigned");
    Integer bits = INTEGER_BITS.get(name);
    if (bits != null) {
      return NumberType.integer(dialect, bits, unsigned);
    }

    return switch (name) {
      case "decimal" -> NumberType.decimal(dialect, length, scale, unsigned);
      case "varchar" -> text(TextType.Form.VARYING, length, collation, null);
      case "char" -> text(TextType.Form.FIXED, length, collation, null);
      case "tinytext", "text", "mediumtext" ->
          text(TextType.Form.VARYING, length / MOST_BYTES_OF_A_CHARACTER, collation, null);
      case "enum" -> text(TextType.Form.ENUMERATION, length, collation, labels(full));
      case "varbinary" -> new SimpleType(SimpleType.Kind.BINARY, length);
      case "binary" -> new SimpleType(SimpleType.Kind.FIXED_BINARY, length);
      case "bit" -> size == 1 ? SimpleType.of(SimpleType.Kind.BIT) : SimpleType.OPAQUE;
      case "uuid" -> SimpleType.of(SimpleType.Kind.UUID);
      case "date" -> new TimeType(TimeType.Form.DATE, 0);
      case "timestamp" -> new TimeType(TimeType.Form.SESSION, scale);
      case "datetime" -> new TimeType(TimeType.Form.LOCAL, scale);
      default -> SimpleType.OPAQUE;
    };
  }

  private static ColumnType text(
      TextType.Form form, int size, String name, @Nullable Set<String> labels) {
    boolean padded = !name.contains("nopad") && !name.contains("0900");
    Collation collation = Collation.UNKNOWN;
    if (EXACT.matcher(name).matches()) {
      collation = padded ? Collation.EXACT_PADDED : Collation.EXACT;
    } else if (CASELESS.matcher(name).matches()
        && name.startsWith("utf8")
        && !name.contains("_as_")) {
      collation = padded ? Collation.ACCENTLESS_PADDED : Collation.ACCENTLESS;
    } else if (name.equals("latin1_swedish_ci")) {
      collation = Collation.SWEDISH;
    } else if (CASELESS.matcher(name).matches()) {
      collation = padded ? Collation.CASELESS_PADDED : Collation.CASELESS;
    }
    if (UNREADABLE.matcher(name).matches()) {
      return SimpleType.OPAQUE;
    }
    TextType.Repertoire repertoire =
        DECODED.matcher(name).matches()
            ? TextType.Repertoire.STORES_LATIN1
            : TextType.Repertoire.ONLY_ASCII;
    // A CHAR without padding is compared in odd ways.
    if (form == TextType.Form.FIXED && !padded) {
      return new TextType(form, size, Collation.UNKNOWN, repertoire, false, labels);
    }
    return new TextType(
        form,
        size,
        collation,
        name.startsWith("utf8") ? TextType.Repertoire.UNICODE : repertoire,
        collation != Collation.UNKNOWN,
        labels);
  }

  private static Set<String> labels(String full) {
    return LABEL
        .matcher(full)
        .results()
        .map(found -> found.group(1).replace("''", "'"))
        .filter(label -> !label.contains("\\"))
        .collect(Collectors.toSet());
  }
}
