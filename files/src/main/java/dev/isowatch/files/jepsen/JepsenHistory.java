package dev.isowatch.files.jepsen;

import static java.util.Objects.requireNonNull;

import dev.isowatch.console.UserError;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.io.EOFException;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Pairs a history's invocations with their completions. Fails with a {@link UserError} that names
 * the line.
 */
public final class JepsenHistory {
  /** How much of a file {@link #isHistory} should be shown. */
  public static final int HEAD_BYTES = 16 << 10;

  private static final Map<String, Outcome> OUTCOMES =
      Map.of("ok", Outcome.COMMITTED, "fail", Outcome.ABORTED, "info", Outcome.UNKNOWN);

  /** A client's entry. An invocation has no outcome. */
  private record Entry(
      long line,
      long index,
      @Nullable Long time,
      String process,
      @Nullable Outcome outcome,
      @Nullable List<Access> accesses) {}

  private final String file;
  private final List<Entry> entries = new ArrayList<>();

  /** Each list holds again what the last held, so its elements are shared. */
  private final Map<String, String> texts = new HashMap<>();

  private final Map<String, Boolean> isList = new HashMap<>();
  private long line;

  private JepsenHistory(String file) {
    this.file = file;
  }

  /** Whether a file that begins with this text is a history. */
  public static boolean isHistory(String head) {
    return !head.contains("Timestamp\"")
        && Pattern.compile("(?i)(:type[\\s,]+:|\"[:]?type\"\\s*:\\s*\":?)(invoke|ok|fail|info)\\b")
            .matcher(head)
            .find()
        && !head.toLowerCase(Locale.ROOT).contains("tracetype");
  }

  /** Reads the transactions, in the order of their completions. */
  public static List<TimedTransaction> read(
      String file, String head, Reader in, Consumer<String> warnings) throws IOException {
    Entries source =
        Pattern.compile("\\A[\\s\\[]*\\{\\s*\"").matcher(head).find()
            ? new JsonEntries(in)
            : new EdnEntries(in);
    JepsenHistory history = new JepsenHistory(file);
    try {
      long position = 0;
      for (Object entry = source.next(); entry != null; entry = source.next()) {
        history.line = source.entryLine();
        history.add(entry, position++);
      }
    } catch (EOFException e) {
      if (source.line() > source.entryLine() + Entries.MAX_NESTING) {
        throw new UserError(
            file
                + ":"
                + source.entryLine()
                + ": a bracket or a quote that opens here is never closed",
            e);
      }
      warnings.accept(
          file
              + ":"
              + source.entryLine()
              + ": the file is cut short here; what came before was used");
    } catch (Entries.Malformed e) {
      throw new UserError(file + ":" + source.line() + ": " + e.getMessage(), e);
    } catch (CharacterCodingException e) {
      throw new UserError(file + ": not UTF-8 text; save the file as UTF-8", e);
    }
    return history.pair();
  }

  private void add(Object value, long position) {
    if (!(value instanceof Map<?, ?> entry)) {
      throw error("expected an entry, which is a map");
    }
    Object process = entry.get("process");
    if (process instanceof String name && name.equalsIgnoreCase("nemesis")) {
      return;
    }
    String type = String.valueOf(entry.get("type")).toLowerCase(Locale.ROOT);
    if (!type.equals("invoke") && !OUTCOMES.containsKey(type)) {
      throw error("type must be invoke, ok, fail or info");
    }
    Object operations = entry.get("value");
    boolean isTransaction =
        operations instanceof List<?> list
            && list.stream().allMatch(each -> each instanceof List<?> parts && parts.size() == 3);
    // A lost reply may carry an error in its place; the invocation says what was tried.
    if (!isTransaction && (type.equals("invoke") || type.equals("ok"))) {
      throw error(
          "value must be a list of operations such as [:append k 1], [:w k 1] or [:r k nil]; only"
              + " list-append and read-write-register histories are read");
    }
    List<Access> accesses =
        isTransaction && operations instanceof List<?> list
            ? list.stream().map(each -> access((List<?>) each, type.equals("ok"))).toList()
            : null;
    Long index = number(entry, "index");
    entries.add(
        new Entry(
            line,
            index == null ? position : index,
            number(entry, "time"),
            process == null ? "0" : text(process),
            OUTCOMES.get(type),
            accesses));
  }

  private Access access(List<?> parts, boolean answered) {
    String key = text(parts.get(1));
    Object value = parts.get(2);

    Access access =
        switch (text(parts.get(0)).toLowerCase(Locale.ROOT)) {
          case "append" -> new Access(Kind.APPEND, key, List.of(text(value)));
          case "w", "write" -> new Access(Kind.WRITE, key, single(value));
          case "r", "read" ->
              !answered
                  ? new Access(Kind.READ_REGISTER, key, List.of())
                  : value instanceof List<?> list
                      ? new Access(Kind.READ_LIST, key, list.stream().map(this::text).toList())
                      : new Access(Kind.READ_REGISTER, key, single(value));
          default -> throw error("an operation must begin with r, w or append");
        };
    boolean list = access.kind() == Kind.APPEND || access.kind() == Kind.READ_LIST;
    if ((access.kind() != Kind.READ_REGISTER || !access.values().isEmpty())
        && isList.computeIfAbsent(key, unused -> list) != list) {
      throw error("the key " + key + " is used both as a list and as a register");
    }
    return access;
  }

  private List<String> single(Object value) {
    return value.equals(Entries.NIL) ? List.of() : List.of(text(value));
  }

  private List<TimedTransaction> pair() {
    entries.sort(Comparator.comparingLong(Entry::index));
    // Jepsen's order is that of the entries. Their times stand for it only if they say the same.
    boolean timed =
        IntStream.range(0, entries.size())
            .allMatch(
                i ->
                    entries.get(i).time() != null
                        && (i == 0
                            || requireNonNull(entries.get(i - 1).time())
                                < requireNonNull(entries.get(i).time())));
    Function<Entry, Long> time = entry -> timed ? requireNonNull(entry.time()) : entry.index();
    Map<String, Entry> open = new LinkedHashMap<>();
    List<TimedTransaction> history = new ArrayList<>();
    Entry previous = null;
    for (Entry entry : entries) {
      line = entry.line();
      if (previous != null && previous.index() == entry.index()) {
        throw error("the index " + entry.index() + " is also that of line " + previous.line());
      }
      previous = entry;
      Entry invoked =
          entry.outcome() == null ? open.put(entry.process(), entry) : open.remove(entry.process());
      if (entry.outcome() == null && invoked != null) {
        throw error(
            "process "
                + entry.process()
                + " invokes again before its invocation on line "
                + invoked.line()
                + " has completed");
      } else if (entry.outcome() != null) {
        // Without its invocation, it may have begun at any time before.
        history.add(
            transaction(
                invoked,
                entry,
                entry.outcome(),
                time.apply(invoked == null ? entries.get(0) : invoked),
                time.apply(entry)));
      }
    }
    open.values()
        .forEach(
            entry ->
                history.add(
                    transaction(
                        entry, entry, Outcome.UNKNOWN, time.apply(entry), time.apply(entry))));
    return history;
  }

  private TimedTransaction transaction(
      @Nullable Entry invoked, Entry completed, Outcome outcome, long start, long finish) {
    List<Access> accesses =
        invoked == null || outcome == Outcome.COMMITTED ? completed.accesses() : invoked.accesses();
    if (accesses == null) {
      throw error("a completion with no invocation must say what its transaction did");
    }
    // A read of nil does not show which kind its key is.
    return new TimedTransaction(
        "T" + completed.index(),
        completed.process(),
        outcome,
        start,
        finish,
        accesses.stream()
            .map(
                access ->
                    access.kind() == Kind.READ_REGISTER && isList.getOrDefault(access.key(), false)
                        ? new Access(Kind.READ_LIST, access.key(), List.of())
                        : access)
            .toList());
  }

  private @Nullable Long number(Map<?, ?> entry, String name) {
    Object value = entry.get(name);
    if (value == null || value.equals(Entries.NIL)) {
      return null;
    }
    if (!value.toString().matches("-?[0-9]{1,18}|[0-8][0-9]{18}")) {
      throw error(name + " must be a 64-bit integer");
    }
    return Long.valueOf(value.toString());
  }

  private String text(Object value) {
    return texts.computeIfAbsent(
        value.equals(Entries.NIL) ? "nil" : value.toString(), text -> text);
  }

  private UserError error(String cause) {
    return new UserError(file + ":" + line + ": " + cause);
  }
}
