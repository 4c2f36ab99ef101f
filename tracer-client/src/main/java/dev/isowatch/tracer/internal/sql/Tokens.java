package dev.isowatch.tracer.internal.sql;

import dev.isowatch.trace.internal.Unfollowed;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** A parser's place in a span. */
final class Tokens {
  private final Span span;
  private int at;

  Tokens(Span span) {
    this.span = span;
  }

  Span rest() {
    return span.after(at);
  }

  boolean atEnd() {
    return at >= span.size();
  }

  boolean sees(String... words) {
    return span.is(at, words);
  }

  /** Moves past these words if they come next. */
  boolean take(String... words) {
    boolean found = sees(words);
    at += found ? words.length : 0;
    return found;
  }

  /** Moves past the next word if it is one of these. */
  boolean takeAny(Set<String> words) {
    return words.contains(span.word(at)) && take(span.word(at));
  }

  void expect(String... words) throws NotUnderstood {
    require(take(words));
  }

  /** Moves up to the first outer token that is one of these words, or to the end. */
  Span until(Set<String> words) {
    Span taken = rest().part(0, rest().find(words));
    at += taken.size();
    return taken;
  }

  /** Moves past a bracket, and returns what it holds. */
  Span bracket() throws NotUnderstood {
    require(sees("("));
    Span inside = span.inside(at);
    at = span.next(at);
    return inside;
  }

  /** Moves past one token, or one bracket. */
  Span one() {
    Span taken = span.part(at, span.next(at));
    at += taken.size();
    return taken;
  }

  Name name() throws NotUnderstood {
    Name name = Name.at(span, at);
    if (name == null) {
      throw new NotUnderstood(Unfollowed.SYNTAX);
    }
    at += name.length();
    return name;
  }

  /** Moves past names with commas between them. */
  List<Name> names() throws NotUnderstood {
    List<Name> names = new ArrayList<>();
    do {
      names.add(name());
    } while (take(","));
    return names;
  }

  static void require(boolean understood) throws NotUnderstood {
    if (!understood) {
      throw new NotUnderstood(Unfollowed.SYNTAX);
    }
  }
}
