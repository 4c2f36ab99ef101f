package dev.isowatch.reports;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.reports.AnomalyPattern.Place;
import dev.isowatch.trace.internal.SqlShape;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Finding.Cited;
import dev.isowatch.verifier.Mechanism;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * The statements that are at fault in a finding. Findings with the same blame are one pattern.
 *
 * <p>Most transactions of a long cycle are bystanders. In
 *
 * <pre>
 * deposit -rw-> transfer -ww-> rename -ww-> deposit
 * </pre>
 *
 * any writers of the row could stand for the transfer and the rename. The fault is the deposit's:
 * it read a row, and acted on that after another transaction had changed the row. So only a {@link
 * Turn} that leaves by an rw edge is blamed, with its read and with the statement by which the
 * cycle comes back to it. A write skew takes two such turns or more, and all are blamed, as a set.
 *
 * <p>The engine names a cycle by all its edges, so one fault gets several names. The {@link Kind}
 * depends on the blamed turns alone.
 *
 * @param id made of the kind, the statements' shapes and their methods. Teams keep it in files, so
 *     how it is made must not change.
 * @param reads the reads that went stale; empty for {@link Kind#OTHER}
 * @param places those, and the other statements at fault
 * @param ofSet a read missed a row, or summed rows up, so locking what it returned is no help
 * @param ofModel the proof appeals to a model, and not to what the database promises
 */
record Blame(
    String id, Kind kind, List<Place> reads, List<Place> places, boolean ofSet, boolean ofModel) {

  /** In the order of preference, for a cycle that shows several. */
  enum Kind {
    /** A transaction read a row, and overwrote a later version of it. */
    LOST_UPDATE("lost update"),
    /** It read something, and wrote something else after that had changed. */
    WRITE_SKEW("write skew"),
    /** It read from before a change, and from after it. */
    READ_SKEW("read skew"),
    /** The finding is no cycle through a read. */
    OTHER("");

    final String anomaly;

    Kind(String anomaly) {
      this.anomaly = anomaly;
    }
  }

  private static final Pattern MODEL = Pattern.compile("\\bthe [a-z-]+ model\\b");

  static Blame of(Finding finding) {
    List<Turn> turns = finding.mechanism() == Mechanism.SC ? Turn.ofReaders(finding) : List.of();
    boolean ofModel = appealsToModel(finding);
    return turns.isEmpty() ? ofStatements(finding, ofModel) : ofTurns(finding, turns, ofModel);
  }

  static boolean appealsToModel(Finding finding) {
    List<String> reasons = finding.reasons();
    return !reasons.isEmpty() && MODEL.matcher(reasons.get(reasons.size() - 1)).find();
  }

  /** Whether only the order of a session, or of real time, makes it a violation. */
  static boolean isAboutRecency(Finding finding) {
    return finding.phenomenon().endsWith("-process") || finding.phenomenon().endsWith("-realtime");
  }

  private static Blame ofTurns(Finding finding, List<Turn> turns, boolean ofModel) {
    List<Turn> stale = turns.stream().filter(Turn::outlivesWriter).toList();
    Turn worst =
        (stale.isEmpty() ? turns : stale)
            .stream()
                .min(Comparator.comparing(Turn::kind).thenComparing(turn -> key(finding, turn)))
                .orElseThrow();
    List<Turn> blamed = new ArrayList<>(List.of(worst));
    if (worst.kind() == Kind.WRITE_SKEW) {
      turns.stream()
          .filter(
              turn -> !turn.equals(worst) && turn.kind() == Kind.WRITE_SKEW && turn.meetsWriter())
          .forEach(blamed::add);
      blamed.sort(Comparator.comparing(turn -> key(finding, turn)));
    }
    TreeSet<String> keys = new TreeSet<>();
    List<Place> reads = new ArrayList<>();
    List<Place> places = new ArrayList<>();
    for (Turn turn : blamed) {
      keys.add(key(finding, turn));
      reads.add(place(finding, turn.read()));
      places.add(place(finding, turn.read()));
      places.add(place(finding, turn.entry()));
    }
    return new Blame(
        id(worst.kind().anomaly + (ofModel ? "" : ", by the database"), keys),
        worst.kind(),
        reads.stream().distinct().toList(),
        places.stream().distinct().toList(),
        blamed.stream().anyMatch(Turn::readsSet),
        ofModel);
  }

  /** Both holders of a lock; otherwise the last read, or the last statement, that a proof shows. */
  private static Blame ofStatements(Finding finding, boolean ofModel) {
    List<Cited> blamed = finding.evidence().stream().filter(Turn::touchesRows).toList();
    if (finding.mechanism() != Mechanism.ME) {
      boolean readsFirst =
          finding.mechanism() == Mechanism.CR || finding.phenomenon().endsWith("-process");
      blamed =
          blamed.stream()
              .max(
                  Comparator.comparing((Cited op) -> readsFirst && Turn.isQuery(op))
                      .thenComparingLong(Cited::finish))
              .stream()
              .toList();
    }
    List<Place> places =
        blamed.stream()
            .map(op -> place(finding, op))
            .distinct()
            .sorted(Comparator.comparing(Blame::key))
            .toList();
    TreeSet<String> keys = new TreeSet<>(places.stream().map(Blame::key).toList());
    String id = id(finding.mechanism() + " " + finding.anomaly(), keys);
    return new Blame(id, Kind.OTHER, List.of(), places, false, ofModel);
  }

  /** Where a trace has no SQL, or only its verb, the table tells statements apart. */
  private static Place place(Finding finding, Cited op) {
    String shape = SqlShape.of(op.sql());
    if (!shape.contains(" ")) {
      String table =
          finding.versions().stream()
              .filter(version -> Turn.shows(version, op))
              .flatMap(
                  version ->
                      finding.tables().stream()
                          .filter(each -> version.row().startsWith(each + "[")))
              .findFirst()
              .orElse("");
      shape = SqlShape.shorten(table.isEmpty() ? op.type() : op.type() + " on " + table);
    }
    return new Place(shape, SqlShape.shorten(op.site()));
  }

  private static String key(Finding finding, Turn turn) {
    return key(place(finding, turn.read())) + "\n" + key(place(finding, turn.entry()));
  }

  private static String key(Place place) {
    return place.statement() + "\n" + CallSites.method(place.site());
  }

  private static String id(String kind, TreeSet<String> keys) {
    UUID hash = UUID.nameUUIDFromBytes((kind + "\n" + String.join("\n", keys)).getBytes(UTF_8));
    return "p" + HexFormat.of().toHexDigits(hash.getLeastSignificantBits(), 12);
  }
}
