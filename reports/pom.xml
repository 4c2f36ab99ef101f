<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>reports</artifactId>
  <description>The result of a check, as text, JSON, JUnit's XML or an HTML page.</description>

  <dependencies>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>console</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>verifier-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-core</artifactId>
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
                    <include>dev.isowatch:console</include>
                    <include>dev.isowatch:proto</include>
                    <include>dev.isowatch:verifier-core</include>
                  </includes>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
