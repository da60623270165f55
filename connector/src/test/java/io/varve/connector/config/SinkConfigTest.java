package io.varve.connector.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.row.schema.OnConflict;
import io.varve.table.Layout;
import io.varve.table.layout.Partitioning;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SinkConfigTest {
    private static final String BASE =
            "name=sink; topics=shop.orders; lake.url=file:///lake; consumer.override.isolation.level=read_committed";

    @Test
    void hasTheDocumentedDefaults() {
        SinkConfig config = parse("");
        TableConfig table = config.table(config.tableName("shop.orders"));
        assertThat(table.name()).isEqualTo("shop.orders");
        assertThat(table.layout()).isEqualTo(new Layout("parquet", "dt=date($timestamp)", "UTC"));
        assertThat(table.fileOptions().compression()).isEqualTo("snappy");
        assertThat(table.rowOptions().metadata())
                .containsOnly(MetadataColumn.PARTITION, MetadataColumn.OFFSET, MetadataColumn.TIMESTAMP);
        assertThat(table.onTombstone()).isEqualTo(OnTombstone.SKIP);
        assertThat(table.watermarkDelayMs()).isEmpty();
        assertThat(List.of(
                        config.commitIntervalMs(),
                        config.commitBytes(),
                        config.commitRecords(),
                        config.bufferMemoryBytes()))
                .containsExactly(300_000L, 1L << 30, Long.MAX_VALUE, 128L << 20);
        assertThat(config.warnings()).isEmpty();
    }

    @Test
    void takesValuesAsPeopleTypeThem() {
        SinkConfig config = parse("file.format= JSON ; file.compression=GZip; on.schema.conflict=NEW_COLUMN;"
                + " commit.interval.ms=1.5 min; buffer.memory.bytes=64MiB; s3.part.bytes=16 MB; s3.path.style=TRUE ;"
                + " metadata.columns=Key, __kafka_topic; partition.by= ; \uFEFFcommit.records=1_000; file.types=");
        TableConfig table = config.table("t");
        assertThat(table.fileOptions().suffix()).isEqualTo(".json.gz");
        assertThat(table.onConflict()).isEqualTo(OnConflict.NEW_COLUMN);
        assertThat(table.rowOptions().metadata()).containsOnly(MetadataColumn.KEY, MetadataColumn.TOPIC);
        assertThat(table.partitioning().levels()).isEmpty();
        assertThat(List.of(config.commitIntervalMs(), config.bufferMemoryBytes(), config.commitRecords()))
                .containsExactly(90_000L, 64L << 20, 1000L);
        assertThat(config.settings()).containsEntry("s3.part.bytes", "16777216").containsEntry("s3.path.style", "true");
    }

    @Test
    void aTablesOwnKeysWin() {
        SinkConfig config = parse("file.compression=zstd; tables.shop.orders.file.format=avro;"
                + " tables.shop.orders.partition.by=country; tables.shop.orders.file.compression.level=9");
        assertThat(config.table("shop.orders").layout()).isEqualTo(new Layout("avro", "country", "UTC"));
        assertThat(config.table("shop.orders").fileOptions().compression()).isEqualTo("zstd");
        assertThat(config.table("shop.orders").fileOptions().level()).isEqualTo(9);
        assertThat(config.table("shop").layout().fileFormat()).isEqualTo("parquet");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            lake.url; lake.uri=s3://b                        | lake.url | Is lake.uri meant
            lake.url=bucket/prefix                           | lake.url | no scheme
            lake.url=minio:9000/lake                         | lake.url | no scheme
            lake.url="s3://bucket/x"                         | lake.url | no quotes
            lake.url=arn:aws:s3:::bucket                     | lake.url | no scheme
            lake.url=s3://bucket/${topic}                    | lake.url | table.name
            lake.url=gs://bucket                             | lake.url | s3://BUCKET
            file.format=orc; file.compression=xz             | file.format | parquet, avro, json, bytes
            file.compression=xz                              | file.compression | zstd
            file.compression.level=3                         | file.compression.level | no levels
            file.schema={"type": "record"                    | file.schema | Avro schema of type record
            file.schema="string"                             | file.schema | not string
            file.bytes.suffix=/../x                          | file.bytes.suffix | slash
            partition.by=week(t)                             | partition.by | no function 'week'
            timezone=Berlin                                  | timezone | Europe/Berlin
            commit.interval.ms=0                             | commit.interval.ms | from 1 to
            commit.bytes=lots                                | commit.bytes | whole number
            commit.records=99999999999999999999              | commit.records | whole number
            buffer.memory.bytes=128                          | buffer.memory.bytes | at least 65536
            metadata.columns=offset,size                     | metadata.columns | 'size'
            table.name=../${topic}                           | table.name | not a directory under
            table.name=${table}                              | table.name | ${topic}
            table.name=${2}; table.name.regex=(.*)           | table.name | group
            table.name=${1}; table.name.regex=(              | table.name.regex | Unclosed
            s3.path.style=yes                                | s3.path.style | true, false
            catalog=unity                                    | catalog | glue
            catalog=hive                                     | catalog.url | thrift://HOST:PORT
            table.format=delta; file.format=avro             | file.format | must be parquet
            table.format=delta; file.keys.format=json        | file.keys.format | metadata.columns
            table.format=delta; partition.by=format('y', t)  | partition.by | name every level
            file.format=bytes; on.tombstone=write            | on.tombstone | no column for a key
            tables.a.b.on.tombstone=drop                     | tables.a.b.on.tombstone | skip
            tables.a.b.partiton.by=x                         | tables.a.b.partiton.by | tables.a.b.partition.by?
            tables.a.commit.records=5                        | tables.a.commit.records | second connector
            tables.partition.by=x                            | tables.partition.by | tables.TABLE.KEY
            file.compression=lz4; tables.a.file.format=avro  | tables.a.file.compression | is needed
            file.compression=xz; tables.a.file.format=parquet | file.compression | zstd
            """)
    void putsEachFaultUnderItsKey(String settings, String key, String remedy) {
        Map<String, String> faults = Configs.faults(Configs.of(BASE, settings));
        assertThat(faults).containsOnlyKeys(key);
        assertThat(faults.get(key)).startsWith(key).contains(remedy);
        assertThatThrownBy(() -> parse(settings))
                .isInstanceOf(ConfigException.class)
                .hasMessage(faults.get(key));
    }

    @Test
    void findsAllFaultsAtOnce() {
        assertThat(Configs.faults(Configs.of("timezone=x; commit.bytes=-1; on.tombstone=x")))
                .containsOnlyKeys("lake.url", "timezone", "commit.bytes", "on.tombstone");
    }

    @Test
    void passesWhatAConfigProviderHasYetToFillIn() {
        assertThat(Configs.faults(Configs.of("lake.url=s3://${env:BUCKET}/x; file.format=${file:/etc/x:format};"
                        + " file.compression=xz; commit.records=${env:N}; tables.a.partition.by=date(${env:T}")))
                .isEmpty();
    }

    @Test
    void refusesAUrlThatNoConfigProviderFilledIn() {
        assertThatThrownBy(() -> parse("lake.url=s3://b/${env:PREFIX}")).hasMessageContaining("config providers");
    }

    @Test
    void echoesNoSecret() {
        Map<String, String> config = Configs.of("lake.url=s3://id:hunter2@bucket; aws.secret.access.key=hunter2;"
                + " s3.proxy.url=http://me:hunter2@proxy; s3.encryption.customer.key=hunter2");
        assertThat(Configs.faults(config)).containsKey("lake.url");
        assertThat(SinkConfig.validate(config).configValues().toString()).doesNotContain("hunter2");
        assertThat(parse("aws.secret.acces.key=hunter2").warnings())
                .singleElement()
                .asString()
                .doesNotContain("hunter2");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            comit.interval.ms=5                 | Did you mean commit.interval.ms?
            Partition_By=x                      | Did you mean partition.by?
            task.max=4                          | Did you mean tasks.max?
            colour=red                          | colour is not a known key
            flush.size=3                        | Use commit.records.
            tables.shop.order.on.tombstone=fail | Did you mean shop.orders?
            consumer.override.isolation.level   | read_uncommitted
            partition.by=year(t), day(t)        | day(t) without all the calendar parts
            partition.by=c, date(t); watermark.delay.ms=0 | no _SUCCESS
            watermark.idle.ms=5                 | without watermark.delay.ms
            """)
    void warnsOfWhatWasProbablyNotMeant(String settings, String warning) {
        assertThat(parse(settings).warnings()).singleElement().asString().contains(warning);
    }

    @Test
    void namesTablesAfterTopics() {
        SinkConfig config = parse("table.name=${1}/v1_${2}/; table.name.regex=(\\w+)\\.(.*)");
        assertThat(config.tableName("shop.$orders")).isEqualTo("shop/v1_$orders");
        assertThatThrownBy(() -> config.tableName("orders")).hasMessageContaining("does not match table.name.regex");
        assertThat(parse("").tableName("_schemas")).isEqualTo("_schemas");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", ".", "..", "a/../b", "/etc", "a//b", "a/", "a\nb", "a\\b", "t/_varve/log", "_delta_log"})
    void refusesATopicThatMakesNoSafeName(String topic) {
        assertThatThrownBy(() -> parse("").tableName(topic)).isInstanceOf(DataException.class);
    }

    @Test
    void leavesDirectoriesOnlyTheRoomThatAnS3KeyHas() {
        assertThat(Partitioning.maxPathBytes(parse("").table("t").url())).isEqualTo(640);
        assertThat(Partitioning.maxPathBytes(parse("lake.url=file:///" + "long/".repeat(100))
                        .table("t")
                        .url()))
                .isLessThan(1024 - 500 - 60);
    }

    @Test
    void knowsWhichSmtsKeepTheTopic() {
        String smts = "transforms=a, b; transforms.a.type=io.varve.smt.UnwrapDebezium; transforms.b.type=";
        String kafka = "org.apache.kafka.connect.transforms.";
        assertThat(parse("").mayRenameTopics()).isFalse();
        assertThat(parse(smts + kafka + "Cast$Value").mayRenameTopics()).isFalse();
        assertThat(parse(smts + kafka + "RegexRouter").mayRenameTopics()).isTrue();
        assertThat(parse(smts + "com.example.Cast").mayRenameTopics()).isTrue();
        assertThat(parse(smts + "io.debezium.transforms.ExtractNewRecordState; transforms.b.route.by.field=x")
                        .mayRenameTopics())
                .isTrue();
    }

    @ParameterizedTest
    @CsvSource({"2026-12-24T18:30:00Z, 2026-12-25T01:30:00Z", "2026-12-25T15:30:01Z, 2026-12-25T18:30:00Z"})
    void alignsCommitsToLocalMidnight(Instant now, Instant next) {
        SinkConfig config = parse("commit.interval.ms=7h; commit.aligned=true; timezone=Asia/Kolkata");
        assertThat(config.nextCommitTime(now.toEpochMilli())).isEqualTo(next.toEpochMilli());
    }

    @Test
    void onlyDirectoryTablesKeepTheFarthestInfinity() {
        assertThat(parse("").table("t").rowOptions().nearInfinity()).isFalse();
        assertThat(parse("table.format=delta").table("t").rowOptions().nearInfinity())
                .isTrue();
    }

    private static SinkConfig parse(String settings) {
        return SinkConfig.parse(Configs.of(BASE, settings));
    }
}
