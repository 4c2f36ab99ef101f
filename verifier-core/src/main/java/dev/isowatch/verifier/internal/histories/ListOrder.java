package dev.isowatch.verifier.internal.histories;

import dev.isowatch.verifier.Mechanism;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.internal.coverage.UncheckedCause;
import dev.isowatch.verifier.internal.explanations.Wording;
import dev.isowatch.verifier.internal.histories.KeyHistory.Use;
import dev.isowatch.verifier.internal.signals.Signal.Dependency;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Deduces the dependencies of one key that is only appended to. Every state of it is a prefix of
 * the next, so its longest read is its version order, and appends that no read shows come after
 * that.
 */
final class ListOrder {
  private final KeyHistory key;
  private final History out;

  /** The append of each element of the longest read. */
  private final List<Use> order = new ArrayList<>();

  /** For each transaction, how many of its appends that read shows. */
  private final Map<Integer, Integer> shown = new HashMap<>();

  ListOrder(KeyHistory key, History out) {
    this.key = key;
    this.out = out;
  }

  void deduce() {
    if (!key.hasUniqueValues()) {
      out.tally.countUnchecked(
          UncheckedCause.of(UncheckedCause.Kind.AMBIGUOUS_VALUE), true, key.reads.size());
      return;
    }
    out.tally.judged += key.reads.size();
    Use longest =
        key.reads.stream().max(Comparator.comparingInt(read -> read.values().size())).orElse(null);
    if (longest == null || !allArePrefixesOf(longest) || !findAppends(longest)) {
      return;
    }
    List<Use> unseen = new ArrayList<>();
    for (List<Use> appends : key.writers()) {
      int count = shown.getOrDefault(appends.get(0).number(), 0);
      if (count < appends.size() && !appends.get(0).is(TimedTransaction.Outcome.ABORTED)) {
        unseen.add(appends.get(count));
      }
    }
    out.tally.uncertain += Math.max(0, unseen.size() - 1);
    for (int i = 1; i < order.size(); i++) {
      out.edge(Dependency.WW, order.get(i - 1), order.get(i));
    }
    if (!order.isEmpty()) {
      unseen.forEach(append -> out.edge(Dependency.WW, order.get(order.size() - 1), append));
    }
    placeReads(unseen.subList(0, Math.min(unseen.size(), KeyHistory.MOST_SUCCESSORS)));
  }

  private boolean allArePrefixesOf(Use longest) {
    for (Use read : key.reads) {
      if (!longest.values().subList(0, read.values().size()).equals(read.values())) {
        out.report(
            Mechanism.CR,
            "incompatible order",
            "",
            "The list is only ever appended to, so one of two committed states of it must begin"
                + " with the other.",
            read,
            longest);
        return false;
      }
    }
    return true;
  }

  private boolean findAppends(Use longest) {
    Set<String> elements = new HashSet<>();
    for (String element : longest.values()) {
      List<Use> sources = key.sources(List.of(element));
      if (sources.isEmpty()) {
        out.report(
            Mechanism.CR,
            "value nobody wrote",
            "",
            "No transaction of the history appends " + Wording.shorten(element) + " to it.",
            longest);
        return false;
      }
      Use append = sources.get(0);
      if (!elements.add(element)) {
        out.report(
            Mechanism.CR,
            "duplicate element",
            "",
            "That element was appended once, and the list holds it twice.",
            append,
            longest);
        return false;
      }
      if (out.reportIfDirty(key, append, longest, false)) {
        return false;
      }
      Use due =
          key.writesOf(append.number()).get(shown.merge(append.number(), 1, Integer::sum) - 1);
      if (due.index() != append.index()) {
        out.report(
            Mechanism.CR,
            "appends out of order",
            "",
            "The list holds the second of these appends without the first before it.",
            due,
            append,
            longest);
        return false;
      }
      order.add(append);
    }
    return true;
  }

  private void placeReads(List<Use> unseen) {
    Use lastWriterRead = null;
    for (Use read : key.reads) {
      int length = read.values().size();
      order.subList(0, length).forEach(append -> out.saw(read, append));
      List<Use> own = key.writesBefore(read);
      if (!showsOwnAppends(read, own) || !own.isEmpty()) {
        continue; // Its own append orders it.
      }
      if (length > 0 && out.reportIfDirty(key, order.get(length - 1), read, true)) {
        continue;
      }
      if (length > 0) {
        out.edge(Dependency.WR, order.get(length - 1), read);
      }
      if (length < order.size()) {
        out.edge(Dependency.RW, read, order.get(length));
        continue;
      }
      unseen.forEach(append -> out.edge(Dependency.RW, read, append));
      if (!key.writesOf(read.number()).isEmpty()) {
        if (lastWriterRead != null) {
          out.reportIfLostUpdate(
              lastWriterRead,
              key.writesOf(lastWriterRead.number()).get(0),
              read,
              key.writesOf(read.number()).get(0));
        }
        lastWriterRead = read;
      }
    }
  }

  private boolean showsOwnAppends(Use read, List<Use> own) {
    List<Use> all = key.writesOf(read.number());
    long held =
        all.isEmpty()
            ? 0
            : order.subList(0, read.values().size()).stream()
                .filter(append -> append.number() == read.number())
                .count();
    if (held > own.size()) {
      out.report(
          Mechanism.CR,
          "read from the future",
          "",
          "The read holds an element that its own transaction appended only later.",
          read,
          all.get(own.size()));
      return false;
    }
    if (!own.isEmpty()
        && (held < own.size() || order.get(read.values().size() - 1).number() != read.number())) {
      out.report(
          Mechanism.CR,
          "own write not seen",
          "",
          "A transaction's read must end with its own appends, at every level.",
          own.get(own.size() - 1),
          read);
      return false;
    }
    return true;
  }
}
