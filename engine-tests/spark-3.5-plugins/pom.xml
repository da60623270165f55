<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.varve</groupId>
  <artifactId>varve-spark-3.5-plugins</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <description>What Spark 3.5 needs to read Avro, Delta and Iceberg. It is not a module of the build: only .ci/run downloads them.</description>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.11.0</version>
        <configuration>
          <artifactItems>
            <artifactItem><groupId>org.apache.spark</groupId><artifactId>spark-avro_2.12</artifactId><version>3.5.5</version></artifactItem>
            <artifactItem><groupId>io.delta</groupId><artifactId>delta-spark_2.12</artifactId><version>3.3.3</version></artifactItem>
            <artifactItem><groupId>io.delta</groupId><artifactId>delta-storage</artifactId><version>3.3.3</version></artifactItem>
            <artifactItem><groupId>org.apache.iceberg</groupId><artifactId>iceberg-spark-runtime-3.5_2.12</artifactId><version>1.12.0</version></artifactItem>
          </artifactItems>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
