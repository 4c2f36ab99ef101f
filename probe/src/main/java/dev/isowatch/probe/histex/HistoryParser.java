package dev.isowatch.probe.histex;

import dev.isowatch.probe.histex.Calls.Call;
import dev.isowatch.probe.histex.Source.Span;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Gives a history's operations their meaning, and refuses those that cannot run. */
final class HistoryParser {
  private static final int MOST_OPERATIONS = 100_000;
  private static final int MOST_TRANSACTIONS = 64;
  private static final int MOST_SQL_CHARACTERS = 100_000;

  /** What a write without a value stores, plus its place in the history. */
  private static final int FIRST_UNIQUE_VALUE = 1_000_000_000;

  private static final String NAME = "[A-Za-z][A-Za-z0-9]*";
  private static final String INTEGER = "-?\\d{1,9}";
  private static final Pattern EXPRESSION =
      Pattern.compile(
          "(" + NAME + "|" + INTEGER + ")(?:\\s*([-+*/])\\s*(" + NAME + "|" + INTEGER + "))?");
  private static final Pattern AGGREGATE =
      Pattern.compile("(?i)(count|sum)\\s*\\(\\s*(\\*|\\w+)\\s*\\)");
  private static final Pattern PREDICATE_MACRO = Pattern.compile("'[^']*+'|%%?(" + NAME + ")");

  private final Source source;
  private final Map<String, String> predicates = new HashMap<>();
  private final Set<String> values = new HashSet<>();
  private final Set<Integer> transactions = new HashSet<>();

  /**
   * The transactions that have done more than set their level, each with its open cursors' columns.
   */
  private final Map<Integer, Map<String, String>> begun = new HashMap<>();

  private final List<History.Entry> entries = new ArrayList<>();

  HistoryParser(Source source) {
    this.source = source;
  }

  History parse(String name) {
    List<Call> calls = new ArrayList<>();
    Calls reader = new Calls(source);
    for (Call call = reader.next(); call != null; call = reader.next()) {
      if (calls.size() == MOST_OPERATIONS) {
        throw source.expected(call.verb(), "at most " + MOST_OPERATIONS + " operations");
      }
      calls.add(call);
    }
    if (calls.isEmpty()) {
      throw source.expected(new Span(0, 0), "an operation, such as 1,r,A,X or R1(A,X)");
    }
    boolean db2 =
        calls.stream()
            .anyMatch(call -> verb(call).equals("il") && Levels.isDb2Only(text(argument(call, 0))));
    calls.forEach(call -> add(call, db2));
    return new History(name, entries);
  }

  private void add(Call call, boolean db2) {
    String verb = verb(call);
    boolean declares = verb.equals("pred") || verb.equals("map");
    Instruction instruction =
        switch (verb) {
          case "pred" -> predicate(call);
          case "map" ->
              new Instruction.Bind(
                  name(only(call, 2, 0), "a row's name"),
                  integer(argument(call, 1), "a value of reckey"));
          case "il" -> level(call, db2);
          case "r" -> new Instruction.Read(item(only(call, 2, 0)), variable(argument(call, 1)));
          case "w" -> new Instruction.Write(item(only(call, 2, 0)), value(argument(call, 1)));
          case "rw" -> update(call);
          case "i" -> insert(call);
          case "d" -> new Instruction.Delete(name(only(call, 1, 0), "a row's name"));
          case "pr" -> fetch(call);
          case "c", "a" -> end(call, verb);
          case "execsqli" -> new Instruction.Execute(sql(rest(call, 0)));
          case "execsqls" -> query(call);
          default ->
              throw source.expected(
                  call.verb(),
                  "one of PRED, MAP, IL, R, W, RW, I, D, PR, C, A, EXECSQLI and EXECSQLS");
        };
    if (!declares && call.transaction() == Calls.NO_TRANSACTION) {
      throw source.expected(
          new Span(call.verb().to(), call.verb().to()),
          "a transaction's number, as in " + verb.toUpperCase(Locale.ROOT) + "1");
    }
    int transaction = Math.max(call.transaction(), 0);
    if (transactions.add(transaction) && transactions.size() > MOST_TRANSACTIONS) {
      throw source.expected(
          call.verb(),
          "at most " + MOST_TRANSACTIONS + " transaction numbers, since each is a connection");
    }
    if (instruction instanceof Instruction.End) {
      begun.remove(transaction);
    } else if (!declares && !verb.equals("il")) {
      begun.putIfAbsent(transaction, new HashMap<>());
    }
    String written = call.arguments().stream().map(this::text).collect(Collectors.joining(", "));
    entries.add(
        new History.Entry(
            transaction, declares ? verb : transaction + ", " + verb, written, instruction));
  }

  private Instruction predicate(Call call) {
    String name = name(argument(call, 0), "a predicate's name");
    String condition = sql(rest(call, 1));
    predicates.put(name, condition);
    return new Instruction.Declare(name + ", " + condition);
  }

  private Instruction level(Call call, boolean db2) {
    Span span = only(call, 1, 0);
    if (begun.containsKey(call.transaction())) {
      throw source.expected(call.verb(), "IL before the other operations of its transaction");
    }
    return new Instruction.SetLevel(
        Levels.parse(text(span), db2)
            .orElseThrow(
                () ->
                    source.expected(
                        span, "a level: RU, RC, RR, SI or SR, or DB2's UR, CS, RS or RR")));
  }

  private Instruction end(Call call, String verb) {
    only(call, 0, 0);
    return new Instruction.End(verb.equals("c"));
  }

  private Instruction update(Call call) {
    Instruction.Item item = item(argument(call, 0));
    return new Instruction.Update(
        item, call.arguments().size() < 2 ? item.column() + " + 1" : sql(rest(call, 1)));
  }

  private Instruction insert(Call call) {
    List<Span> parts = parts(only(call, 2, 0));
    List<Span> given = argument(call, 1).isEmpty() ? List.of() : parts(argument(call, 1));
    List<String> columns =
        parts.size() == 1 && given.size() == 1
            ? List.of(CanonicalTable.VALUE)
            : parts.stream().skip(1).map(this::column).toList();
    if (given.size() != columns.size()) {
      throw source.expected(argument(call, 1), columns.size() + " values, one for each column");
    }
    if (columns.contains(CanonicalTable.KEY) || Set.copyOf(columns).size() < columns.size()) {
      throw source.expected(argument(call, 0), "each column once, and not reckey, which MAP sets");
    }
    return new Instruction.Insert(
        name(parts.get(0), "a row's name"), columns, given.stream().map(this::value).toList());
  }

  private Instruction fetch(Call call) {
    Span span = only(call, 2, 0);
    List<Span> parts = parts(span);
    if (parts.size() < 3 || parts.size() > 4) {
      throw source.expected(span, "PREDICATE;COLUMN;COUNT, and perhaps ;ROW");
    }
    String name = name(parts.get(0), "a predicate's name");
    Matcher aggregate = AGGREGATE.matcher(text(parts.get(1)));
    boolean aggregates = aggregate.matches();
    String selected =
        aggregates
            ? text(parts.get(1)).toLowerCase(Locale.ROOT).replace(" ", "")
            : column(parts.get(1));
    if (aggregates
        && !selected.equals("count(*)")
        && !CanonicalTable.isColumn(aggregate.group(2))) {
      throw source.expected(parts.get(1), "count(*), or the count or sum of a column");
    }
    if (aggregates && parts.size() == 4) {
      throw source.expected(parts.get(3), "no row's name after an aggregate");
    }
    boolean all = text(parts.get(2)).equalsIgnoreCase("all");
    if (!all && !text(parts.get(2)).matches("\\d{1,6}")) {
      throw source.expected(parts.get(2), "a number of rows, or all");
    }
    Map<String, String> cursors =
        begun.computeIfAbsent(call.transaction(), unused -> new HashMap<>());
    String open = all ? cursors.remove(name) : cursors.put(name, selected);
    if (open != null && !open.equals(selected)) {
      throw source.expected(parts.get(1), open + ", which the open cursor of " + name + " selects");
    }
    return new Instruction.Fetch(
        name,
        condition(name, parts.get(0)),
        selected,
        aggregates,
        all ? -1 : Integer.parseInt(text(parts.get(2))),
        parts.size() == 4 ? name(parts.get(3), "a row's name") : "",
        variable(argument(call, 1)));
  }

  /** A variable can follow only a statement in quotes, since SQL has commas of its own. */
  private Instruction query(Call call) {
    boolean quoted = source.at(argument(call, 0).from()) == '"';
    return quoted
        ? new Instruction.Query(sql(only(call, 2, 0)), variable(argument(call, 1)))
        : new Instruction.Query(sql(rest(call, 0)), "");
  }

  private String sql(Span span) {
    if (text(span).isEmpty()) {
      throw source.expected(span, "SQL");
    }
    Matcher macro = PREDICATE_MACRO.matcher(text(span));
    StringBuilder sql = new StringBuilder();
    while (macro.find() && sql.length() <= MOST_SQL_CHARACTERS) {
      int place =
          Math.min(
              span.to(), span.from() + macro.start() + (source.at(span.from()) == '"' ? 1 : 0));
      macro.appendReplacement(
          sql,
          Matcher.quoteReplacement(
              macro.group(1) == null
                  ? macro.group()
                  : "(" + condition(macro.group(1), new Span(place, place)) + ")"));
    }
    if (macro.appendTail(sql).length() > MOST_SQL_CHARACTERS) {
      throw source.expected(span, "at most " + MOST_SQL_CHARACTERS + " characters of SQL");
    }
    return sql.toString();
  }

  private String condition(String name, Span place) {
    String condition = predicates.get(name);
    if (condition == null) {
      throw source.expected(
          new Span(place.from(), place.from()),
          "a predicate that PRED has declared, but " + name + " is none");
    }
    return condition;
  }

  private Instruction.Item item(Span span) {
    List<Span> parts = parts(span);
    if (parts.size() > 2) {
      throw source.expected(parts.get(2), "only a row and a column");
    }
    return new Instruction.Item(
        name(parts.get(0), "a row's name"),
        parts.size() == 1 ? CanonicalTable.VALUE : column(parts.get(1)));
  }

  private Instruction.Value value(Span span) {
    if (span.isEmpty()) {
      return new Instruction.Value(Integer.toString(FIRST_UNIQUE_VALUE + entries.size()), "", "");
    }
    Matcher expression = EXPRESSION.matcher(text(span));
    if (!expression.matches()) {
      throw source.expected(
          span, "an integer of up to 9 digits, a variable, or two of them with + - * or / between");
    }
    Instruction.Value value =
        new Instruction.Value(
            expression.group(1),
            Objects.requireNonNullElse(expression.group(2), ""),
            Objects.requireNonNullElse(expression.group(3), ""));
    for (String operand : List.of(value.left(), value.right())) {
      if (operand.matches(NAME) && !values.contains(operand)) {
        throw source.expected(span, "a variable that an earlier read has set");
      }
    }
    return value;
  }

  /** Empty if there is none. */
  private String variable(Span span) {
    String name = span.isEmpty() ? "" : name(span, "a variable's name");
    values.add(name);
    return name;
  }

  private String column(Span span) {
    if (!CanonicalTable.isColumn(text(span))) {
      throw source.expected(span, "a column: " + String.join(", ", CanonicalTable.COLUMNS));
    }
    return text(span).toLowerCase(Locale.ROOT);
  }

  private String name(Span span, String what) {
    if (!text(span).matches(NAME)) {
      throw source.expected(span, what + ", of letters and digits");
    }
    return text(span);
  }

  private int integer(Span span, String what) {
    if (!text(span).matches(INTEGER)) {
      throw source.expected(span, what + ", which is an integer");
    }
    return Integer.parseInt(text(span));
  }

  private String verb(Call call) {
    return text(call.verb()).toLowerCase(Locale.ROOT);
  }

  /** Without the quotes that a spreadsheet, or a writer of SQL, puts round it. */
  private String text(Span span) {
    String text = source.text(span);
    return isQuoted(span)
        ? text.substring(1, text.length() - 1).replace("\"\"", "\"").strip()
        : text;
  }

  private boolean isQuoted(Span span) {
    String text = source.text(span);
    return text.length() > 1
        && text.startsWith("\"")
        && text.endsWith("\"")
        && !text.substring(1, text.length() - 1).replace("\"\"", "").contains("\"");
  }

  private List<Span> parts(Span span) {
    int quotes = isQuoted(span) ? 1 : 0;
    List<Span> parts = new ArrayList<>();
    int from = span.from() + quotes;
    for (int at = from; at <= span.to() - quotes; at++) {
      if (at == span.to() - quotes || source.at(at) == ';') {
        parts.add(source.trimmed(from, at));
        from = at + 1;
      }
    }
    return parts;
  }

  private static Span argument(Call call, int index) {
    return index < call.arguments().size() ? call.arguments().get(index) : call.end();
  }

  /** An argument of a call that takes at most so many. */
  private Span only(Call call, int most, int index) {
    if (call.arguments().size() > most) {
      throw source.expected(call.arguments().get(most), "no more arguments");
    }
    return argument(call, index);
  }

  /** The arguments from one on, as one text. */
  private static Span rest(Call call, int index) {
    return index >= call.arguments().size()
        ? call.end()
        : new Span(argument(call, index).from(), argument(call, call.arguments().size() - 1).to());
  }
}
