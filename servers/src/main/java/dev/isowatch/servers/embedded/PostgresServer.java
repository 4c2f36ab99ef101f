package dev.isowatch.servers.embedded;

import dev.isowatch.console.Services;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.tukaani.xz.XZInputStream;

/** Unpacks and starts PostgreSQL. */
final class PostgresServer {
  private static final int NOBODY = 65534;
  private static final List<String> SETTINGS =
      List.of(
          "listen_addresses=127.0.0.1",
          "unix_socket_directories=",
          "max_connections=80",
          "shared_buffers=128MB",
          "fsync=off",
          "synchronous_commit=off",
          "full_page_writes=off",
          "deadlock_timeout=20ms",
          "max_pred_locks_per_transaction=512",
          "max_parallel_workers_per_gather=0",
          "jit=off",
          "log_min_messages=fatal");

  private final Services services;
  private final Path folder;

  private PostgresServer(Services services) {
    this.services = services;
    this.folder = services.temporaryFolder();
  }

  /** Returns the server's URL. */
  static String start(String release, String platforms, Services services)
      throws IOException, SQLException {
    try (ZipFile archive = Binaries.open(release, platforms)) {
      PostgresServer server = new PostgresServer(services);
      server.unpack(archive);
      return server.start();
    }
  }

  private void unpack(ZipFile archive) throws IOException {
    ZipEntry packed =
        archive.stream()
            .filter(entry -> entry.getName().endsWith(".txz"))
            .findFirst()
            .orElseThrow(() -> new IOException(archive.getName() + " holds no server"));
    try (InputStream tar = new XZInputStream(archive.getInputStream(packed))) {
      services.start(() -> ChildProcess.run(folder, List.of("tar", "-xof", "-"), tar));
    }
  }

  private String start() throws IOException, SQLException {
    String password = UUID.randomUUID().toString();
    Path passwordFile = Files.writeString(folder.resolve("password"), password);
    List<String> user = ordinaryUser(passwordFile);
    run(
        user,
        folder.resolve("bin/initdb").toString(),
        "--pgdata=data",
        "--username=isowatch",
        "--pwfile=password",
        "--auth=scram-sha-256",
        "--encoding=UTF8",
        "--locale=C",
        "--no-sync");
    int port = ChildProcess.freePort();
    List<String> command = new ArrayList<>(user);
    command.addAll(List.of(folder.resolve("bin/postgres").toString(), "-D", "data"));
    command.add("--port=" + port);
    SETTINGS.forEach(setting -> command.add("--" + setting));
    String url =
        "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=isowatch&password=" + password;
    services.start(() -> ChildProcess.serve(folder, command, "QUIT")).awaitConnection(url);
    return url;
  }

  /** PostgreSQL refuses to be root. Returns what to put before a command, so that it is not. */
  private List<String> ordinaryUser(Path passwordFile) throws IOException {
    if (!Files.getAttribute(folder, "unix:uid").equals(0)) {
      return List.of();
    }
    try {
      List<String> nobody =
          List.of("setpriv", "--reuid=" + NOBODY, "--regid=" + NOBODY, "--clear-groups");
      run(List.of(), "chown", "-hR", Integer.toString(NOBODY), folder.toString());
      run(nobody, "test", "-r", passwordFile.toString());
      return nobody;
    } catch (UncheckedIOException e) {
      throw new IOException(
          "PostgreSQL does not run as root, and running it as nobody failed ("
              + e.getMessage()
              + "). That needs setpriv, from util-linux, and a temporary folder that all can enter"
              + " (JAVA_OPTS=-Djava.io.tmpdir=/tmp)",
          e);
    }
  }

  private void run(List<String> user, String... program) {
    List<String> command = new ArrayList<>(user);
    command.addAll(List.of(program));
    services.start(() -> ChildProcess.run(folder, command, InputStream.nullInputStream()));
  }
}
