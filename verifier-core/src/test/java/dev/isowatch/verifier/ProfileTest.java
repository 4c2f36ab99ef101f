package dev.isowatch.verifier;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.isowatch.proto.ContractRecord;
import dev.isowatch.trace.TraceFormatException;
import dev.isowatch.verifier.internal.profiles.ProfileParser;
import java.util.List;
import org.junit.jupiter.api.Test;

class ProfileTest {
  @Test
  void aMistakeNamesItsLineAndWhatWasExpected() {
    assertThatThrownBy(() -> ProfileParser.parse("[db serializable]\n\nreads = fast", List.of()))
        .hasMessageContainingAll("line 3", "'fast'", "snapshot");
    assertThatThrownBy(() -> ProfileParser.parse("[db sometimes]", List.of()))
        .hasMessageContainingAll("line 1", "'sometimes'");
    assertThatThrownBy(() -> ProfileParser.parse("[db]\nlike = other", List.of()))
        .hasMessageContainingAll("line 2", "'other'");
  }

  @Test
  void aContractRefusesALevelThatTheDatabaseLacks() {
    assertThatThrownBy(() -> Setup.contract("tidb/serializable"))
        .hasMessageContainingAll("tidb", "repeatable-read");
  }

  @Test
  void aContractSurvivesItsStoredForm() {
    Contract contract = Setup.contract("mariadb/read-committed/serializable");
    assertThat(Contract.decode(contract.encode()))
        .isEqualTo(contract)
        .isNotEqualTo(Setup.contract("mariadb"));
  }

  @Test
  void aNewerFormatIsRefused() {
    byte[] newer = ContractRecord.newBuilder().setFormatVersion(2).build().toByteArray();
    assertThatThrownBy(() -> Contract.decode(newer))
        .isInstanceOf(TraceFormatException.class)
        .hasMessageContaining("version 2");
  }
}
