package dev.isowatch.verifier.models;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A few transactions that read and write two or three rows, after one that loads them. No database
 * makes it: most reads return the latest committed value, and the others any value that had been
 * written by then.
 */
record TinyTrace(List<Transaction> transactions, boolean uniqueValues) {
  enum End {
    COMMIT,
    ROLLBACK,
    UNKNOWN
  }

  record Access(boolean writes, int row, int value, long start, long finish) {}

  record Transaction(
      int number, int session, List<Access> accesses, End end, long endStart, long endFinish) {
    long start() {
      return accesses.get(0).start();
    }

    /** By when it has committed, if it ever does. */
    long committedBy() {
      return end == End.UNKNOWN ? Long.MAX_VALUE : endFinish;
    }

    /** Its last write of a row among its first accesses. */
    Optional<Access> write(int row, int count) {
      return accesses.stream()
          .limit(count)
          .filter(each -> each.writes() && each.row() == row)
          .reduce((one, other) -> other);
    }

    Optional<Access> write(int row) {
      return write(row, accesses.size());
    }
  }

  static TinyTrace of(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    boolean unique = random.nextBoolean();
    int rows = random.nextInt(2, 4);
    List<Transaction> all = new ArrayList<>();
    all.add(
        new Transaction(
            0,
            0,
            IntStream.range(0, rows).mapToObj(row -> new Access(true, row, 0, 1, 1)).toList(),
            End.COMMIT,
            2,
            3));
    long[] clocks = new long[random.nextInt(2, 5)];
    Arrays.fill(clocks, 4);
    int values = 0;
    for (int left = random.nextInt(3, 6); left > 0; left--) {
      int session = random.nextInt(clocks.length);
      long now = clocks[session] + random.nextInt(30);
      List<Access> accesses = new ArrayList<>();
      for (int count = random.nextInt(1, 5); count > 0; count--) {
        long finish = now + random.nextInt(1, 5);
        accesses.add(
            new Access(
                random.nextInt(5) < 2,
                random.nextInt(rows),
                unique ? ++values : random.nextInt(3),
                now,
                finish));
        now = finish + random.nextInt(6);
      }
      clocks[session] = now + random.nextInt(1, 12);
      int fate = random.nextInt(20);
      End end = fate == 0 ? End.UNKNOWN : fate == 1 ? End.ROLLBACK : End.COMMIT;
      all.add(new Transaction(all.size(), session + 1, accesses, end, now, clocks[session]));
    }
    return new TinyTrace(all.stream().map(each -> withReads(each, all, random)).toList(), unique);
  }

  private static Transaction withReads(
      Transaction reader, List<Transaction> all, SplittableRandom random) {
    List<Access> accesses = new ArrayList<>();
    for (Access access : reader.accesses()) {
      Optional<Access> own = reader.write(access.row(), accesses.size());
      int value =
          access.writes()
              ? access.value()
              : own.isPresent() ? own.get().value() : valueFor(access, reader, all, random);
      accesses.add(
          new Access(access.writes(), access.row(), value, access.start(), access.finish()));
    }
    return new Transaction(
        reader.number(),
        reader.session(),
        accesses,
        reader.end(),
        reader.endStart(),
        reader.endFinish());
  }

  private static int valueFor(
      Access read, Transaction reader, List<Transaction> all, SplittableRandom random) {
    boolean latest = random.nextInt(3) > 0;
    List<Access> writes =
        all.stream()
            .filter(each -> each.number() != reader.number())
            .filter(
                each -> !latest || (each.end() == End.COMMIT && each.endStart() <= read.finish()))
            .sorted(Comparator.comparingLong(Transaction::endStart))
            .flatMap(each -> each.accesses().stream())
            .filter(
                each -> each.writes() && each.row() == read.row() && each.start() <= read.finish())
            .toList();
    return writes.get(latest ? writes.size() - 1 : random.nextInt(writes.size())).value();
  }

  /** The trace as {@link dev.isowatch.verifier.Schedule} reads it. */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (Transaction each : transactions) {
      String name = "T" + each.number() + "@c" + each.session();
      for (Access access : each.accesses()) {
        String verb = each.number() == 0 ? "insert" : access.writes() ? "update" : "select";
        text.append(
            "%s %d-%d %s k%d:v=%d\n"
                .formatted(
                    name, access.start(), access.finish(), verb, access.row(), access.value()));
      }
      String end =
          switch (each.end()) {
            case COMMIT -> "commit";
            case ROLLBACK -> "rollback";
            case UNKNOWN -> "commit | unknown";
          };
      text.append("%s %d-%d %s\n".formatted(name, each.endStart(), each.endFinish(), end));
    }
    return text.toString();
  }
}
