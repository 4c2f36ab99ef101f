package dev.isowatch.reports;

import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a check says of each model that it was asked about. A model is ruled out, left, or
 * undecided. To be left is not to be proven: only no violation was found in what could be checked.
 * Muted violations rule nothing out.
 *
 * @param asked the models that were asked for
 * @param anomalies for each model that findings break, asked for or not, what those are called
 * @param order null but for a history
 */
public record ModelVerdicts(
    List<Asked> asked, Map<Model, Set<String>> anomalies, @Nullable Order order) {
  /** For a check against a database's profile alone. */
  public static final ModelVerdicts NONE = new ModelVerdicts(List.of(), Map.of(), null);

  /** The weaker of two models comes first. */
  public static final Comparator<Model> WEAKEST_FIRST =
      Comparator.comparingLong(
          model -> Arrays.stream(Model.values()).filter(model::implies).count());

  /**
   * One model, and how much was checked for it.
   *
   * @param summary its violations may be those of the database's own promises, which can hide the
   *     model's
   */
  public record Asked(Model model, Summary summary) {}

  /**
   * How much of the order of each key's versions a history showed.
   *
   * @param unordered the versions whose place stayed unknown
   */
  public record Order(long versions, long unordered) {}

  /** The anomalies that rule a model out, through it or a weaker one. None if it is not. */
  public List<String> ruledOutBy(Model model) {
    Set<String> names = new TreeSet<>();
    anomalies.forEach(
        (broken, own) -> {
          if (model.implies(broken)) {
            names.addAll(own);
          }
        });
    return List.copyOf(names);
  }

  /** Those asked for that are ruled out, the weakest first. */
  List<Model> ruledOut() {
    return models().filter(this::isRuledOut).toList();
  }

  /** Those not asked for that the same findings rule out. */
  List<Model> alsoRuledOut() {
    return Arrays.stream(Model.values())
        .filter(model -> model == model.canonical() && isRuledOut(model))
        .filter(model -> models().noneMatch(each -> each.canonical() == model))
        .sorted(WEAKEST_FIRST)
        .toList();
  }

  /** Those asked for that were checked well enough, or a stronger one was, without a violation. */
  List<Model> left(double minChecked) {
    List<Model> passed =
        asked.stream()
            .filter(each -> each.summary().verdict(minChecked) == Verdict.VALID)
            .map(Asked::model)
            .filter(model -> !isRuledOut(model))
            .toList();
    return models().filter(model -> passed.stream().anyMatch(each -> each.implies(model))).toList();
  }

  /** There may be two, since of some models neither implies the other. */
  List<Model> strongestLeft(double minChecked) {
    List<Model> left = left(minChecked);
    return left.stream()
        .filter(
            model ->
                left.stream().noneMatch(other -> other.implies(model) && !model.implies(other)))
        .toList();
  }

  List<Model> undecided(double minChecked) {
    List<Model> left = left(minChecked);
    return models().filter(model -> !isRuledOut(model) && !left.contains(model)).toList();
  }

  /** These verdicts, given that only some anomalies are still reported, and so many violations. */
  ModelVerdicts retaining(Set<String> names, long violations) {
    Map<Model, Set<String>> kept = new EnumMap<>(Model.class);
    anomalies.forEach(
        (model, own) ->
            kept.put(model, own.stream().filter(names::contains).collect(Collectors.toSet())));
    List<Asked> fewer = new ArrayList<>();
    for (Asked each : asked) {
      long gone = Math.max(0, each.summary().violations() - violations);
      fewer.add(new Asked(each.model(), Findings.without(gone, each.summary())));
    }
    return new ModelVerdicts(fewer, kept, order);
  }

  private boolean isRuledOut(Model model) {
    return !ruledOutBy(model).isEmpty();
  }

  private Stream<Model> models() {
    return asked.stream().map(Asked::model).sorted(WEAKEST_FIRST);
  }
}
