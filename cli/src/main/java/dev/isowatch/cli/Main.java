package dev.isowatch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.cli.kafka.BrokerCommand;
import dev.isowatch.cli.kafka.DismissCommand;
import dev.isowatch.cli.kafka.PublishCommand;
import dev.isowatch.cli.kafka.VerifierCommand;
import dev.isowatch.cli.kafka.ViolationsCommand;
import dev.isowatch.cli.live.DemoCommand;
import dev.isowatch.cli.live.RunCommand;
import dev.isowatch.cli.probe.ClassifyCommand;
import dev.isowatch.cli.probe.HistexCommand;
import dev.isowatch.cli.probe.ProbeCommand;
import dev.isowatch.cli.simulate.SimulateCommand;
import dev.isowatch.console.Secrets;
import dev.isowatch.console.Terminal;
import dev.isowatch.console.UserError;
import dev.isowatch.probe.ProbeException;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. Exit codes 0 and 1 are verdicts, so every failure leaves with 2. */
@Command(
    name = "isowatch",
    description = "Proves it when a database breaks its isolation level.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "%nExample:",
      "  isowatch check trace.jsonl --db postgresql --level serializable",
      "%nExit codes: 0 no violation, 1 violation, 2 error, 3 inconclusive."
    })
public final class Main implements Runnable {
  static final int FAILED = 2;

  /** The commands that work on a stream. They can share one file of settings. */
  private static final Set<String> STREAM_COMMANDS =
      Set.of("verifier", "publish", "violations", "dismiss");

  /** The commands that the small package has too. */
  private static final Set<String> FILE_COMMANDS =
      Set.of("check", "explain", "convert", "profiles", "completion");

  /** A command, and the arguments of the example in its help. */
  private record Subcommand(String name, Class<?> type, String example) {
    boolean takesSettings() {
      return STREAM_COMMANDS.contains(name) || name.equals("oracle") || name.equals("broker");
    }

    CommandLine commandLine() {
      if (!FILE_COMMANDS.contains(name) && !Installation.isFull()) {
        return Installation.missing(name);
      }
      CommandLine line = new CommandLine(type);
      if (takesSettings()) {
        line.getCommandSpec().addOption(SettingSources.configOption());
      }
      UsageMessageSpec usage = line.getCommandSpec().usageMessage();
      List<String> footer = new ArrayList<>();
      footer.add("%nExample:");
      footer.add("  isowatch " + name + " " + example);
      Collections.addAll(footer, usage.footer());
      usage.footer(footer.toArray(new String[0]));
      return line;
    }
  }

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  CommandSpec spec;

  private Main() {}

  @Override
  public void run() {
    throw new ParameterException(spec.commandLine(), "name a command");
  }

  private static List<Subcommand> subcommands() {
    List<Subcommand> all = new ArrayList<>();
    all.add(
        new Subcommand(
            "check", CheckCommand.class, "traces/ --db postgresql --level serializable"));
    all.add(
        new Subcommand(
            "run",
            RunCommand.class,
            "--url embedded:postgresql --workload tpcc --level serializable"));
    all.add(
        new Subcommand(
            "explain", ExplainCommand.class, "traces/ --db postgresql --finding 2 --out bug"));
    all.add(
        new Subcommand(
            "probe", ProbeCommand.class, "--url embedded:postgresql --level repeatable-read"));
    all.add(new Subcommand("classify", ClassifyCommand.class, "'R1[x] W2[x] W2[y] C2 R1[y]'"));
    all.add(new Subcommand("histex", HistexCommand.class, "matrix --url embedded:derby"));
    all.add(new Subcommand("demo", DemoCommand.class, "--known-bug"));
    all.add(new Subcommand("profiles", ProfilesCommand.class, "postgresql > mine.conf"));
    all.add(
        new Subcommand("simulate", SimulateCommand.class, "--protocol ssi --fault no-certifier"));
    all.add(new Subcommand("convert", ConvertCommand.class, "traces/ --out run.trace"));
    all.add(new Subcommand("broker", BrokerCommand.class, "--port 9092 --dir broker-data"));
    all.add(new Subcommand("oracle", OracleCommand.class, "--port 7070 --dir oracle-state"));
    all.add(
        new Subcommand(
            "verifier",
            VerifierCommand.class,
            "--bootstrap 127.0.0.1:9092 --stream s --state-dir state"));
    all.add(
        new Subcommand(
            "publish",
            PublishCommand.class,
            "traces/ --bootstrap 127.0.0.1:9092 --stream s --db mysql"));
    all.add(
        new Subcommand("dismiss", DismissCommand.class, "--bootstrap 127.0.0.1:9092 --stream s"));
    all.add(
        new Subcommand(
            "violations", ViolationsCommand.class, "--bootstrap 127.0.0.1:9092 --stream s --wait"));
    all.add(
        new Subcommand(
            "completion",
            CompletionCommand.class,
            "> ~/.local/share/bash-completion/completions/isowatch"));
    return all;
  }

  public static void main(String[] args) {
    int code = FAILED;
    try {
      System.setOut(new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8));
      System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
      // A report goes out in one piece, so a reader such as head seldom leaves in the middle of it.
      OutputStream out =
          new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 64 << 10);
      code = run(new PrintWriter(out, true, UTF_8), new PrintWriter(System.err, true, UTF_8), args);
    } finally {
      System.exit(code);
    }
  }

  /** Runs one command line and returns its exit code. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    return run(System.getenv(), out, err, args);
  }

  static int run(
      Map<String, String> environment, PrintWriter out, PrintWriter err, String... args) {
    SettingSources sources = new SettingSources(environment);
    try {
      CommandLine line = commandLine(args, sources).setOut(out).setErr(err);
      int code = line.execute(withSettings(args, line, sources));
      if (out.checkError()) {
        throw new UserError("cannot write to standard output");
      }
      return code;
    } catch (RuntimeException | Error e) {
      return fail(e, err, sources);
    } finally {
      err.flush();
    }
  }

  private static String[] withSettings(String[] args, CommandLine line, SettingSources sources) {
    CommandLine named = args.length == 0 ? null : line.getSubcommands().get(args[0]);
    if (named == null || named.getCommandSpec().findOption("--config") == null) {
      return args;
    }
    return sources.complete(args, named.getCommandSpec(), () -> sharedSettings(args[0]));
  }

  private static Set<String> sharedSettings(String command) {
    Set<String> names = new HashSet<>();
    for (Subcommand other : subcommands()) {
      if (STREAM_COMMANDS.contains(command) && STREAM_COMMANDS.contains(other.name())) {
        names.addAll(SettingSources.names(other.commandLine().getCommandSpec()));
      }
    }
    return names;
  }

  private static CommandLine commandLine(String[] args, SettingSources sources) {
    CommandLine line = new CommandLine(new Main());
    // Reflecting on a command costs start-up time and loads its libraries: add only the one named.
    List<Subcommand> all = subcommands();
    List<Subcommand> named = new ArrayList<>();
    for (Subcommand command : all) {
      if (args.length > 0 && command.name().equals(args[0]) && !args[0].equals("completion")) {
        named.add(command);
      }
    }
    for (Subcommand command : named.isEmpty() ? all : named) {
      line.addSubcommand(command.name(), command.commandLine());
    }
    line.getCommandSpec().version("isowatch " + Installation.version());
    return line.setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOverwrittenOptionsAllowed(true)
        .setExitCodeExceptionMapper(e -> FAILED)
        .setParameterExceptionHandler((e, given) -> misuse(e, given, sources))
        .setExecutionExceptionHandler((e, command, unused) -> fail(e, command.getErr(), sources));
  }

  private static int misuse(ParameterException e, String[] args, SettingSources sources) {
    CommandLine command = e.getCommandLine();
    PrintWriter err = command.getErr();
    // The message may quote a misplaced URL or password.
    String message = Secrets.inArguments(List.of(args)).hide(String.valueOf(e.getMessage()));
    err.println("isowatch: " + Terminal.escape(sources.explain(message)));
    if (!command.getSubcommands().isEmpty()) {
      if (!UnmatchedArgumentException.printSuggestions(e, err)) {
        command.usage(err);
      }
    } else {
      UnmatchedArgumentException.printSuggestions(e, err);
      err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    }
    return FAILED;
  }

  private static int fail(Throwable failure, PrintWriter err, SettingSources sources) {
    boolean debug = Boolean.getBoolean("isowatch.debug");
    String message;
    if (failure instanceof UserError || failure instanceof ProbeException) {
      message = sources.explain(String.valueOf(failure.getMessage()));
    } else if (failure instanceof OutOfMemoryError
        || failure.getCause() instanceof OutOfMemoryError) {
      message = "out of memory; give Java more, for example with JAVA_OPTS=-Xmx2g";
    } else {
      message =
          "internal error: "
              + failure
              + (debug ? "" : " (JAVA_OPTS=-Disowatch.debug=true shows where)");
    }
    err.println("isowatch: " + Terminal.escape(message));
    if (debug) {
      failure.printStackTrace(err);
    }
    return FAILED;
  }
}
