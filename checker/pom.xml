<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>checker</artifactId>
  <description>One call that takes a trace and a contract, and returns a report.</description>

  <dependencies>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>files</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>reports</artifactId>
      <version>${project.version}</version>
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
                    <include>dev.isowatch:partitioner</include>
                    <include>dev.isowatch:verifier-core</include>
                    <include>dev.isowatch:files</include>
                    <include>dev.isowatch:reports</include>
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
