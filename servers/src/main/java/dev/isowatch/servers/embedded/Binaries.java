package dev.isowatch.servers.embedded;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipFile;

/** Finds the servers' archives, which the build puts in the folder "databases" . */
final class Binaries {
  private Binaries() {}

  static ZipFile open(String release, String platforms) throws IOException {
    Path home = home();
    // Installed, this jar is in "lib", which lies beside the folder. In a build, the jar itself
    // does.
    Path beside = home.resolveSibling("").endsWith("lib") ? home.resolveSibling("") : home;
    Path archive = beside.resolveSibling("databases").resolve(release + ".jar");
    if (!Files.isRegularFile(archive)) {
      throw new IOException(
          archive
              + " is missing. The build provides it on "
              + platforms
              + ", and this is "
              + System.getProperty("os.name")
              + " on "
              + System.getProperty("os.arch")
              + "; give the JDBC URL of a server of your own");
    }
    return new ZipFile(archive.toFile());
  }

  private static Path home() throws IOException {
    try {
      return Path.of(Binaries.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IOException("cannot tell where isowatch is installed", e);
    }
  }
}
