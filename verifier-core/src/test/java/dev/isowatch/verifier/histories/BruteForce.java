package dev.isowatch.verifier.histories;

import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Kind;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Decides a tiny history by running it in every way that a model allows. It knows nothing of
 * graphs: it tries each order of commits, and for each transaction each set of earlier ones that it
 * may see, as in the framework of Cerone, Bernardi and Gotsman (CONCUR 2015).
 */
final class BruteForce {
  private static final Map<Model, Set<Model>> IMPLIED = new EnumMap<>(Model.class);

  private final List<TimedTransaction> history;
  private final List<String> preloaded;
  private final Model model;
  private final Set<Model> implied;
  private final List<Integer> order = new ArrayList<>();

  /** For each transaction in the order, the set of those that it sees, a bit for each place. */
  private final int[] views;

  private BruteForce(TinyHistory tiny, Model model) {
    this.history = tiny.transactions();
    this.preloaded = tiny.preloaded();
    this.model = model == Model.REPEATABLE_READ ? Model.SERIALIZABLE : model;
    this.implied = IMPLIED.computeIfAbsent(this.model, BruteForce::impliedBy);
    this.views = new int[history.size()];
  }

  private static Set<Model> impliedBy(Model model) {
    Set<Model> implied = EnumSet.allOf(Model.class);
    implied.removeIf(other -> !model.implies(other));
    return implied;
  }

  static boolean allows(TinyHistory tiny, Model model) {
    return new BruteForce(tiny, model).extend();
  }

  /** A transaction of unknown outcome may be in the order or not. */
  private boolean extend() {
    if (IntStream.range(0, history.size())
        .allMatch(each -> order.contains(each) || !isAcknowledged(each))) {
      return model != Model.READ_UNCOMMITTED || dirtyReadsFitTheOrder();
    }
    for (int next = 0; next < history.size(); next++) {
      boolean may =
          model == Model.READ_UNCOMMITTED
              ? isAcknowledged(next)
              : history.get(next).outcome() != Outcome.ABORTED;
      if (may && !order.contains(next) && extendWith(next)) {
        return true;
      }
    }
    return false;
  }

  private boolean extendWith(int next) {
    int place = order.size();
    // Where views are each read's own, or are not looked at, one to begin with is enough.
    int candidates = implied.contains(Model.READ_ATOMIC) ? 1 << place : 1;
    for (int view = 0; view < candidates; view++) {
      if (maySee(next, view) && readsFit(next, 0, view)) {
        views[place] = view;
        order.add(next);
        boolean complete = extend();
        order.remove(place);
        return complete; // The first view is the smallest, and so asks least of later ones.
      }
    }
    return false;
  }

  private boolean maySee(int next, int view) {
    int all = (1 << order.size()) - 1;
    if ((implied.contains(Model.SERIALIZABLE) && view != all)
        || (implied.contains(Model.SNAPSHOT_ISOLATION) && (view & (view + 1)) != 0)) {
      return false;
    }
    for (int other = 0; other < history.size(); other++) {
      int place = order.indexOf(other);
      boolean seen = place >= 0 && (view >> place & 1) != 0;
      boolean conflicts =
          place >= 0 && implied.contains(Model.SNAPSHOT_ISOLATION) && writeOneKey(other, next);
      if (seen ? model == Model.CAUSAL && (views[place] & ~view) != 0 : conflicts) {
        return false;
      }
      if (!seen && mustPrecede(other, next)) {
        return false;
      }
    }
    return true;
  }

  private boolean mustPrecede(int first, int second) {
    boolean before = history.get(first).finish() < history.get(second).start();
    boolean sameProcess = history.get(first).process().equals(history.get(second).process());
    return before
        && isAcknowledged(first)
        && (implied.contains(Model.STRONG_SNAPSHOT_ISOLATION)
            || (implied.contains(Model.STRONG_SESSION_SNAPSHOT_ISOLATION) && sameProcess));
  }

  /** Below read atomic, each read has a view of its own; for a monotonic view, a growing one. */
  private boolean readsFit(int transaction, int index, int view) {
    List<Access> accesses = history.get(transaction).accesses();
    if (index == accesses.size()
        || !isAcknowledged(transaction)
        || model == Model.READ_UNCOMMITTED) {
      return true;
    }
    if (!accesses.get(index).isRead()) {
      return readsFit(transaction, index + 1, view);
    }
    for (int now = 0; now < 1 << order.size(); now++) {
      boolean may =
          implied.contains(Model.READ_ATOMIC)
              ? now == view
              : model == Model.READ_COMMITTED || (now & view) == view;
      if (may && returns(transaction, index, now)) {
        if (readsFit(transaction, index + 1, now)) {
          return true;
        } else if (model == Model.READ_COMMITTED) {
          return false;
        }
      }
    }
    return false;
  }

  /** Whether a read returns what it did. A list must also be one that the key held. */
  private boolean returns(int transaction, int index, int view) {
    Access read = history.get(transaction).accesses().get(index);
    List<String> seen = new ArrayList<>();
    List<String> all = new ArrayList<>();
    for (int place = 0; place < order.size(); place++) {
      List<String> written = written(history.get(order.get(place)).accesses(), read.key());
      all.addAll(written);
      seen.addAll((view >> place & 1) != 0 ? written : List.of());
    }
    List<String> own = written(history.get(transaction).accesses().subList(0, index), read.key());
    seen.addAll(own);
    all.addAll(own);
    if (read.kind() == Kind.READ_LIST) {
      return read.values().equals(seen) && all.subList(0, seen.size()).equals(seen);
    }
    return read.values().equals(seen.isEmpty() ? preloaded : List.of(seen.get(seen.size() - 1)));
  }

  /** Read uncommitted asks only that the committed appends that reads show are in one order. */
  private boolean dirtyReadsFitTheOrder() {
    for (int reader : order) {
      for (Access read : history.get(reader).accesses()) {
        if (read.kind() == Kind.READ_LIST) {
          List<String> all = new ArrayList<>();
          order.forEach(each -> all.addAll(written(history.get(each).accesses(), read.key())));
          List<String> shown = read.values().stream().filter(all::contains).toList();
          if (!all.subList(0, shown.size()).equals(shown)) {
            return false;
          }
        }
      }
    }
    return true;
  }

  private boolean writeOneKey(int first, int second) {
    return history.get(first).accesses().stream()
        .anyMatch(
            each ->
                !each.isRead() && !written(history.get(second).accesses(), each.key()).isEmpty());
  }

  private boolean isAcknowledged(int transaction) {
    return history.get(transaction).outcome() == Outcome.COMMITTED;
  }

  static List<String> written(List<Access> accesses, String key) {
    List<String> values = new ArrayList<>();
    for (Access access : accesses) {
      if (!access.isRead() && access.key().equals(key)) {
        values.addAll(access.values());
      }
    }
    return values;
  }
}
