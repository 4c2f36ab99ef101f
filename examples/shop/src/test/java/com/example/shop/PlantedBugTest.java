package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

/** Keeps the application guide true: {@link CartTest} fails, and names the lines at fault. */
final class PlantedBugTest {
  @Test
  void theCartsTestFailsWithTheLinesOfTheLostUpdate() throws Exception {
    SummaryGeneratingListener results = new SummaryGeneratingListener();
    LauncherFactory.create()
        .execute(
            LauncherDiscoveryRequestBuilder.request()
                .selectors(selectClass(CartTest.class))
                .build(),
            results);
    assertThat(results.getSummary().getFailures()).hasSize(1);
    String message = results.getSummary().getFailures().get(0).getException().getMessage();
    assertThat(message).startsWith("lost update in Cart.add, ").contains("Pattern 1 of 1:");

    List<String> source = Files.readAllLines(Path.of("src/main/java/com/example/shop/Cart.java"));
    String guide = Files.readString(Path.of("../../docs/guides/application.md"));
    for (String call :
        List.of("int total = number(read.executeQuery());", "write.executeUpdate();")) {
      int line = 1 + source.stream().map(String::strip).toList().indexOf(call);
      String site = "at com.example.shop.Cart.add(Cart.java:" + line + ")";
      assertThat(message).contains(site);
      assertThat(guide).contains(site);
    }
  }
}
