package dev.isowatch.probe;

/** A probe cannot go on, for a reason that its message gives in words for users. */
public final class ProbeException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ProbeException(String message) {
    super(message);
  }

  public ProbeException(String message, Throwable cause) {
    super(message, cause);
  }
}
