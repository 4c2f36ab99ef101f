package dev.isowatch.cli.live;

import static java.sql.Connection.TRANSACTION_READ_COMMITTED;
import static java.sql.Connection.TRANSACTION_SERIALIZABLE;

import dev.isowatch.console.Services;
import dev.isowatch.console.StatusLine;
import dev.isowatch.console.UserError;
import dev.isowatch.reports.Report;
import dev.isowatch.reports.TextReport;
import dev.isowatch.servers.Database;
import dev.isowatch.servers.embedded.EmbeddedDatabase;
import dev.isowatch.trace.IsolationLevel;
import dev.isowatch.verifier.Contract;
import dev.isowatch.verifier.Finding;
import dev.isowatch.verifier.Model;
import dev.isowatch.verifier.Profile;
import dev.isowatch.verifier.Summary;
import dev.isowatch.verifier.Verdict;
import dev.isowatch.workload.Clients;
import dev.isowatch.workload.Connector;
import dev.isowatch.workload.Counts;
import dev.isowatch.workload.Tables;
import dev.isowatch.workload.Workload;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** The demo's two scripts. Each tells what it does, and returns the command's exit code. */
final class Demo {
  private static final int FOUND = 0;
  private static final int SURPRISED = 1;
  private static final int NOT_FOUND = 3;
  private static final int CLIENTS = 2;
  private static final int THREADS = 4;
  private static final double SKEW = 1.2;
  private static final Duration PHASE = Duration.ofSeconds(10);
  private static final Duration LONGEST_HUNT = Duration.ofMinutes(3);
  private static final Duration TICK = Duration.ofMillis(250);

  private final Services services;
  private final PrintWriter out;
  private final StatusLine status;
  private final List<Connector> clients = new ArrayList<>();
  private long transactions;

  Demo(Services services, PrintWriter out, StatusLine status) {
    this.services = services;
    this.out = out;
    this.status = status;
  }

  /** One stream serves both parts, as each transaction is held to its own level and the model. */
  int smallBank() {
    Database database = startDatabase("postgresql");
    Contract contract = Contract.of(Profile.named("postgresql"), null, Model.SERIALIZABLE);
    try (DemoService service = new DemoService(services, contract, this::started)) {
      Tables tables = load(service, database, Workload.named("smallbank", null, SKEW));

      say("\n1. SmallBank at serializable. There should be no violation.");
      Report clean = phase(service, tables, TRANSACTION_SERIALIZABLE, PHASE);
      if (!clean.findings().isEmpty()) {
        explain("Unexpected violation", clean.findings().get(0));
        return SURPRISED;
      }
      if (clean.summary().verdict() != Verdict.VALID) {
        return notFound("The first part was not verified in full.");
      }

      say("\n2. The same at read committed, held to the serializable model. There should be");
      say("   anomalies: this level allows them, and they can corrupt the bank's balances.");
      Optional<Finding> anomaly =
          shortestCycle(phase(service, tables, TRANSACTION_READ_COMMITTED, LONGEST_HUNT));
      if (anomaly.isEmpty()) {
        return notFound("No anomaly turned up.");
      }
      explain("One of them", anomaly.get());
      say("\nAs promised: clean at serializable, and real anomalies at read committed.");
      say("To find a bug in PostgreSQL itself: isowatch demo --known-bug");
      return FOUND;
    }
  }

  int knownBug() {
    Database database = startDatabase("postgresql-12.3");
    Contract contract = Contract.of(Profile.named("postgresql"), IsolationLevel.SERIALIZABLE, null);
    try (DemoService service = new DemoService(services, contract, this::started)) {
      Tables tables = load(service, database, Workload.named("upserts", null, null));
      say("\nReads and upserts of new keys, at serializable. This release can miss a conflict");
      say("with a new row, and commit a cycle. Running until it does.");
      Optional<Finding> cycle =
          shortestCycle(phase(service, tables, TRANSACTION_SERIALIZABLE, LONGEST_HUNT));
      if (cycle.isEmpty()) {
        return notFound("The bug is a race, and it did not show this time.");
      }
      explain("The bug", cycle.get());
      say("\nAs promised: PostgreSQL 12.3 committed transactions that fit no serial order.");
      return FOUND;
    }
  }

  private Database startDatabase(String name) {
    say("Starting, in temporary folders:");
    Database database = Database.at(EmbeddedDatabase.start(name, services));
    started(Target.reach(database, IsolationLevel.SERIALIZABLE).server().description());
    return database;
  }

  private Tables load(DemoService service, Database database, Workload workload) {
    for (int i = 0; i < CLIENTS; i++) {
      clients.add(Tracing.through(service.recorder(), database));
    }
    started(CLIENTS + " traced clients of " + THREADS + " threads, on the oracle's clock");
    long seed = ThreadLocalRandom.current().nextLong();
    Tables tables = services.start(() -> Tables.create(workload, database, seed));
    tables.load(clients.get(0), TRANSACTION_SERIALIZABLE);
    return tables;
  }

  /** Runs for a phase, and on until there is a finding or the longest time is over. */
  private Report phase(DemoService service, Tables tables, int isolation, Duration longest) {
    Summary before = service.awaitVerified(transactions).summary();
    List<Clients> running = new ArrayList<>();
    for (Connector client : clients) {
      running.add(services.start(() -> tables.start(client, isolation, THREADS)));
    }
    long begun = System.nanoTime();
    boolean more = true;
    while (more && running.stream().allMatch(each -> each.runFor(TICK))) {
      Duration elapsed = Duration.ofNanos(System.nanoTime() - begun);
      Summary soFar = service.soFar();
      List<Counts> counts = running.stream().map(Clients::counts).toList();
      status.progress(
          elapsed.toSeconds(),
          committed(counts),
          aborted(counts),
          soFar.transactions() - before.transactions(),
          soFar.violations());
      more = elapsed.compareTo(soFar.violations() == 0 ? longest : PHASE) < 0;
    }
    List<Counts> counts = running.stream().map(Clients::finish).toList();
    if (committed(counts) == 0) {
      throw new UserError("no transaction committed");
    }
    status.show("Verifying the rest");
    transactions = before.transactions() + committed(counts) + aborted(counts);
    Report report = service.awaitVerified(transactions);
    Summary after = report.summary();
    say(
        String.format(
            Locale.ROOT,
            "   %,d transactions committed and %,d aborted; %,d of %,d operations checked;"
                + " violations: %,d",
            committed(counts),
            aborted(counts),
            after.checkedOperations() - before.checkedOperations(),
            after.operations() - before.operations(),
            after.violations()));
    return report;
  }

  private static long committed(List<Counts> counts) {
    return counts.stream().mapToLong(Counts::committed).sum();
  }

  private static long aborted(List<Counts> counts) {
    return counts.stream().mapToLong(Counts::aborted).sum();
  }

  private static Optional<Finding> shortestCycle(Report report) {
    return report.findings().stream()
        .filter(finding -> !finding.cycle().isEmpty())
        .min(Comparator.comparingInt(finding -> finding.cycle().size()));
  }

  private void explain(String heading, Finding finding) {
    new TextReport(out).write(heading, finding);
  }

  private int notFound(String what) {
    say("\n" + what + " The demo has not shown what it says.");
    return NOT_FOUND;
  }

  private void started(String part) {
    say("  " + part);
  }

  private void say(String line) {
    status.clear();
    out.println(line);
    out.flush();
  }
}
