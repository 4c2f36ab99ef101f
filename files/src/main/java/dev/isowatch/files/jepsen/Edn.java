package dev.isowatch.files.jepsen;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * EDN's values, and the one spelling of each. Two values have the same spelling exactly when
 * Clojure finds them equal: {@code 7}, {@code 7N} and {@code 0x7} have, but {@code 7.0}, {@code
 * "7"} and {@code :7} each have their own. A spelling is itself EDN, for the same value.
 *
 * <p>A value is a {@link List} for a list or a vector, a {@link Pairs}, a {@link Members}, a {@link
 * Tagged}, or else the {@link String} that spells it.
 */
final class Edn {
  static final String NIL = "nil";

  /** Longer numbers stay as they are written, since converting them takes quadratic time. */
  private static final int LONGEST_NUMBER = 1000;

  private static final Pattern INTEGER =
      Pattern.compile("([-+]?)(?:0[xX](\\p{XDigit}+)|0([0-7]+)|(\\d+))N?");
  private static final Pattern DECIMAL =
      Pattern.compile("([-+]?\\d+(?:\\.\\d*)?(?:[eE][-+]?\\d{1,8})?)(M?)");
  private static final Pattern RATIO = Pattern.compile("([-+]?\\d+)/(0*[1-9]\\d*)");
  private static final Pattern CODE = Pattern.compile("u\\p{XDigit}{4}");
  private static final Pattern ZONED = Pattern.compile("(.*T.*?)(Z|[-+]\\d\\d:\\d\\d)");
  private static final String FIRST_INSTANT = "0000-01-01T00:00:00";
  private static final List<String> CHARACTER_NAMES =
      List.of("newline", "return", "space", "tab", "formfeed", "backspace");
  private static final String NAMED_CHARACTERS = "\n\r \t\f\b";

  /** A map, as its keys and values in turn. */
  record Pairs(List<Object> items) {}

  /** A set. */
  record Members(List<Object> items) {}

  /** A value after a tag, such as a record or a {@code #uuid}. */
  record Tagged(String tag, Object value) {}

  private Edn() {}

  /** The readers' limit on nesting bounds the recursion. */
  static String spell(Object value) {
    if (value instanceof String scalar) {
      return scalar;
    } else if (value instanceof List<?> items) {
      return items.stream().map(Edn::spell).collect(Collectors.joining(" ", "[", "]"));
    } else if (value instanceof Members set) {
      return set.items().stream()
          .map(Edn::spell)
          .sorted()
          .distinct()
          .collect(Collectors.joining(" ", "#{", "}"));
    } else if (value instanceof Pairs map) {
      List<String> pairs = new ArrayList<>();
      for (int i = 0; i < map.items().size(); i += 2) {
        pairs.add(spell(map.items().get(i)) + " " + spell(map.items().get(i + 1)));
      }
      Collections.sort(pairs);
      return "{" + String.join(", ", pairs) + "}";
    }
    Tagged tagged = (Tagged) value;
    String text = spell(tagged.value());
    return "#"
        + tagged.tag()
        + " "
        + switch (tagged.tag()) {
          case "uuid" -> text.toLowerCase(Locale.ROOT);
          case "inst" -> instant(text);
          default -> text;
        };
  }

  /** A value without its tag. Jepsen prints entries, and at times their parts, as records. */
  static Object untagged(Object value) {
    return value instanceof Tagged tagged ? tagged.value() : value;
  }

  /** A keyword, a symbol or a string in lower case, without its colon or its quotes. */
  static String word(Object value) {
    String text = unquoted(spell(value));
    return (text.startsWith(":") ? text.substring(1) : text).toLowerCase(Locale.ROOT);
  }

  /** The spelling of a string. */
  static String string(CharSequence text) {
    StringBuilder quoted = new StringBuilder(text.length() + 2).append('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        quoted.append('\\').append(c);
      } else if (c < ' ' || (Character.isSurrogate(c) && !isPaired(text, i))) {
        quoted.append(code(c));
      } else {
        quoted.append(c);
      }
    }
    return quoted.append('"').toString();
  }

  /** The spelling of a character, given what follows its backslash. */
  static String character(String name) {
    char c;
    if (name.length() == 1) {
      c = name.charAt(0);
    } else if (CHARACTER_NAMES.contains(name)) {
      c = NAMED_CHARACTERS.charAt(CHARACTER_NAMES.indexOf(name));
    } else if (CODE.matcher(name).matches()) {
      c = (char) Integer.parseInt(name.substring(1), 16);
    } else {
      return "\\" + name;
    }
    return Character.isLetterOrDigit(c) ? "\\" + c : code(c);
  }

  /** The spelling of a number, a keyword or a symbol. */
  static String token(String text) {
    int first = text.charAt(0) == '-' || text.charAt(0) == '+' ? 1 : 0;
    if (first == text.length() || !isDigit(text.charAt(first)) || text.length() > LONGEST_NUMBER) {
      return text;
    }
    int end = first;
    while (end < text.length() && isDigit(text.charAt(end))) {
      end++;
    }
    boolean plain = end == text.length() && text.charAt(first) != '0' && text.charAt(0) != '+';
    return plain || text.equals("0") ? text : number(text);
  }

  private static String number(String text) {
    Matcher integer = INTEGER.matcher(text);
    if (integer.matches()) {
      int group = integer.group(2) != null ? 2 : integer.group(3) != null ? 3 : 4;
      int radix = group == 2 ? 16 : group == 3 ? 8 : 10;
      return new BigInteger(integer.group(1) + integer.group(group), radix).toString();
    }
    Matcher decimal = DECIMAL.matcher(text);
    if (decimal.matches()) {
      if (!decimal.group(2).isEmpty()) {
        return new BigDecimal(decimal.group(1)).stripTrailingZeros() + "M";
      }
      double value = Double.parseDouble(text) + 0.0; // Adding 0.0 takes the sign off -0.0.
      return Double.isFinite(value) ? Double.toString(value) : value > 0 ? "##Inf" : "##-Inf";
    }
    Matcher ratio = RATIO.matcher(text);
    if (ratio.matches()) {
      BigInteger above = new BigInteger(ratio.group(1));
      BigInteger below = new BigInteger(ratio.group(2));
      BigInteger common = above.gcd(below);
      return above.divide(common) + (below.equals(common) ? "" : "/" + below.divide(common));
    }
    return text;
  }

  /** An instant may leave out its later fields, and its zone, which is then UTC. */
  private static String instant(String spelling) {
    String local = unquoted(spelling);
    String zone = "Z";
    Matcher zoned = ZONED.matcher(local);
    if (local.length() < LONGEST_NUMBER && zoned.matches()) {
      local = zoned.group(1);
      zone = zoned.group(2);
    }
    String rest = FIRST_INSTANT.substring(Math.min(local.length(), FIRST_INSTANT.length()));
    try {
      return string(OffsetDateTime.parse(local + rest + zone).toInstant().toString());
    } catch (DateTimeException e) {
      return spelling;
    }
  }

  private static String unquoted(String text) {
    return text.startsWith("\"") ? text.substring(1, text.length() - 1) : text;
  }

  private static boolean isPaired(CharSequence text, int at) {
    return Character.isHighSurrogate(text.charAt(at))
        ? at + 1 < text.length() && Character.isLowSurrogate(text.charAt(at + 1))
        : at > 0 && Character.isHighSurrogate(text.charAt(at - 1));
  }

  private static String code(char c) {
    return String.format(Locale.ROOT, "\\u%04x", (int) c);
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }
}
