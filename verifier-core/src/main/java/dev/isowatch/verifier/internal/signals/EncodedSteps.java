package dev.isowatch.verifier.internal.signals;

import dev.isowatch.trace.Step;
import dev.isowatch.trace.StepCodec;
import java.util.List;
import java.util.function.Supplier;

/**
 * The steps that came with a report. Most are never cited, and decoding them would take most of the
 * certifier's time, so they stay bytes until one is asked for.
 */
final class EncodedSteps {
  private static final byte[] NONE = {};

  private byte[] bytes;
  private List<Step> steps = List.of();

  EncodedSteps(byte[] bytes) {
    this.bytes = bytes;
  }

  /** Throws now for damage that would otherwise show only when a finding is explained. */
  void requireSize(int count) {
    if (count != (bytes.length == 0 ? 0 : StepCodec.countSteps(bytes))) {
      throw new IllegalArgumentException("its steps are not as many as it says");
    }
  }

  Supplier<List<Step>> slice(int from, int to) {
    return () -> steps().subList(from, to);
  }

  private List<Step> steps() {
    if (bytes.length > 0) {
      steps = StepCodec.decodeSteps(bytes);
      bytes = NONE;
    }
    return steps;
  }
}
