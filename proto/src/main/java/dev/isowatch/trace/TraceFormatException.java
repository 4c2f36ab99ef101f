package dev.isowatch.trace;

import org.apiguardian.api.API;

/** A trace, or an encoded part of one, is damaged or impossible. The message is for users. */
@API(status = API.Status.STABLE)
public class TraceFormatException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public TraceFormatException(String message) {
    super(message);
  }

  public TraceFormatException(String message, Throwable cause) {
    super(message, cause);
  }
}
