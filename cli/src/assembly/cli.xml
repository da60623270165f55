<?xml version="1.0" encoding="UTF-8"?>
<!-- The varve command, to run outside the checkout. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
          xsi:schemaLocation="http://maven.apache.org/ASSEMBLY/2.2.0 https://maven.apache.org/xsd/assembly-2.2.0.xsd">
  <id>cli</id>
  <formats>
    <format>zip</format>
  </formats>

  <files>
    <file>
      <source>${project.basedir}/../varve</source>
      <fileMode>0755</fileMode>
    </file>
    <file>
      <source>${project.build.directory}/varve-cli.jar</source>
    </file>
  </files>

  <dependencySets>
    <dependencySet>
      <outputDirectory>lib</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
      <!-- Only the compiler needs these annotations. -->
      <excludes>
        <exclude>org.jspecify:*</exclude>
      </excludes>
    </dependencySet>
  </dependencySets>

  <fileSets>
    <fileSet>
      <directory>${project.basedir}/../config-examples</directory>
      <outputDirectory>etc</outputDirectory>
    </fileSet>
    <!-- The spark module comes before this one in the build, but must stay off its class path. -->
    <fileSet>
      <directory>${project.basedir}/../spark/target</directory>
      <outputDirectory>spark</outputDirectory>
      <includes>
        <include>varve-spark-4.1_2.13-${project.version}.jar</include>
      </includes>
    </fileSet>
  </fileSets>

  <componentDescriptors>
    <componentDescriptor>../config/archives/doc.xml</componentDescriptor>
  </componentDescriptors>
</assembly>
