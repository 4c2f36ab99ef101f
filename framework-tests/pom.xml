<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>framework-tests</artifactId>
  <description>Runs the tracer's jars under real releases of Spring Boot, Flyway and Liquibase.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <!-- .ci/frameworks sets this, to add the other releases and drivers. -->
    <allFrameworks>false</allFrameworks>
  </properties>

  <!-- No framework is here: each application runs in a process with a class path of its own. -->
  <dependencies>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>tracer-client</artifactId>
      <version>${project.version}</version>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>cli</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <id>layering</id>
            <configuration>
              <rules>
                <bannedDependencies>
                  <includes>
                    <include>dev.isowatch:*</include>
                  </includes>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>plain-jar</id>
            <phase>package</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputFile>${project.build.directory}/plain-jar-path</outputFile>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <!-- The drop-in jar is not built with -Dquick, unless -Pdrop-in is given too. -->
          <systemPropertyVariables>
            <dropInJar>${project.basedir}/../tracer-client/target/tracer-client-${project.version}-all.jar</dropInJar>
            <allFrameworks>${allFrameworks}</allFrameworks>
            <mavenHome>${maven.home}</mavenHome>
            <mavenRepository>${settings.localRepository}</mavenRepository>
            <mavenOffline>offline=${settings.offline}</mavenOffline>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
