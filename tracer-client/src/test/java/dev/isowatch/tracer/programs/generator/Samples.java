package dev.isowatch.tracer.programs.generator;

import dev.isowatch.tracer.programs.generator.ColumnType.Family;
import java.util.List;
import java.util.stream.Stream;

/** Texts of values. Many differ in spelling and are equal under some type or collation. */
final class Samples {
  static final List<String> INTEGERS = split("0|1|2|3|4|5|6|7|8|9|-1|100");
  static final List<String> FRACTIONS =
      split("0|1|1.0|1.50|1.5|2.25|2.254|2.255|0.1|0.3|-0.0|-3.75|15|149|16777217|1e2");
  static final List<String> TEXTS =
      split("a|A|a |b|B|ab|abc|abcd|abC|ä|e|é|ss|ß|i|I|ı|1|01|1a||it's|a%|a_c|z|Z|null");
  static final List<String> BOOLEANS = split("true|false");
  static final List<String> DATES =
      split(
          "2024-01-01|2024-01-02|2024-02-29|2024-03-31|1999-12-31|2024-10-27|2030-06-15|2024-1-2");
  static final List<String> TIMESTAMPS =
      split(
          "2024-01-01 00:00:00|2024-01-01 10:00:00|2024-01-01 10:00:00.4|2024-01-01 10:00:00.5"
              + "|2024-01-01 10:00:00.123456|2024-01-01 12:00:00|2024-03-31 02:30:00"
              + "|2024-10-27 02:30:00|1999-12-31 23:59:59.9999|2024-01-02");
  static final List<String> UUIDS =
      Stream.of("0", "1", "2", "3", "a", "A", "b", "f")
          .map(digit -> digit + "0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1" + digit)
          .toList();
  static final List<String> BYTES = split("|00|61|6100|6120|41|ff|c3a4|616263|0102");
  static final List<String> TIMES =
      split("10:00:00|10:00|10:00:00.5|23:59:59|00:00:00|24:00:00|01:02:03");
  static final List<String> DOCUMENTS =
      split("{\"a\": 1}|{\"a\":1}|{\"a\": 1.0}|{\"b\": [1, 2]}|[]|[1,2]|null|\"a\"|1");
  static final List<String> ADDRESSES = split("10.0.0.1|10.0.0.2|::1|0::1|::ffff:10.0.0.1|fe80::a");

  /** Values at and beyond the edge of a type. */
  static final List<String> AWKWARD =
      split(
          "300|-129|70000|2147483648|9223372036854775807|18446744073709551615|1.5|2.5|1e30|0.000001|NaN|Infinity|-Infinity|infinity|"
              + " 1|1x|x||abcdefghijklmnopqrstuvwxyz|😀|日本|a\\b|a\\|?|--|/*|\"|0000-00-00|2024-02-30|0044-03-15"
              + " BC|2024-01-01 10:00:00+02|20240101|t");

  /** What is offered to each of PostgreSQL's types, to learn which of it that type takes. */
  static final List<String> ALL =
      Stream.of(
              INTEGERS,
              DATES,
              TIMES,
              DOCUMENTS,
              ADDRESSES,
              split(
                  "a|A|b c|1.5|1.50|101|010|1 day|24 hours|1 mon|30 days|10:00+02|08:00+00|(1,2)"
                      + "|(1.0,2)|(3,4)|((0,0),(1,1))|((0,0),(2,0.5))|<(0,0),1>|<(1,1),1>|{1,2,3}"
                      + "|{}|{1}|{1,NULL}|{a,b}|{A,b}|{t,f}|[1,3)|[1,2]|[2,5)|empty|(,)|{[1,3)}"
                      + "|[2024-01-01,2024-01-03)|[2024-01-02,2024-01-05]|10.0.0.0/8|0/10|1/A"
                      + "|08:00:2b:01:02:03|08-00-2B-01-02-03|<a/>|$.a|a & b|10:20:"))
          .flatMap(List::stream)
          .distinct()
          .toList();

  private Samples() {}

  static List<String> split(String texts) {
    return List.of(texts.split("\\|", -1));
  }

  static List<String> of(Family family) {
    return switch (family) {
      case INTEGER -> INTEGERS;
      case FRACTION -> FRACTIONS;
      case TEXT -> TEXTS;
      case BOOLEAN -> BOOLEANS;
      case DATE -> DATES;
      case TIMESTAMP -> TIMESTAMPS;
      case UUID -> UUIDS;
      case BYTES -> BYTES;
      case OTHER -> ALL;
    };
  }
}
