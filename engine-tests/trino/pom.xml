<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.varve</groupId>
  <artifactId>varve-trino</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <description>The jars that TrinoShell.java runs on. It is not a module of the build: only .ci/run downloads them.</description>

  <properties>
    <trino.version>483</trino.version>
    <trino.connector>iceberg</trino.connector>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.trino</groupId>
        <artifactId>trino-root</artifactId>
        <version>${trino.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>io.trino</groupId>
      <artifactId>trino-main</artifactId>
    </dependency>
    <!-- It brings the Hive connector too. The tests use local files, so the clients of other stores are left out. -->
    <dependency>
      <groupId>io.trino</groupId>
      <artifactId>trino-${trino.connector}</artifactId>
      <exclusions>
        <exclusion><groupId>com.azure</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.api</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.api-client</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.api.grpc</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.apis</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.auth</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.cloud</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.cloud.gcs.analytics</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>com.google.http-client</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>net.snowflake</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.alluxio</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.projectnessie.nessie</groupId><artifactId>*</artifactId></exclusion>
      </exclusions>
    </dependency>
    <!-- For the Iceberg catalog that Trino shares with the sink. -->
    <dependency>
      <groupId>org.xerial</groupId>
      <artifactId>sqlite-jdbc</artifactId>
      <version>3.54.1.0</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.11.0</version>
        <configuration>
          <!-- Several groups have an artifact of the same name. -->
          <prependGroupId>true</prependGroupId>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
