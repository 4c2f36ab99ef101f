<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.isowatch</groupId>
    <artifactId>isowatch</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>console</artifactId>
  <description>What a program needs to deal with the person who runs it.</description>

  <dependencies>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
  </dependencies>
</project>
