package dev.isowatch.partitioner;

import static dev.isowatch.partitioner.Script.op;
import static dev.isowatch.trace.OperationType.SELECT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.trace.Operation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

@SuppressWarnings("deprecation")
class OperationMergeTest {
  /** Each operation's SQL is its place. */
  private static final class Source implements OperationSource {
    private final List<Operation> operations = new ArrayList<>();
    private final String name;
    private int line;

    Source(String name, long... starts) {
      this.name = name;
      for (long start : starts) {
        operations.add(
            op("T", SELECT, start, start).sql(name + ":" + (operations.size() + 1)).build());
      }
    }

    @Override
    public Operation next() {
      return line < operations.size() ? operations.get(line++) : null;
    }

    @Override
    public String place() {
      return name + ":" + line;
    }
  }

  @Property(tries = 200, seed = "1")
  void itIsAStableSortThatKnowsEachPlace(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    List<Source> sources = new ArrayList<>();
    List<Operation> expected = new ArrayList<>();
    for (int i = random.nextInt(9); i > 0; i--) {
      Source source =
          new Source("f" + i, random.longs(random.nextInt(15), -5, 9).sorted().toArray());
      sources.add(source);
      expected.addAll(source.operations);
    }
    expected.sort(Comparator.comparingLong(Operation::start));

    OperationMerge merge = new OperationMerge(sources);

    for (Operation operation : expected) {
      assertThat(merge.next()).isSameAs(operation);
      assertThat(merge.place()).isEqualTo(operation.sql());
    }
    assertThat(merge.next()).isNull();
    assertThat(merge.next()).isNull();
  }

  @Example
  void aSourceThatGoesBackIsNamed() throws IOException {
    OperationMerge merge = new OperationMerge(List.of(new Source("a", 9), new Source("b", 5, 4)));
    merge.next();

    assertThatThrownBy(merge::next)
        .isInstanceOf(OutOfOrderException.class)
        .hasMessageStartingWith("b:2: this operation starts at 4");
  }
}
