package dev.isowatch.verifier.internal.storage;

import com.google.protobuf.ByteString;
import dev.isowatch.proto.RowRecord;
import dev.isowatch.trace.Columns;
import dev.isowatch.trace.Operation;
import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.verifier.internal.encoding.Stored;
import dev.isowatch.verifier.internal.predicates.Cell;
import dev.isowatch.verifier.internal.versions.Author;
import dev.isowatch.verifier.internal.versions.DiscardedWrite;
import dev.isowatch.verifier.internal.versions.NamedRows;
import dev.isowatch.verifier.internal.versions.RowState;
import dev.isowatch.verifier.internal.versions.Version;
import dev.isowatch.verifier.internal.versions.Write;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Stores a row's versions, with as much of their operations as an explanation cites. */
final class RowCodec {
  /** The codes of {@code RowRecord.Write.cells} from 1 on; text comes after them. */
  private static final List<Cell> CELLS =
      List.of(Cell.PRESENT, Cell.ABSENT, Cell.NULL, Cell.UNKNOWN);

  private static final int TEXT = 5;
  private static final List<Row.Kind> KINDS =
      List.of(Row.Kind.VALUE, Row.Kind.UNKNOWN, Row.Kind.DELTA);

  private final RowRecord.Builder out = RowRecord.newBuilder();
  private final List<Operation> cited = new ArrayList<>();

  private final RowState row;

  private RowCodec(RowState row) {
    this.row = row;
  }

  static byte[] encode(RowState row) {
    RowCodec codec = new RowCodec(row);
    RowRecord.Builder out = codec.out;
    for (int index = 0; index < row.size(); index++) {
      out.addVersions(codec.version(row.get(index)));
    }
    for (DiscardedWrite each : row.discarded) {
      out.addDiscarded(
          RowRecord.Discarded.newBuilder()
              .setAuthor(codec.author(each.author()))
              .setWrite(codec.write(each.write()))
              .setReason(each.reason().name())
              .setUntil(each.until()));
    }
    row.unplacedWrites.forEach(unplaced -> out.addStrays(codec.write(unplaced)));
    if (row.unseenWritesUntil != Long.MIN_VALUE) {
      out.setBlindThrough(row.unseenWritesUntil);
    }
    return out.setFormatVersion(Stored.VERSION)
        .setEpoch(row.epoch)
        .setReaders(row.readers)
        .setSubscribed(row.subscribed)
        .setLastFault(row.lastWrongRead)
        .addAllIndexKeys(row.indexKeys)
        .build()
        .toByteArray();
  }

  /** Fills an empty row, and returns it. */
  static RowState decode(byte[] bytes, RowState row) {
    RowRecord in = Stored.parse(RowRecord.parser(), bytes, "stored row");
    Stored.checkVersion(in.getFormatVersion(), "stored row");
    Reader reader = new Reader(in, row);
    in.getVersionsList().forEach(version -> row.append(reader.version(version)));
    if (in.getDiscardedCount() > 0) {
      row.discarded = new ArrayList<>();
      for (RowRecord.Discarded each : in.getDiscardedList()) {
        row.discarded.add(
            new DiscardedWrite(
                reader.author(each.getAuthor()),
                reader.write(each.getWrite()),
                DiscardedWrite.Reason.valueOf(each.getReason()),
                each.getUntil()));
      }
    }
    row.unplacedWrites = in.getStraysList().stream().map(reader::write).toList();
    row.unseenWritesUntil = in.hasBlindThrough() ? in.getBlindThrough() : Long.MIN_VALUE;
    row.epoch = in.getEpoch();
    row.readers = in.getReaders();
    row.subscribed = in.getSubscribed();
    row.lastWrongRead = in.getLastFault();
    row.storedIndexKeys = Set.copyOf(in.getIndexKeysList());
    row.indexKeys = row.storedIndexKeys.isEmpty() ? Set.of() : new HashSet<>(row.storedIndexKeys);
    row.stored = true;
    return row;
  }

  private RowRecord.Version.Builder version(Version version) {
    RowRecord.Version.Builder stored = RowRecord.Version.newBuilder().setOrdinal(version.ordinal);
    if (version.author == null) {
      stored.setWrite(cells(version.write));
    } else {
      stored.setAuthor(author(version.author)).setWrite(write(version.write));
      stored
          .setLo(version.installedFrom)
          .setHi(version.installedBy)
          .setGate(version.predecessorsCommittedBy)
          .setOptional(version.unproven)
          .setLockedColumns(version.lockedColumns);
    }
    if (version.replacedBy != Long.MAX_VALUE) {
      stored.setReplacedBy(version.replacedBy);
    }
    return version.shownBy == null ? stored : stored.setWitness(cite(version.shownBy));
  }

  private RowRecord.Author.Builder author(Author author) {
    return RowRecord.Author.newBuilder()
        .setId(author.id())
        .setEnd(cite(author.end()))
        .setInGraph(author.inGraph())
        .setCertified(author.certified());
  }

  private RowRecord.Write.Builder write(Write write) {
    return cells(write)
        .setStep(write.step)
        .setOperation(cite(write.op))
        .setFirst(cite(write.first))
        .setWhole(write.replacesRow)
        .setDeleted(write.deleted);
  }

  private static RowRecord.Write.Builder cells(Write write) {
    RowRecord.Write.Builder stored = RowRecord.Write.newBuilder();
    byte[] codes = new byte[write.cells.length];
    for (int column = 0; column < codes.length; column++) {
      if (write.cells[column] instanceof String text) {
        codes[column] = TEXT;
        stored.addValues(text);
      } else if (write.cells[column] instanceof Cell cell) {
        codes[column] = (byte) (CELLS.indexOf(cell) + 1);
      }
    }
    return stored.setCells(ByteString.copyFrom(codes));
  }

  @SuppressWarnings("ReferenceEquality") // only to save room; comparing whole operations is slow
  private int cite(Operation op) {
    if (cited.isEmpty() || cited.get(cited.size() - 1) != op) {
      RowRecord.Cited.Builder stored =
          RowRecord.Cited.newBuilder()
              .setTransaction(op.transaction())
              .setId(op.id())
              .setType(op.type().name())
              .setStart(op.start())
              .setDuration(op.finish() - op.start())
              .setOutcomeUnknown(op.outcomeUnknown());
      Row written = NamedRows.find(op.writes(), row.table.name, row.key);
      for (int i = 0; written != null && i < written.columns().size(); i++) {
        RowRecord.Column.Builder column =
            RowRecord.Column.newBuilder()
                .setNumber(row.table.column(written.columns().names().get(i)))
                .setKind(KINDS.indexOf(written.kind(i)));
        String value = written.value(i);
        stored.addColumns(value == null ? column : column.setValue(value));
      }
      stored.setDeletes(written != null && written.state() == Row.State.ABSENT);
      if (op.site() != null) {
        stored.setSite(op.site());
      }
      out.addOperations(op.sql() == null ? stored : stored.setSql(op.sql()));
      cited.add(op);
    }
    return cited.size() - 1;
  }

  private record Reader(RowRecord in, RowState row) {
    Version version(RowRecord.Version stored) {
      Version version =
          stored.hasAuthor()
              ? new Version(
                  author(stored.getAuthor()),
                  write(stored.getWrite()),
                  stored.getLo(),
                  stored.getHi(),
                  stored.getGate())
              : Version.unknown(cells(stored.getWrite()));
      version.unproven = stored.getOptional();
      version.lockedColumns = stored.getLockedColumns();
      version.replacedBy = stored.hasReplacedBy() ? stored.getReplacedBy() : Long.MAX_VALUE;
      version.ordinal = stored.getOrdinal();
      version.shownBy = stored.hasWitness() ? operation(stored.getWitness()) : null;
      return version;
    }

    Author author(RowRecord.Author stored) {
      return new Author(
          stored.getId(), operation(stored.getEnd()), stored.getInGraph(), stored.getCertified());
    }

    Write write(RowRecord.Write stored) {
      Operation op = writeOperation(stored.getOperation());
      Operation first =
          stored.getFirst() == stored.getOperation() ? op : writeOperation(stored.getFirst());
      return new Write(
          stored.getStep(), op, first, stored.getWhole(), stored.getDeleted(), cells(stored));
    }

    private static Object[] cells(RowRecord.Write stored) {
      Object[] cells = new Object[stored.getCells().size()];
      int value = 0;
      for (int column = 0; column < cells.length; column++) {
        int code = stored.getCells().byteAt(column);
        if (code != 0) {
          cells[column] = code == TEXT ? stored.getValues(value++) : CELLS.get(code - 1);
        }
      }
      return cells;
    }

    private Operation writeOperation(int index) {
      RowRecord.Cited cited = in.getOperations(index);
      String[] values = new String[cited.getColumnsCount()];
      Row.Kind[] kinds = new Row.Kind[values.length];
      List<String> names = new ArrayList<>();
      for (int i = 0; i < values.length; i++) {
        RowRecord.Column column = cited.getColumns(i);
        names.add(row.table.columns().get(column.getNumber()));
        kinds[i] = KINDS.get(column.getKind());
        if (column.hasValue()) {
          values[i] = column.getValue();
        }
      }
      String table = row.table.name;
      Row written =
          cited.getDeletes()
              ? Row.absent(table, row.key)
              : Row.of(table, row.key, Columns.of(names), values, kinds);
      return operation(index).withRows(List.of(), List.of(written));
    }

    private Operation operation(int index) {
      RowRecord.Cited cited = in.getOperations(index);
      return Operation.builder(
              "",
              cited.getTransaction(),
              cited.getId(),
              OperationType.valueOf(cited.getType()),
              cited.getStart(),
              cited.getStart() + cited.getDuration())
          .sql(cited.hasSql() ? cited.getSql() : null)
          .site(cited.hasSite() ? cited.getSite() : null)
          .outcomeUnknown(cited.getOutcomeUnknown())
          .build();
    }
  }
}
