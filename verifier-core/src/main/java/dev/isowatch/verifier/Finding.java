package dev.isowatch.verifier;

import dev.isowatch.proto.CitedOperation;
import dev.isowatch.proto.CitedRow;
import dev.isowatch.proto.CycleEdge;
import dev.isowatch.proto.FindingRecord;
import dev.isowatch.verifier.internal.encoding.Stored;
import java.util.List;
import java.util.StringJoiner;
import org.apiguardian.api.API;

/**
 * A violation, with its proof.
 *
 * @param id the same for the same violation, however the trace was sharded, batched or replayed
 * @param anomaly the familiar name, such as "write skew"
 * @param phenomenon Adya's name, such as "G2-item"; empty where he has none
 * @param transactions all that the evidence involves; the reasons call the first T1, the second T2,
 *     and so on
 * @param reasons the proof, a sentence a step; the last is the contradiction. Its times are
 *     relative, and the evidence has the trace's own.
 * @param cycle the dependency cycle, if the proof is one
 * @param time the trace time at which the proof was complete
 * @param versions what the cited operations wrote and saw of the rows concerned, in the order of
 *     the evidence
 */
@API(status = API.Status.STABLE)
public record Finding(
    String id,
    Mechanism mechanism,
    String anomaly,
    String phenomenon,
    List<String> transactions,
    List<String> tables,
    List<Cited> evidence,
    List<String> reasons,
    List<Edge> cycle,
    long time,
    List<RowVersion> versions) {

  /** A finding that shows no rows. */
  public Finding(
      String id,
      Mechanism mechanism,
      String anomaly,
      String phenomenon,
      List<String> transactions,
      List<String> tables,
      List<Cited> evidence,
      List<String> reasons,
      List<Edge> cycle,
      long time) {
    this(
        id,
        mechanism,
        anomaly,
        phenomenon,
        transactions,
        tables,
        evidence,
        reasons,
        cycle,
        time,
        List.of());
  }

  /** A row as one cited operation wrote or read it. */
  public record RowVersion(
      String row, String transaction, String operation, boolean written, String contents) {}

  /**
   * An operation that the proof uses.
   *
   * @param sql empty if the trace has none
   * @param site the line that made the call, such as {@code com.shop.Cart.add(Cart.java:42)}; empty
   *     if the trace has none
   */
  public record Cited(
      String transaction,
      String id,
      String type,
      long start,
      long finish,
      String sql,
      String site) {

    /** An operation without a {@link #site}. */
    public Cited(String transaction, String id, String type, long start, long finish, String sql) {
      this(transaction, id, type, start, finish, sql, "");
    }
  }

  /** A dependency: {@code from} must come before {@code to} in any serial order. */
  public record Edge(String from, String to, String kind, String row) {}

  /** The ids of the operations that the proof uses. */
  public List<String> operations() {
    return evidence.stream().map(Cited::id).toList();
  }

  /** The reasons, numbered, one a line. */
  public String explanation() {
    StringJoiner text = new StringJoiner("\n");
    for (int i = 0; i < reasons.size(); i++) {
      text.add((i + 1) + ". " + reasons.get(i));
    }
    return text.toString();
  }

  public byte[] encode() {
    FindingRecord.Builder stored =
        FindingRecord.newBuilder()
            .setFormatVersion(Stored.VERSION)
            .setId(id)
            .setMechanism(mechanism.name())
            .setAnomaly(anomaly)
            .setPhenomenon(phenomenon)
            .addAllTransactions(transactions)
            .addAllTables(tables)
            .addAllReasons(reasons)
            .setTime(time);
    for (Cited cited : evidence) {
      stored.addEvidence(
          CitedOperation.newBuilder()
              .setTransaction(cited.transaction())
              .setId(cited.id())
              .setType(cited.type())
              .setStart(cited.start())
              .setFinish(cited.finish())
              .setSql(cited.sql())
              .setSite(cited.site()));
    }
    for (Edge edge : cycle) {
      stored.addCycle(
          CycleEdge.newBuilder()
              .setFrom(edge.from())
              .setTo(edge.to())
              .setKind(edge.kind())
              .setRow(edge.row()));
    }
    for (RowVersion version : versions) {
      stored.addVersions(
          CitedRow.newBuilder()
              .setRow(version.row())
              .setTransaction(version.transaction())
              .setOperation(version.operation())
              .setWritten(version.written())
              .setContents(version.contents()));
    }
    return stored.build().toByteArray();
  }

  public static Finding decode(byte[] bytes) {
    FindingRecord stored = Stored.parse(FindingRecord.parser(), bytes, "finding");
    Stored.checkVersion(stored.getFormatVersion(), "finding");
    Mechanism mechanism;
    try {
      mechanism = Mechanism.valueOf(stored.getMechanism());
    } catch (IllegalArgumentException e) {
      throw Stored.damaged("finding", e);
    }
    return new Finding(
        stored.getId(),
        mechanism,
        stored.getAnomaly(),
        stored.getPhenomenon(),
        List.copyOf(stored.getTransactionsList()),
        List.copyOf(stored.getTablesList()),
        stored.getEvidenceList().stream()
            .map(
                c ->
                    new Cited(
                        c.getTransaction(),
                        c.getId(),
                        c.getType(),
                        c.getStart(),
                        c.getFinish(),
                        c.getSql(),
                        c.getSite()))
            .toList(),
        List.copyOf(stored.getReasonsList()),
        stored.getCycleList().stream()
            .map(e -> new Edge(e.getFrom(), e.getTo(), e.getKind(), e.getRow()))
            .toList(),
        stored.getTime(),
        stored.getVersionsList().stream()
            .map(
                v ->
                    new RowVersion(
                        v.getRow(),
                        v.getTransaction(),
                        v.getOperation(),
                        v.getWritten(),
                        v.getContents()))
            .toList());
  }
}
