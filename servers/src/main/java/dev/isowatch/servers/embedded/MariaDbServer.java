package dev.isowatch.servers.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.isowatch.console.Services;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Unpacks and starts MariaDB. Its one user has rights on its one database, and may see who waits
 * for a lock.
 */
final class MariaDbServer {
  private static final List<String> SETTINGS =
      List.of(
          "--bind-address=127.0.0.1",
          "--skip-name-resolve",
          "--skip-ssl", // Making a key for TLS at each start would take up to 15 seconds.
          "--socket=mariadb.sock",
          "--max-connections=80",
          "--character-set-server=utf8mb4",
          "--collation-server=utf8mb4_bin",
          "--innodb-snapshot-isolation=OFF", // As this release has it.
          "--innodb-lock-wait-timeout=2",
          "--innodb-flush-log-at-trx-commit=0",
          "--innodb-doublewrite=0",
          "--innodb-log-file-size=32M",
          "--debug-no-sync");

  private MariaDbServer() {}

  /** Returns the server's URL. */
  static String start(String release, Services services) throws IOException, SQLException {
    Path folder;
    try (ZipFile archive = Binaries.open(release, "Linux (amd64)")) {
      folder = services.temporaryFolder();
      // As a service, so that Ctrl-C does not delete the folder while it is being filled.
      services.start(() -> unpack(archive, folder));
    }
    Path server = folder.resolve("mariadbd");
    Files.setPosixFilePermissions(server, PosixFilePermissions.fromString("rwx------"));
    List<String> command = new ArrayList<>(List.of(server.toString(), "--no-defaults"));
    command.add("--basedir=" + folder);
    command.add("--datadir=" + Files.createDirectory(folder.resolve("data")));
    command.add("--tmpdir=" + folder);
    if (Files.getAttribute(folder, "unix:uid").equals(0)) {
      command.add("--user=root");
    }
    command.addAll(SETTINGS);

    String password = UUID.randomUUID().toString();
    String setUp =
        "CREATE DATABASE mysql;\nUSE mysql;\n"
            + Files.readString(folder.resolve("mariadb_system_tables.sql"))
            + "\nFLUSH PRIVILEGES;\nCREATE DATABASE isowatch;\n"
            + ("GRANT ALL ON isowatch.* TO isowatch@'127.0.0.1' IDENTIFIED BY '" + password)
            + "';\nGRANT PROCESS ON *.* TO isowatch@'127.0.0.1';\n";
    List<String> bootstrap = new ArrayList<>(command);
    bootstrap.add("--bootstrap");
    services.start(
        () -> ChildProcess.run(folder, bootstrap, new ByteArrayInputStream(setUp.getBytes(UTF_8))));

    int port = ChildProcess.freePort();
    command.add("--port=" + port);
    String url =
        "jdbc:mariadb://127.0.0.1:" + port + "/isowatch?user=isowatch&password=" + password;
    services.start(() -> ChildProcess.serve(folder, command, "KILL")).awaitConnection(url);
    return url;
  }

  private static AutoCloseable unpack(ZipFile archive, Path folder) {
    for (String name : List.of("mariadbd", "mariadb_system_tables.sql")) {
      ZipEntry entry =
          archive.stream()
              .filter(each -> each.getName().endsWith("/" + name))
              .findFirst()
              .orElseThrow();
      try (InputStream in = archive.getInputStream(entry)) {
        Files.copy(in, folder.resolve(name));
      } catch (IOException e) {
        throw new UncheckedIOException(e.getMessage(), e);
      }
    }
    return archive;
  }
}
