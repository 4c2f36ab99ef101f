package dev.isowatch.node.stream;

import dev.isowatch.console.Failures;

/** Kafka could not be reached, or the stream refuses what was asked. The message is for users. */
public final class ServiceException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ServiceException(String message) {
    super(message);
  }

  public ServiceException(String message, Throwable cause) {
    super(message, cause);
  }

  /** Says what failed, followed by the innermost cause, where Kafka keeps the useful words. */
  public static ServiceException because(String what, Throwable failure) {
    return new ServiceException(what + ": " + Failures.rootCause(failure), failure);
  }

  public static ServiceException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new ServiceException("interrupted", cause);
  }
}
