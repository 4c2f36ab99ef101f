package dev.isowatch.tracer.internal.conditions;

import static java.util.Objects.requireNonNull;

import dev.isowatch.tracer.internal.schema.Column;
import dev.isowatch.tracer.internal.schema.NumberType;
import dev.isowatch.tracer.internal.schema.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Whether some row could meet a condition. MySQL answers an impossible query without reading the
 * table, so such a query takes no snapshot and no lock. This class need not recognise every
 * condition that is possible; it must only never be wrong when it says so.
 */
final class Possibility {
  private static final BigDecimal TWO = BigDecimal.valueOf(2);

  private Possibility() {}

  static boolean isSure(Condition condition, Object[] slots) {
    if (condition instanceof Condition.Junction junction) {
      return junction.all()
          ? allAtOnce(junction.parts(), slots)
          : junction.parts().stream().anyMatch(part -> isSure(part, slots));
    }
    if (condition instanceof Condition.Comparison test) {
      Column column = test.column();
      String value = column.type().stored(test.operand().in(slots, column)).text();
      if (value == null || !(column.type() instanceof NumberType type)) {
        return value != null;
      }
      BigDecimal number = new BigDecimal(value);
      return !(test.operator().equals("<") && number.compareTo(type.least()) <= 0)
          && !(test.operator().equals(">") && number.compareTo(type.greatest()) >= 0);
    }
    if (condition instanceof Condition.NullTest test) {
      return !test.isNull() || test.column().is(Column.Trait.NULLABLE);
    }
    if (condition instanceof Condition.TextMatch match) {
      return match.column().type().stored(match.pattern().in(slots, match.column())).text() != null;
    }
    if (condition instanceof Condition.Arithmetic sum) {
      // With an operator around its columns, the optimizer must try each row.
      List<Object> pieces = sum.pieces();
      return pieces.size() > 3
          ? !sum.columns().isEmpty()
          : pieces.get(1).equals(" = ")
              && pieces.get(0) instanceof Operand one
              && pieces.get(2) instanceof Operand other
              && one.in(slots).equals(other.in(slots));
    }
    return condition instanceof Condition.Constant constant
        && Boolean.TRUE.equals(constant.truth());
  }

  /** Parts about different columns cannot contradict each other. */
  private static boolean allAtOnce(List<Condition> parts, Object[] slots) {
    Map<Column, List<Condition>> byColumn = new HashMap<>();
    for (Condition part : parts) {
      if (!isSure(part, slots)) {
        return false;
      }
      part.columns()
          .forEach(
              column -> byColumn.computeIfAbsent(column, unused -> new ArrayList<>()).add(part));
    }
    return byColumn.values().stream().allMatch(tests -> tests.size() == 1 || isRange(tests, slots));
  }

  private static boolean isRange(List<Condition> tests, Object[] slots) {
    if (!(tests.size() == 2
        && tests.get(0) instanceof Condition.Comparison first
        && tests.get(1) instanceof Condition.Comparison second
        && first.column().type() instanceof NumberType)) {
      return false;
    }
    Condition.Comparison low = first.operator().startsWith(">") ? first : second;
    Condition.Comparison high = first.operator().startsWith(">") ? second : first;
    if (!low.operator().startsWith(">") || !Set.of("<", "<=").contains(high.operator())) {
      return false;
    }
    boolean closed = low.operator().equals(">=") && high.operator().equals("<=");
    return number(high, slots)
            .subtract(number(low, slots))
            .compareTo(closed ? BigDecimal.ZERO : TWO)
        >= 0;
  }

  private static BigDecimal number(Condition.Comparison test, Object[] slots) {
    Value value = test.column().type().stored(test.operand().in(slots, test.column()));
    return new BigDecimal(requireNonNull(value.text()));
  }
}
