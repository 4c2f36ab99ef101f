package dev.isowatch.tracer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.trace.Operation;
import dev.isowatch.trace.Row;
import dev.isowatch.trace.internal.Unfollowed;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * Replaces keys and values by keyed hashes, and removes all text that may hold one. Sites stay, as
 * they name code and hold no data. Not thread-safe.
 *
 * <p>A hash covers the table, and a value's also the row's key: the verifier only ever compares
 * values of one row, so equal values in other rows need not look equal.
 */
final class Masking {
  private static final String ALGORITHM = "HmacSHA256";
  private static final int HASH_BYTES = 12;
  private static final Pattern VERB =
      Pattern.compile("(?i)\\s*(select|insert|update|delete|merge|replace)");

  private final Mac mac;

  Masking(String key) {
    try {
      mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key.getBytes(UTF_8), ALGORITHM));
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException("isowatch.hash-key needs " + ALGORITHM, e);
    }
  }

  Operation apply(Operation operation) {
    boolean hadCondition = operation.predicate() != null || operation.predicateLock() != null;
    return operation.toBuilder(operation.start(), operation.finish())
        .reads(rows(operation.reads()))
        .writes(rows(operation.writes()))
        .sql(verb(operation.sql()))
        .error(operation.error() == null ? null : "failed")
        .predicate(null)
        .predicateLock(null)
        // Its rows are still checked, but it must not count as checked in full.
        .unfollowed(operation.unfollowed() || hadCondition)
        .reason(reason(operation, hadCondition))
        .build();
  }

  /** An earlier reason stands: the statement would go unchecked without hashing too. */
  private static @Nullable String reason(Operation operation, boolean hadCondition) {
    boolean onlyHashed = hadCondition && !operation.unfollowed() && operation.reason() == null;
    return onlyHashed ? Unfollowed.HASHED.code() : operation.reason();
  }

  /** The verifier tells an upsert from an update by the first word. */
  private static @Nullable String verb(@Nullable String sql) {
    if (sql == null) {
      return null;
    }
    Matcher verb = VERB.matcher(sql);
    return verb.lookingAt() ? verb.group(1) + " ..." : "...";
  }

  private List<Row> rows(List<Row> rows) {
    List<Row> masked = new ArrayList<>(rows.size());
    for (Row row : rows) {
      String key = hash(row.table(), row.key());
      masked.add(
          switch (row.state()) {
            case ABSENT -> Row.absent(row.table(), key);
            case UNKNOWN -> Row.unknown(row.table(), key);
            case PRESENT -> present(row, key);
          });
    }
    return masked;
  }

  private Row present(Row row, String key) {
    @Nullable String[] values = new String[row.columns().size()];
    Row.Kind[] kinds = new Row.Kind[values.length];
    for (int i = 0; i < values.length; i++) {
      boolean known = row.kind(i) == Row.Kind.VALUE;
      kinds[i] = known ? Row.Kind.VALUE : Row.Kind.UNKNOWN;
      values[i] = known ? hash(key, row.columns().names().get(i), row.value(i)) : null;
    }
    return Row.of(row.table(), key, row.columns(), values, kinds);
  }

  /** Lengths and UTF-16 units go in, so no two lists of strings have the same input. */
  String hash(@Nullable String... parts) {
    for (String part : parts) {
      int length = part == null ? 0 : part.length();
      ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES + Character.BYTES * length);
      bytes.putInt(part == null ? -1 : length).asCharBuffer().put(part == null ? "" : part);
      mac.update(bytes.array());
    }
    return Base64.getUrlEncoder().encodeToString(Arrays.copyOf(mac.doFinal(), HASH_BYTES));
  }
}
