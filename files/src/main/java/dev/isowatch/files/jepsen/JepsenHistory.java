package dev.isowatch.files.jepsen;

import dev.isowatch.console.Failures;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.verifier.TimedTransaction;
import java.io.EOFException;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.Comparator;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A Jepsen history in a file, read as a stream of transactions in bounded memory. Every method
 * fails with a {@link UserError} that names the line.
 *
 * <p>Two things show only during a pass: that the entries are not in the order of their indexes,
 * and that a vector may be a register's value. Few histories have either, so the first pass assumes
 * so, and is done again if it was wrong.
 */
public final class JepsenHistory implements HistoryInput.Source {
  /** After an impossible entry, so many more are searched for a disorder that explains it. */
  private static final int ENTRIES_AFTER_REFUSAL = 200_000;

  /** An entry that is cut short is taken for an unclosed bracket if it has more lines. */
  private static final int MOST_LINES_CUT = 100;

  private final TraceFile file;
  private final HistoryFormat format;
  private final long heapBytes;
  private final Consumer<String> warnings;
  private final KeyKinds kinds;
  private boolean sorting;
  private boolean learning;

  public JepsenHistory(TraceFile file, long heapBytes, Consumer<String> warnings) {
    this.file = file;
    this.format = HistoryFormat.of(file);
    this.heapBytes = heapBytes;
    this.warnings = warnings;
    this.kinds = new KeyKinds(heapBytes);
  }

  /** Whether the file is one. */
  public static boolean isHistory(TraceFile file) {
    return HistoryFormat.of(file) != HistoryFormat.NONE;
  }

  @Override
  public boolean tryRead(Consumer<TimedTransaction> sink) {
    if (learning) {
      kinds.learnEachKey();
      learning = !pass(transaction -> {});
      return false;
    }
    return pass(sink);
  }

  private boolean pass(Consumer<TimedTransaction> sink) {
    try (FileContent content = FileContent.open(file)) {
      Pass pass = new Pass(format.entries(TextFile.decode(content)), sink);
      if (!pass.run()) {
        return false;
      }
      if (content.truncated()) {
        warnings.accept(OperationReader.cutShortWarning(file.name()));
      }
      return true;
    } catch (CharacterCodingException e) {
      throw new UserError(file.name() + ": not UTF-8 text; save the file as UTF-8", e);
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
  }

  /** One reading of the file. */
  private final class Pass {
    private final Entries source;
    private final ClientEntries entries;
    private final Pairing pairing;

    Pass(Entries source, Consumer<TimedTransaction> sink) {
      this.source = source;
      this.entries = new ClientEntries(source, kinds);
      this.pairing = new Pairing(file.name(), heapBytes, sink);
    }

    boolean run() throws IOException {
      if (!(sorting ? pairSorted() : pairAsWritten())) {
        return false;
      }
      pairing.finish();
      admitOmissions();
      return true;
    }

    private boolean pairAsWritten() throws IOException {
      long lastIndex = Long.MIN_VALUE;
      UserError refusal = null;
      int afterRefusal = 0;
      for (Entry entry = next();
          entry != null && afterRefusal < ENTRIES_AFTER_REFUSAL;
          entry = next()) {
        sorting = entry.index() < lastIndex;
        if (mustLearn() || sorting) {
          return false;
        }
        lastIndex = entry.index();
        if (refusal != null) {
          afterRefusal++;
          continue;
        }
        try {
          pairing.add(entry);
        } catch (UserError e) {
          refusal = e;
        }
      }
      if (refusal != null) {
        throw refusal;
      }
      return true;
    }

    /** Sorts in a window of as many entries as fit a part of the heap. */
    private boolean pairSorted() throws IOException {
      PriorityQueue<Entry> window =
          new PriorityQueue<>(
              Comparator.comparingLong(Entry::index).thenComparingLong(Entry::line));
      EntryBudget budget = new EntryBudget(heapBytes / 4);
      long lastIndex = Long.MIN_VALUE;
      for (Entry entry = next(); entry != null; entry = next()) {
        if (mustLearn()) {
          return false;
        }
        if (entry.index() < lastIndex) {
          throw new UserError(
              place(entry.line())
                  + "the index "
                  + entry.index()
                  + " is too far out of order to be sorted in this heap; sort the entries by index,"
                  + " or give Java more, for example with JAVA_OPTS=-Xmx8g");
        }
        window.add(entry);
        budget.take(entry);
        while (budget.isSpent()) {
          Entry first = window.remove();
          budget.release(first);
          lastIndex = first.index();
          pairing.add(first);
        }
      }
      while (!window.isEmpty()) {
        pairing.add(window.remove());
      }
      return true;
    }

    private boolean mustLearn() {
      learning |= kinds.inDoubt();
      return kinds.inDoubt();
    }

    private @Nullable Entry next() throws IOException {
      try {
        return entries.next();
      } catch (EOFException e) {
        if (source.line() > source.entryLine() + MOST_LINES_CUT) {
          throw new UserError(
              place(source.entryLine()) + "a bracket or a quote that opens here is never closed",
              e);
        }
        warnings.accept(
            place(source.entryLine()) + "the file is cut short here; what came before was used");
        return null;
      } catch (Entries.Malformed e) {
        throw new UserError(place(source.line()) + e.getMessage(), e);
      }
    }

    private void admitOmissions() {
      String functions = String.join(", ", entries.otherFunctions());
      if (pairing.others() > 0 && pairing.transactions() == 0) {
        throw new UserError(
            file.name()
                + ": none of its operations ("
                + functions
                + ") is a transaction such as [[:append k 1] [:r k nil]]; only list-append and"
                + " read-write-register histories are read");
      }
      warn(
          pairing.others(),
          "operations that are no transactions were passed over (" + functions + ")");
      warn(
          pairing.uninvoked(),
          "completions without an invocation by their process may have begun at any time");
      warn(
          pairing.timeReversals(),
          "the order of the entries was taken for real time, though their times go back");
      warn(entries.readsWithoutValue(), "reads that give no result were left out");
      warn(
          pairing.commitsWithoutValue(),
          "commits without a value were taken to have written as invoked, and their reads were left"
              + " out");
    }

    private void warn(long count, String what) {
      if (count > 0) {
        warnings.accept(String.format(Locale.ROOT, "%s: %s: %,d", file.name(), what, count));
      }
    }

    private String place(long line) {
      return file.name() + ":" + line + ": ";
    }
  }
}
