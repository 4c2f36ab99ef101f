package dev.isowatch.tracer.jdbc;

import dev.isowatch.trace.OperationType;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import dev.isowatch.tracer.internal.plan.QueryRun;
import dev.isowatch.tracer.internal.plan.WriteRun;
import dev.isowatch.tracer.internal.rows.Effect;
import dev.isowatch.tracer.internal.rows.Output;
import dev.isowatch.tracer.internal.server.JdbcRow;
import dev.isowatch.tracer.internal.sql.Dialect;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Learns which rows were written from the generated keys, as the application reads them. */
final class GeneratedKeys implements Cursor.Reader {
  private final List<WriteRun> writes;
  private final long countOfEach;
  private final Dialect dialect;
  private @Nullable List<Output> outputs;
  private long seen;

  /** {@code writes} is one write, or the one-row inserts of a batch. */
  GeneratedKeys(List<WriteRun> writes, long countOfEach, ConnectionTrace trace) {
    this.writes = writes;
    this.countOfEach = countOfEach;
    this.dialect = trace.dialect;
  }

  @Override
  public void row(ResultSet result) throws SQLException {
    if (seen < writes.size() * countOfEach) {
      WriteRun write = writes.get((int) (seen++ / countOfEach));
      if (outputs == null) {
        ResultSetMetaData metadata = result.getMetaData();
        List<String> labels = new ArrayList<>();
        for (int index = 1; index <= metadata.getColumnCount(); index++) {
          labels.add(metadata.getColumnLabel(index));
        }
        outputs = write.outputsNamed(labels);
      }
      write.add(new JdbcRow(result, dialect), outputs);
    }
  }

  @Override
  public Effect effect(QueryRun.Ending ending) {
    Effect first = writes.get(0).byReturnedRows(countOfEach, true);
    List<Row> rows = new ArrayList<>(first.writes());
    for (WriteRun write : writes.subList(1, writes.size())) {
      Effect effect = write.byReturnedRows(1, true);
      if (effect.writes().size() != 1
          || first.writes().size() != 1
          || effect.type() != OperationType.INSERT) {
        return write.unknownRows(Unfollowed.ROWS_UNKNOWN);
      }
      rows.addAll(effect.writes());
    }
    return first.withWrites(rows);
  }
}
