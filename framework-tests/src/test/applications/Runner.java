import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.sql.DriverManager;

/**
 * Runs App for each line of arguments that it reads, since a new JVM for each would be slow. Its own
 * arguments are jars to load as a servlet container would, where DriverManager does not look.
 */
public class Runner {
  public static void main(String[] jars) throws Exception {
    PrintStream results = System.out;
    System.setOut(System.err);
    if (jars.length > 0) {
      DriverManager.getDrivers();
      URL[] urls = new URL[jars.length];
      for (int i = 0; i < jars.length; i++) {
        urls[i] = Path.of(jars[i]).toUri().toURL();
      }
      Thread.currentThread()
          .setContextClassLoader(new URLClassLoader(urls, ClassLoader.getPlatformClassLoader()));
    }
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    Method app = loader.loadClass("app.App").getMethod("run", String[].class);
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      String result;
      try {
        result = (String) app.invoke(null, (Object) line.split("\t"));
      } catch (InvocationTargetException e) {
        e.printStackTrace();
        result = "failed";
        for (Throwable cause = e.getCause(); cause != null; cause = cause.getCause()) {
          result += ": " + cause;
        }
      }
      results.println(result.replaceAll("\\s+", " "));
    }
    System.exit(0);
  }
}
