package dev.isowatch.tracer.internal.frameworks;

import dev.isowatch.tracer.internal.server.TracedUrl;
import java.util.Map;
import java.util.regex.Pattern;
import liquibase.database.jvm.ConnectionPatterns;

/**
 * Has Liquibase hide the secrets of a {@code jdbc:isowatch:} URL in its messages. By itself it
 * hides {@code user:password@host} only after prefixes that it knows.
 */
public final class LiquibaseSecrets extends ConnectionPatterns {
  public LiquibaseSecrets() {
    Pattern traced = Pattern.compile(TracedUrl.PREFIX + ".*");
    // Liquibase hides the first and third group here, and the second group below.
    addJdbcBlankToObfuscatePatterns(
        Map.entry(traced, Pattern.compile("//([^:/?]*)(:)([^/?]*)(?=@)")));
    // By now Liquibase may have hidden the prefix, if the user's name is a part of it.
    Pattern any = Pattern.compile(".*");
    for (Pattern secret : TracedUrl.SECRETS) {
      addJdbcObfuscatePatterns(Map.entry(any, Pattern.compile("([?&;])" + secret.pattern())));
    }
  }
}
