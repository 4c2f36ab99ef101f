package dev.isowatch.oracle;

import org.apiguardian.api.API;

/** No timestamp could be had. The message says why, in words for users. */
@API(status = API.Status.STABLE)
public final class OracleUnavailableException extends Exception {
  private static final long serialVersionUID = 1L;

  public OracleUnavailableException(String message) {
    // An outage throws one for every statement of the application, so it carries no stack trace.
    super(message, null, false, false);
  }
}
