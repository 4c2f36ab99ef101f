<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>test-servers</artifactId>
  <description>The real servers that tests run against: containers where there is Docker, else embedded ones.</description>

  <dependencies>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>servers</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-kafka</artifactId>
      <version>${testcontainers.version}</version>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-postgresql</artifactId>
      <version>${testcontainers.version}</version>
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
                    <include>dev.isowatch:workload</include>
                    <include>dev.isowatch:servers</include>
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
