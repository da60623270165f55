<?xml version="1.0" encoding="UTF-8"?>
<!-- The plugin, laid out as Confluent Hub wants it. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
          xsi:schemaLocation="http://maven.apache.org/ASSEMBLY/2.2.0 https://maven.apache.org/xsd/assembly-2.2.0.xsd">
  <id>hub</id>
  <formats>
    <format>zip</format>
  </formats>

  <files>
    <file>
      <source>${project.basedir}/../manifest.json</source>
      <filtered>true</filtered>
    </file>
  </files>

  <dependencySets>
    <dependencySet>
      <outputDirectory>lib</outputDirectory>
      <!-- A plugin always gets these from the worker. -->
      <excludes>
        <exclude>org.apache.kafka:*</exclude>
        <exclude>org.slf4j:*</exclude>
        <!-- Only the compiler needs these annotations. -->
        <exclude>org.jspecify:*</exclude>
      </excludes>
    </dependencySet>
  </dependencySets>

  <fileSets>
    <fileSet>
      <directory>${project.basedir}/../config-examples</directory>
      <outputDirectory>etc</outputDirectory>
    </fileSet>
  </fileSets>

  <componentDescriptors>
    <componentDescriptor>../config/archives/doc.xml</componentDescriptor>
  </componentDescriptors>
</assembly>
