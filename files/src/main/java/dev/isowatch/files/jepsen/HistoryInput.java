package dev.isowatch.files.jepsen;

import dev.isowatch.console.Failures;
import dev.isowatch.console.TextFile;
import dev.isowatch.console.UserError;
import dev.isowatch.files.source.FileContent;
import dev.isowatch.files.source.OperationReader;
import dev.isowatch.files.source.TraceFile;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.HistoryVerifier;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.TimedTransaction;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/**
 * A Jepsen history, read whole, and the model that it is held to.
 *
 * @param contract in words
 */
public record HistoryInput(List<TimedTransaction> transactions, Model model, String contract) {
  /** Whether the file is one. */
  public static boolean isHistory(TraceFile file) {
    return JepsenHistory.isHistory(head(file));
  }

  public static HistoryInput read(TraceFile file, Contract contract, Consumer<String> warnings) {
    Model model;
    try {
      model = HistoryVerifier.modelOf(contract);
    } catch (IllegalArgumentException e) {
      throw new UserError(file.name() + " is a Jepsen history, and " + e.getMessage(), e);
    }
    String described = Contract.of(null, null, model).describe();
    try (FileContent content = FileContent.open(file)) {
      List<TimedTransaction> transactions =
          JepsenHistory.read(file.name(), head(file), TextFile.decode(content), warnings);
      if (content.truncated()) {
        warnings.accept(OperationReader.cutShortWarning(file.name()));
      }
      return new HistoryInput(
          transactions,
          model,
          described.equals(contract.describe())
              ? described
              : described + ", for " + contract.describe());
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
  }

  /** Good enough, in any encoding, to tell formats apart by their ASCII. */
  private static String head(TraceFile file) {
    try (FileContent content = FileContent.open(file)) {
      if (content.isBinaryTrace()) {
        return "";
      }
      StringBuilder ascii = new StringBuilder();
      for (byte each : content.readNBytes(JepsenHistory.HEAD_BYTES)) {
        if (each > 0) {
          ascii.append((char) each);
        }
      }
      return ascii.toString();
    } catch (IOException e) {
      throw Failures.cannot("read " + file.name(), e);
    }
  }
}
