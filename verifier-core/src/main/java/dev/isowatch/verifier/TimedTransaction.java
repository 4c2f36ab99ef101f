package dev.isowatch.verifier;

import dev.isowatch.trace.Operation;
import dev.isowatch.verifier.internal.histories.Accesses;
import java.util.List;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/**
 * A transaction of which only the whole was timed, as in a Jepsen history. Each of its keys is a
 * list or a register, and begins empty.
 *
 * @param finish for an unknown outcome, when its client gave up
 * @param accesses unless it committed, what its reads saw means nothing
 */
@API(status = API.Status.STABLE)
public record TimedTransaction(
    String name, String process, Outcome outcome, long start, long finish, List<Access> accesses) {
  /** Jepsen's ok, fail and info. */
  public enum Outcome {
    COMMITTED,
    ABORTED,
    UNKNOWN
  }

  /** What an access does. */
  public enum Kind {
    READ_LIST,
    APPEND,
    READ_REGISTER,
    WRITE
  }

  /**
   * One read or write.
   *
   * @param values the list read; or the one value, or none for a register that is not set
   */
  public record Access(Kind kind, String key, List<String> values) {
    public boolean isRead() {
      return kind == Kind.READ_LIST || kind == Kind.READ_REGISTER;
    }
  }

  /**
   * An operation for each access and one for the end, all with the whole transaction's interval.
   */
  public List<Operation> operations() {
    return IntStream.rangeClosed(0, accesses.size())
        .mapToObj(index -> Accesses.operation(this, index))
        .toList();
  }
}
