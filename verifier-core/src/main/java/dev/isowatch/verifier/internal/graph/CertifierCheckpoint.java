package dev.isowatch.verifier.internal.graph;

import com.google.protobuf.ByteString;
import dev.isowatch.proto.CertifierRecord;
import dev.isowatch.proto.SignalsRecord;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.internal.coverage.Tally;
import dev.isowatch.verifier.internal.encoding.Stored;
import dev.isowatch.verifier.internal.signals.Deductions;
import dev.isowatch.verifier.internal.signals.Signal;
import dev.isowatch.verifier.internal.signals.SignalCodec;
import dev.isowatch.verifier.internal.versions.Transaction;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Saves and restores the certifier. The graph is stored as the signals that would build it. */
final class CertifierCheckpoint {
  private CertifierCheckpoint() {}

  static byte[] of(CrossShardChecks certifier) {
    CertifierRecord.Builder out =
        CertifierRecord.newBuilder()
            .setFormatVersion(Stored.VERSION)
            .setTally(certifier.tally.toRecord())
            .setTimed(SignalCodec.encode(certifier.timed))
            .addAllReported(certifier.reported)
            .addAllProven(certifier.proven)
            .addAllCountedUnchecked(certifier.countedUnchecked)
            .setGraph(graph(certifier.graph))
            .setInstants(SignalCodec.encode(certifier.snapshots.order.constraints()))
            .setRealTime(SignalCodec.encode(certifier.graph.realTime.order.constraints()))
            .setCertifierOrder(
                SignalCodec.encode(certifier.graph.certifierOrder.order.constraints()))
            .setUnproven(
                SignalCodec.encode(
                    certifier.snapshots.unproven.stream()
                        .map(SnapshotOrder.Waiting::constraint)
                        .toList()))
            .setConstraints(certifier.snapshots.received);
    certifier.snapshots.unproven.forEach(waiting -> out.addUnprovenSince(waiting.since()));
    for (CrossShardChecks.Inbox shard : certifier.shards) {
      CertifierRecord.Shard.Builder stored =
          CertifierRecord.Shard.newBuilder()
              .setWatermark(shard.watermark)
              .setHorizon(shard.horizon);
      shard.queued.forEach(report -> stored.addQueued(ByteString.copyFrom(report.encode())));
      out.addShards(stored);
    }
    return out.build().toByteArray();
  }

  static void restore(byte[] bytes, CrossShardChecks certifier) {
    CertifierRecord in = Stored.parse(CertifierRecord.parser(), bytes, "certifier's checkpoint");
    Stored.checkVersion(in.getFormatVersion(), "certifier's checkpoint");
    if (in.getShardsCount() != certifier.shards.size()) {
      throw new TraceFormatException(
          "the certifier's checkpoint is for "
              + in.getShardsCount()
              + " shards, not "
              + certifier.shards.size());
    }
    for (int i = 0; i < in.getShardsCount(); i++) {
      CrossShardChecks.Inbox shard = certifier.shards.get(i);
      shard.watermark = in.getShards(i).getWatermark();
      shard.horizon = in.getShards(i).getHorizon();
      in.getShards(i)
          .getQueuedList()
          .forEach(report -> shard.queued.add(Deductions.decode(report.toByteArray())));
    }
    certifier.tally.lost = 0; // the stored count has the declared loss already
    certifier.tally.add(Tally.of(in.getTally()));
    SignalCodec.decode(in.getTimed()).forEach(signal -> certifier.timed.add((Signal.Timed) signal));
    certifier.reported.addAll(in.getReportedList());
    certifier.proven.addAll(in.getProvenList());
    certifier.countedUnchecked.addAll(in.getCountedUncheckedList());
    restore(in.getGraph(), certifier.graph);
    constraints(in.getInstants()).forEach(certifier.snapshots::restore);
    constraints(in.getRealTime()).forEach(certifier.graph.realTime.order::add);
    constraints(in.getCertifierOrder()).forEach(certifier.graph.certifierOrder.order::add);
    List<Signal.Constraint> unproven = constraints(in.getUnproven());
    for (int i = 0; i < unproven.size(); i++) {
      certifier.snapshots.unproven.add(
          new SnapshotOrder.Waiting(in.getUnprovenSince(i), unproven.get(i)));
    }
    certifier.snapshots.received = in.getConstraints();
  }

  private static List<Signal.Constraint> constraints(SignalsRecord stored) {
    return SignalCodec.decode(stored).stream().map(Signal.Constraint.class::cast).toList();
  }

  private static CertifierRecord.Graph.Builder graph(SerializationCertifier graph) {
    Set<Node> nodes = new LinkedHashSet<>(graph.inserted);
    nodes.addAll(graph.unproven);
    for (var cursor : graph.nodes.values()) {
      nodes.add(cursor.value);
    }
    CertifierRecord.Graph.Builder out =
        CertifierRecord.Graph.newBuilder()
            .setCompleted(graph.completed)
            .setCollectAt(graph.collectAt)
            .setHasEvicted(graph.hasEvicted);
    List<Signal> signals = new ArrayList<>();
    for (Node node : nodes) {
      out.addNodes(
          CertifierRecord.Node.newBuilder()
              .setId(node.id)
              .setState(node.state.name())
              .setOutcome(node.outcome.name())
              .setEnd(node.end)
              .setRank(node.rank)
              .setBlamed(node.blamed));
      node.parts.forEach(part -> signals.add(new Signal.Ended(node.id, node.outcome, part)));
      for (Node.Link link = node.out; link != null; link = link.nextOut) {
        if (link.to.state != Node.State.GONE && link.edge.kind() != Signal.Dependency.SESSION) {
          signals.add(link.edge);
        }
      }
      for (Subscriptions.Entry entry = node.subscriptions;
          entry != null;
          entry = entry.nextOfReader) {
        if (entry.active) {
          signals.add(entry.signal);
          out.addSubscribedUntil(entry.until);
        }
      }
    }
    return out.setSignals(SignalCodec.encode(signals));
  }

  private static void restore(CertifierRecord.Graph in, SerializationCertifier graph) {
    graph.completed = in.getCompleted();
    graph.collectAt = in.getCollectAt();
    graph.hasEvicted = in.getHasEvicted();
    for (CertifierRecord.Node stored : in.getNodesList()) {
      Node node = graph.node(stored.getId());
      node.state = Node.State.valueOf(stored.getState());
      node.outcome = Transaction.Outcome.valueOf(stored.getOutcome());
      node.end = stored.getEnd();
      node.rank = stored.getRank();
      node.blamed = stored.getBlamed();
      if (node.state == Node.State.INSERTED) {
        graph.inserted.add(node);
      } else if (node.state == Node.State.UNPROVEN) {
        graph.unproven.add(node);
      } else if (node.outcome != Transaction.Outcome.OPEN) {
        graph.schedule(node);
      }
    }
    Iterator<Long> untils = in.getSubscribedUntilList().iterator();
    for (Signal signal : SignalCodec.decode(in.getSignals())) {
      if (signal instanceof Signal.Ended ended) {
        graph.node(ended.id()).addPart(ended.part(), graph.promises);
      } else if (signal instanceof Signal.Edge edge) {
        Node to = graph.nodes.get(edge.to());
        if (to == null) {
          to = new Node(edge.to());
          to.state = Node.State.EVICTED;
        }
        graph.node(edge.from()).link(to, edge);
      } else if (signal instanceof Signal.Subscribe read) {
        graph.subscriptions.add(graph.node(read.reader()), read).until =
            untils.hasNext() ? untils.next() : Long.MAX_VALUE;
      }
    }
    graph.sessions.restore(graph.inserted, graph.unproven);
    for (Node node : graph.inserted) {
      graph.count(node, 1);
      graph.singleWriter.check(node); // finds the holder again; any finding is an old one
    }
  }
}
