package dev.isowatch.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The passwords that a user gave, so that they can be taken out of other people's messages. */
public final class Secrets {
  private static final List<Pattern> IN_URL =
      List.of(
          Pattern.compile("(?i)(?:password\\d?|passwd|pwd|secret|token)=(\\{[^}]*}|[^&;]+)"),
          Pattern.compile("(?i)(?:password|pwd)=([^&]+)"),
          Pattern.compile("//[^/:@]*:([^?]+)@"),
          Pattern.compile(":[^/:@]+/([^?]+)@"));

  private final List<String> secrets = new ArrayList<>();

  private Secrets() {}

  public static Secrets of(String url, @Nullable String password) {
    Secrets found = new Secrets();
    found.search(url);
    if (password != null) {
      found.add(password);
    }
    return found;
  }

  /** Those in the URLs of a command line, and after an option that looks like --password. */
  public static Secrets inArguments(List<String> arguments) {
    Secrets found = new Secrets();
    for (int i = 0; i < arguments.size(); i++) {
      found.search(arguments.get(i));
      if (i > 0 && arguments.get(i - 1).matches("--?(pas+w?o?r?d?|pwd)")) {
        found.add(arguments.get(i));
      }
    }
    return found;
  }

  private void search(String url) {
    for (Pattern pattern : IN_URL) {
      for (Matcher match = pattern.matcher(url); match.find(); ) {
        String secret = match.group(1);
        add(secret);
        add(URLDecoder.decode(secret.replaceAll("%(?!\\p{XDigit}{2})", "%25"), UTF_8));
      }
    }
  }

  private void add(String secret) {
    if (!secret.isEmpty()) {
      secrets.add(secret);
      secrets.sort(Comparator.comparingInt(String::length).reversed());
    }
  }

  public String hide(String message) {
    String hidden = message;
    for (String secret : secrets) {
      hidden = hidden.replace(secret, "***");
    }
    return hidden;
  }
}
