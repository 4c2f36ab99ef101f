package dev.isowatch.verifier.internal.explanations;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Predicate;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.internal.encoding.Hashing;
import dev.isowatch.verifier.internal.versions.NamedRows;
import dev.isowatch.verifier.internal.versions.Window;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Collects the steps of a proof and the operations that they cite, and makes the finding.
 *
 * <p>The text calls transactions T1, T2 and so on, in the order in which they are first named, and
 * counts times from the first one given. So ask for the parts of a sentence from left to right. The
 * trace's own ids and timestamps are in the finding's evidence.
 */
public final class Proof {
  private final Map<String, String> names = new LinkedHashMap<>();
  private final Set<String> tables = new TreeSet<>();
  private final Set<Finding.Cited> evidence = new LinkedHashSet<>();
  private final List<String> reasons = new ArrayList<>();
  private final List<Operation> operations = new ArrayList<>();
  private final Set<List<String>> rows = new LinkedHashSet<>();
  private final Set<Finding.RowVersion> versions = new LinkedHashSet<>();
  private final List<Finding.Edge> cycle = new ArrayList<>();
  private final boolean timed;
  private @Nullable BigInteger origin;
  private boolean originExplained;

  /** A proof that needs no times, or says in words what came first. */
  public Proof() {
    this(false);
  }

  private Proof(boolean timed) {
    this.timed = timed;
  }

  /** A proof that rests on times, and so gives the interval of each operation that it cites. */
  public static Proof timed() {
    return new Proof(true);
  }

  public boolean isTimed() {
    return timed;
  }

  /** What this proof calls an operation's transaction, such as "T1". */
  public String transaction(Operation op) {
    return names.computeIfAbsent(op.transaction(), unused -> "T" + (names.size() + 1));
  }

  /**
   * Adds an operation to the evidence, and names it: "T1's `SELECT v FROM t` at
   * com.shop.Cart.add(Cart.java:42)", and in a timed proof " during [0, 5]".
   */
  public String cite(Operation op) {
    operations.add(op);
    evidence.add(
        new Finding.Cited(
            op.transaction(),
            op.id(),
            op.type().name(),
            op.start(),
            op.finish(),
            Objects.requireNonNullElse(op.sql(), ""),
            Objects.requireNonNullElse(op.site(), "")));
    return timed ? mention(op) + " during " + interval(op.start(), op.finish()) : mention(op);
  }

  /** Names an operation without its times, and leaves the evidence as it is. */
  public String mention(Operation op) {
    return transaction(op) + "'s " + Wording.statement(op);
  }

  /** A time of the trace, as its distance from the first that this proof gave. */
  public String time(long time) {
    BigInteger exact = BigInteger.valueOf(time); // two timestamps can be more than a long apart
    origin = origin == null ? exact : origin;
    return exact.subtract(origin).toString();
  }

  public String interval(long from, long to) {
    return "[" + time(from) + ", " + (to == Long.MAX_VALUE ? "any later time" : time(to)) + "]";
  }

  /** Says of the transaction of {@code op}: "T1 took its snapshot at some instant in [0, 5]". */
  public String tookSnapshot(Operation op, Window snapshot) {
    return transaction(op)
        + " took its snapshot at some instant in "
        + interval(snapshot.lo(), snapshot.hi());
  }

  /** Adds a table to those concerned. */
  void table(String table) {
    tables.add(table);
  }

  /** Adds a table to those concerned, and names a row of it. */
  public String row(String table, String key) {
    tables.add(table);
    rows.add(List.of(table, key));
    return Wording.row(table, key);
  }

  /**
   * Notes what an operation wrote of a row, or else what it saw. A proof about one row that notes
   * nothing gets this for all that it cites.
   */
  public void show(Operation op, String table, String key) {
    Row written = NamedRows.find(op.writes(), table, key);
    Row row = written != null ? written : NamedRows.find(op.reads(), table, key);
    Predicate predicate = op.predicate();
    if (row != null
        || (predicate != null
            && predicate.table().equals(table)
            && !op.unfollowed()
            && predicate.unlisted() == null)) {
      show(
          op,
          Wording.row(table, key),
          written != null,
          row == null ? "not among the rows returned" : Wording.shorten(row.contents()));
    }
  }

  void show(Operation op, String row, boolean written, String contents) {
    versions.add(new Finding.RowVersion(row, op.transaction(), op.id(), written, contents));
  }

  public void because(String sentence) {
    boolean firstWithTimes = origin != null && !originExplained;
    originExplained |= firstWithTimes;
    reasons.add(firstWithTimes ? sentence + " (Times count from the first one given.)" : sentence);
  }

  public void edge(Finding.Edge edge) {
    cycle.add(edge);
  }

  /** The finding, which is one and the same for all proofs among the same transactions. */
  public Finding conclude(Mechanism mechanism, String anomaly, String phenomenon, long time) {
    Set<String> transactions = new TreeSet<>();
    evidence.forEach(cited -> transactions.add(cited.transaction()));
    return conclude(mechanism, anomaly, phenomenon, time, String.join("\n", transactions));
  }

  /** The finding, which is one and the same for all proofs about the same {@code subject}. */
  Finding conclude(
      Mechanism mechanism, String anomaly, String phenomenon, long time, String subject) {
    List<Finding.Cited> cited = new ArrayList<>(evidence);
    cited.sort(Comparator.comparingLong(Finding.Cited::start));
    if (rows.size() == 1 && versions.isEmpty()) {
      List<String> row = rows.iterator().next();
      operations.forEach(op -> show(op, row.get(0), row.get(1)));
    }
    Map<List<String>, Integer> places = new HashMap<>();
    cited.forEach(
        each -> places.putIfAbsent(List.of(each.transaction(), each.id()), places.size()));
    return new Finding(
        HexFormat.of().toHexDigits(Hashing.of(mechanism + anomaly, subject)),
        mechanism,
        anomaly,
        phenomenon,
        List.copyOf(names.keySet()),
        List.copyOf(tables),
        List.copyOf(cited),
        List.copyOf(reasons),
        List.copyOf(cycle),
        time,
        versions.stream()
            .sorted(
                Comparator.comparing(
                    each -> places.getOrDefault(List.of(each.transaction(), each.operation()), 0)))
            .toList());
  }
}
