package dev.isowatch.console;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Words failures for users. */
public final class Failures {
  private Failures() {}

  /** An error such as "cannot read a.json: permission denied". */
  public static UserError cannot(String action, IOException e) {
    return new UserError("cannot " + action + ": " + cause(e), e);
  }

  /** The innermost message of a library's failure, which is the one that says what is wrong. */
  public static String rootCause(Throwable failure) {
    Throwable root = failure;
    for (int depth = 0; depth < 16 && root.getCause() != null; depth++) {
      root = root.getCause();
    }
    return root.getMessage() == null ? root.toString() : root.getMessage();
  }

  private static String cause(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (e instanceof FileSystemException system && system.getReason() != null) {
      return system.getReason();
    }
    return e.getMessage() == null ? e.getClass().getSimpleName() : e.getMessage();
  }
}
