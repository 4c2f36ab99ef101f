package dev.isowatch.verifier.sharp;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The engine's answers against the search's, over many samples. */
final class Score {
  private static final int MOST_EXAMPLES = Integer.getInteger("sharp.examples", 5);

  /** Of the histories with no explanation, how many there were and how many raised an alarm. */
  static final class Rate {
    int unexplainable;
    int found;

    double percent() {
      return 100.0 * found / unexplainable;
    }

    @Override
    public String toString() {
      return "%6d of %6d %6.2f%%".formatted(found, unexplainable, percent());
    }
  }

  final Rate unique = new Rate();
  final Rate repeated = new Rate();
  final List<Sample> falseAlarms = new ArrayList<>();
  final List<Sample> unexplainedCorrectRuns = new ArrayList<>();
  final List<Sample> misses = new ArrayList<>();

  private final Map<String, Rate> parts = new TreeMap<>();
  private long histories;
  private long operations;

  void add(Sample sample) {
    histories++;
    operations += sample.drawn().history().size();
    boolean alarm;
    boolean explainable;
    try {
      alarm = !sample.drawn().findings().isEmpty();
      explainable = sample.drawn().explainable();
    } catch (RuntimeException failure) {
      throw new AssertionError(sample + "\n" + sample.drawn(), failure);
    }
    if (explainable) {
      if (alarm) {
        falseAlarms.add(sample);
      }
      return;
    }
    if (sample.source() == Sample.Source.CORRECT) {
      unexplainedCorrectRuns.add(sample);
    } else if (!alarm) {
      misses.add(sample);
    }
    for (Rate rate :
        List.of(
            sample.scenario().uniqueValues() ? unique : repeated,
            parts.computeIfAbsent("source " + sample.source(), unused -> new Rate()),
            parts.computeIfAbsent("promise " + sample.judge().label(), unused -> new Rate()))) {
      rate.unexplainable++;
      rate.found += alarm ? 1 : 0;
    }
  }

  /** The first few samples with their seeds, each cut down as far as its verdicts stay the same. */
  static String examples(List<Sample> samples) {
    StringBuilder text = new StringBuilder();
    for (Sample sample : samples.subList(0, Math.min(MOST_EXAMPLES, samples.size()))) {
      Case whole = sample.drawn();
      Case small = whole;
      if (whole.falseAlarm()) {
        small = whole.with(Shrinker.shrink(whole.history(), part -> whole.with(part).falseAlarm()));
      } else if (whole.missed()) {
        small = whole.with(Shrinker.shrink(whole.history(), part -> whole.with(part).missed()));
      }
      text.append('\n').append(sample).append('\n').append(small);
      small.findings().forEach(finding -> text.append(finding.explanation()).append('\n'));
    }
    return text.toString();
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    text.append(
        "%d histories, %.1f operations each, %d false alarms%n"
            .formatted(histories, (double) operations / histories, falseAlarms.size()));
    text.append("%-34s%s%n%-34s%s%n".formatted("unique", unique, "repeated", repeated));
    parts.forEach((name, rate) -> text.append("%-34s%s%n".formatted(name, rate)));
    return text.toString();
  }
}
