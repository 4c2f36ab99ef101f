package dev.isowatch.reports;

import java.util.regex.Pattern;

/** The parts of a call site, such as {@code com.shop.Cart.lambda$add$3(Cart.java:42)}. */
final class CallSites {
  private static final Pattern LAMBDA = Pattern.compile("lambda\\$([^$.]++)\\$[0-9a-f$]++");
  private static final Pattern COMPILERS_NUMBER = Pattern.compile("\\$(?:lambda[$-])?\\d++");
  private static final Pattern LINE = Pattern.compile(":\\d++$");

  private CallSites() {}

  /**
   * {@code com.shop.Cart.add}. It leaves out what an edit elsewhere in the file changes: the line,
   * and the numbers that the compiler gives to lambdas and anonymous classes.
   */
  static String method(String site) {
    int open = site.indexOf('(');
    String name = open < 0 ? LINE.matcher(site).replaceAll("") : site.substring(0, open);
    return COMPILERS_NUMBER.matcher(LAMBDA.matcher(name).replaceAll("$1")).replaceAll("");
  }

  /** {@code Cart.java:42}, or the whole of a site that has another form. */
  static String line(String site) {
    int open = site.indexOf('(');
    boolean usual = open >= 0 && site.endsWith(")") && site.indexOf(':', open) > 0;
    return usual ? site.substring(open + 1, site.length() - 1) : site;
  }

  /** {@code Cart.add}. */
  static String brief(String site) {
    String method = method(site);
    return method.substring(method.lastIndexOf('.', method.lastIndexOf('.') - 1) + 1);
  }
}
