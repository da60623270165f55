<?xml version="1.0"?>
<!DOCTYPE import-control PUBLIC "-//Checkstyle//DTD ImportControl Configuration 1.4//EN"
    "https://checkstyle.org/dtds/import_control_1_4.dtd">
<!-- What each module knows nothing of. The first rule that matches wins, innermost package first. -->
<import-control pkg="io.varve" strategyOnMismatch="allowed">

  <subpackage name="common">
    <allow pkg="io.varve.common"/>
    <allow pkg="java"/>
    <allow pkg="org.(jspecify|junit|assertj)" regex="true"/>
    <disallow pkg=".*" regex="true"/>
  </subpackage>

  <subpackage name="cdc">
    <allow pkg="io.varve.(cdc|row|common)" regex="true"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark|parquet|hadoop)" regex="true"/>
  </subpackage>

  <subpackage name="store">
    <allow pkg="io.varve.(store|common)" regex="true"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark|parquet|hadoop|avro)" regex="true"/>
    <disallow pkg="software.amazon"/>
    <subpackage name="s3">
      <allow pkg="software.amazon"/>
    </subpackage>
    <subpackage name="hdfs">
      <allow pkg="org.apache.hadoop"/>
    </subpackage>
  </subpackage>

  <subpackage name="table">
    <allow pkg="io.varve.store"/>
    <allow pkg="io.varve.table"/>
    <allow pkg="io.varve.common"/>
    <allow pkg="io.varve.row"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark|parquet|hadoop|avro.file)" regex="true"/>
    <disallow pkg="software.amazon"/>
  </subpackage>

  <subpackage name="row">
    <allow pkg="io.varve.(row|common)" regex="true"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark|parquet|hadoop)" regex="true"/>
  </subpackage>

  <subpackage name="formats">
    <allow pkg="io.varve.formats"/>
    <allow pkg="io.varve.common"/>
    <allow pkg="io.varve.row"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark|hadoop.fs)" regex="true"/>
    <disallow pkg="software.amazon"/>
  </subpackage>

  <subpackage name="delta">
    <disallow pkg="io.varve.table.directory"/>
    <disallow pkg="org.apache.(kafka|spark)" regex="true"/>
    <disallow pkg="io.varve.(connector|spark|cli)" regex="true"/>
  </subpackage>

  <subpackage name="upsert">
    <disallow pkg="io.varve.table.(directory|log)" regex="true"/>
    <allow pkg="io.varve.(upsert|cdc|table|formats|store|row|common)" regex="true"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark|parquet|hadoop|iceberg)" regex="true"/>
  </subpackage>

  <subpackage name="iceberg">
    <disallow pkg="io.varve.(delta|table.directory)" regex="true"/>
    <disallow pkg="org.apache.(kafka|spark)" regex="true"/>
    <disallow pkg="io.varve.(connector|spark|cli)" regex="true"/>
  </subpackage>

  <subpackage name="catalog">
    <disallow pkg="io.varve.(delta|iceberg|table.directory|table.log)" regex="true"/>
    <disallow pkg="org.apache.(kafka|spark)" regex="true"/>
    <disallow pkg="io.varve.(connector|spark|cli)" regex="true"/>
  </subpackage>

  <subpackage name="registry">
    <allow pkg="io.varve.registry"/>
    <allow pkg="io.varve.common"/>
    <allow pkg="io.varve.row"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka.connect|spark)" regex="true"/>
  </subpackage>

  <subpackage name="confluent">
    <allow pkg="io.varve.(confluent|common|table)" regex="true"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka|spark)" regex="true"/>
  </subpackage>

  <subpackage name="command">
    <allow pkg="io.varve.(command|confluent|common|store|table)" regex="true"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.(kafka.connect|spark)" regex="true"/>
  </subpackage>

  <subpackage name="converter">
    <allow pkg="io.varve.(converter|registry)" regex="true"/>
    <allow pkg="io.varve.common"/>
    <allow pkg="io.varve.row"/>
    <disallow pkg="io.varve"/>
    <disallow pkg="org.apache.kafka.(connect.runtime|common.utils)" regex="true"/>
  </subpackage>

  <subpackage name="smt">
    <disallow pkg="io.varve.(connector|table|spark|cli)" regex="true"/>
    <disallow pkg="io.varve.converter.avro"/>
    <disallow pkg="io.debezium"/>
    <disallow pkg="org.apache.kafka.(connect.runtime|connect.transforms.util|common.utils)" regex="true"/>
  </subpackage>

  <subpackage name="connector">
    <disallow pkg="org.apache.spark"/>
    <disallow pkg="io.varve.(spark|cli)" regex="true"/>
    <disallow pkg="org.apache.kafka.(connect.runtime|common.utils)" regex="true"/>
    <!-- Table formats and stores are found as providers. -->
    <disallow pkg="io.varve.(delta|iceberg|table.directory|table.log|store.s3|store.hdfs)" regex="true"/>
    <subpackage name="(commit|maintenance)" regex="true">
      <disallow pkg="io.varve.connector.task"/>
    </subpackage>
    <subpackage name="offsets">
      <disallow pkg="io.varve.connector.(task|commit|maintenance)" regex="true"/>
    </subpackage>
    <subpackage name="(background|buffer|config|metrics|partition|row)" regex="true">
      <disallow pkg="io.varve.connector.(task|commit|maintenance|offsets)" regex="true"/>
    </subpackage>
  </subpackage>

  <subpackage name="spark">
    <disallow pkg="io.varve.(delta|iceberg|table.directory|table.log)" regex="true"/>
    <disallow pkg="org.apache.kafka.connect"/>
    <disallow pkg="io.varve.(connector|converter|smt)" regex="true"/>
  </subpackage>
</import-control>
