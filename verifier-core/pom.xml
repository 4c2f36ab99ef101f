<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>verifier-core</artifactId>
  <description>The checking engine. Deterministic: no Kafka, JDBC, threads or clock.</description>

  <dependencies>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>proto</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.carrotsearch</groupId>
      <artifactId>hppc</artifactId>
      <version>0.10.0</version>
    </dependency>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>partitioner</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>workload</artifactId>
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
                  <excludes combine.children="append">
                    <exclude>org.apache.kafka:*</exclude>
                  </excludes>
                  <includes>
                    <include>dev.isowatch:proto</include>
                    <include>dev.isowatch:partitioner:*:jar:test</include>
                    <include>dev.isowatch:workload:*:jar:test</include>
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
