<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>shop-example</artifactId>
  <description>A small application with a planted lost update, and the test that finds it.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.isowatch</groupId>
      <artifactId>junit-extension</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.platform</groupId>
      <artifactId>junit-platform-launcher</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.h2database</groupId>
      <artifactId>h2</artifactId>
      <version>2.5.252</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- It fails until the bug is fixed. PlantedBugTest runs it, and so does -Dtest=CartTest. -->
          <excludes>
            <exclude>**/CartTest.java</exclude>
          </excludes>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <id>layering</id>
            <configuration>
              <rules>
                <bannedDependencies>
                  <includes>
                    <include>dev.isowatch:proto</include>
                    <include>dev.isowatch:verifier-core</include>
                    <include>dev.isowatch:partitioner</include>
                    <include>dev.isowatch:timestamp-oracle</include>
                    <include>dev.isowatch:tracer-client</include>
                    <include>dev.isowatch:console</include>
                    <include>dev.isowatch:files</include>
                    <include>dev.isowatch:reports</include>
                    <include>dev.isowatch:checker</include>
                    <include>dev.isowatch:junit-extension</include>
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
