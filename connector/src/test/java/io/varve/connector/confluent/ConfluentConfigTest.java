package io.varve.connector.confluent;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.confluent.ConfluentConfig;
import io.varve.confluent.ConfluentKeys;
import io.varve.confluent.Translation;
import io.varve.connector.config.Configs;
import io.varve.connector.config.SinkConfig;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ConfluentConfigTest {
    private static final String S3 =
            "s3.bucket.name=lake; flush.size=1000; format.class=io.confluent.connect.s3.format.json.JsonFormat";
    private static final String HDFS = "s3.bucket.name; format.class; hdfs.url=hdfs://nn:8020";

    @Test
    void bringsConfluentsDefaults() {
        assertThat(ConfluentConfig.translate(Configs.of(S3, "topics=a")).settings())
                .isEqualTo(
                        Configs.of(
                                "topics=a; lake.url=s3://lake/topics; s3.region=us-west-2; s3.path.style=true; file.format=json",
                                "file.compression=none; file.types=confluent; metadata.columns=; partition.by=$partition",
                                "commit.records=1000; on.tombstone=fail; on.schema.conflict=new-column; on.hidden.column=warn"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            topics.dir=                          | lake.url=s3://lake
            topics.dir=/a/b/; store.url=minio:9000 | lake.url=s3://lake/a/b; s3.endpoint=https://minio:9000
            s3.wan.mode=true; s3.part.size=5242880 | s3.accelerate=true; s3.part.bytes=5242880
            s3.path.style.access.enabled=False   | s3.path.style=false
            s3.ssea.name=AES256                  | s3.encryption=sse-s3
            s3.ssea.name=aws:kms; s3.sse.kms.key.id=k | s3.encryption=sse-kms; s3.encryption.kms.key.id=k
            s3.ssea.name=AES256; s3.sse.customer.key=AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA= | s3.encryption=sse-c
            s3.acl.canned=bucket-owner-read      | s3.acl=bucket-owner-read
            s3.object.tagging=true; s3.object.tagging.key.value.pairs=a:b, c:d:e | s3.tags=a=b,c=d:e
            s3.credentials.provider.class=com.amazonaws.auth.WebIdentityTokenCredentialsProvider \
                | aws.credentials.provider=com.amazonaws.auth.WebIdentityTokenCredentialsProvider
            s3.credentials.provider.class=io.confluent.connect.s3.auth.AwsAssumeRoleCredentialsProvider; \
            s3.credentials.provider.sts.role.arn=arn:aws:iam::1:role/r; s3.credentials.provider.sts.role.external.id=x \
                | aws.role.arn=arn:aws:iam::1:role/r; aws.role.external.id=x
            s3.compression.type=GZIP; s3.compression.level=9 | file.compression=gzip; file.compression.level=9
            format.class=io.confluent.connect.s3.format.avro.AvroFormat; avro.codec=bzip2 | file.compression=bzip2
            file.format=parquet; parquet.codec=zstd | file.compression=zstd; file.codec.suffix=true
            store.kafka.headers=true             | file.headers.format=avro; file.headers.compression=none
            rotate.interval.ms=60000; rotate.schedule.interval.ms=-1 | commit.interval.ms=60000
            rotate.interval.ms=60000; rotate.schedule.interval.ms=20000 | commit.interval.ms=20000; commit.aligned=true
            behavior.on.null.values=ignore       | on.tombstone=report
            behavior.on.null.values=IGNORE; report.null.values.to.dlq=false | on.tombstone=skip
            schema.compatibility=FULL            | on.schema.conflict=refuse
            partitioner.class=io.confluent.connect.storage.partitioner.DailyPartitioner; path.format=HH \
                | partition.by=year($now), month($now), day($now)
            partitioner.class=TimeBasedPartitioner; path.format='dt'=YYYY-MM-dd; timezone=Asia/Tokyo; \
            timestamp.extractor=io.confluent.connect.storage.partitioner.TimeBasedPartitioner$RecordFieldTimestampExtractor \
                | partition.by=dt=date(utc(timestamp))
            s3.schema.partition.affix.type=PREFIX | partition.by=schema_name=raw($schema), $partition
            partitioner.class=com.example.Mine; partition.by=country; commit.records=5 | partition.by=country; commit.records=5
            HDFS                                 | lake.url=hdfs://nn:8020/topics; file.format=avro
            HDFS; store.url=hdfs://ha/; topics.dir=/data | lake.url=hdfs://ha/data
            HDFS; format.class=io.confluent.connect.hdfs.string.StringFormat | file.format=bytes; file.bytes.suffix=.txt
            HDFS; topics.dir=data/db_${1}/raw; topic.capture.groups.regex=(.*)-.* \
                | lake.url=hdfs://nn:8020/data; table.name=db_${1}/raw/${topic}; table.name.regex=(.*)-.*
            HDFS; hive.integration=true; hive.metastore.uris=thrift://hive:9083 | catalog=hive; catalog.url=thrift://hive:9083
            """)
    void honoursAKey(String given, String expected) {
        Map<String, String> config = Configs.of(S3, given.replace("HDFS", HDFS));
        assertThat(SinkConfig.parse(config).settings()).containsAllEntriesOf(Configs.of(expected));

        Map<String, String> printed = ConfluentConfig.translate(config).settings();
        assertThat(ConfluentConfig.matches(printed)).isFalse();
        assertThat(SinkConfig.parse(printed).settings())
                .isEqualTo(SinkConfig.parse(config).settings());
    }

    @Test
    void passesOnKerberosAndAUsersOwnProvider() {
        assertThat(translate(
                        HDFS + "; hdfs.authentication.kerberos=true; connect.hdfs.principal=p; connect.hdfs.keytab=k;"
                                + " hdfs.namenode.principal=nn"))
                .containsAllEntriesOf(Configs.of("hdfs.kerberos.principal=p; hdfs.kerberos.keytab=k;"
                        + " hadoop.override.dfs.namenode.kerberos.principal=nn"));
        assertThat(translate("s3.credentials.provider.class=com.example.Vault; s3.credentials.provider.path=x"))
                .containsAllEntriesOf(
                        Configs.of("aws.credentials.provider=com.example.Vault; aws.credentials.provider.path=x"));
        assertThat(translate("s3.credentials.provider.class=com.amazonaws.auth.DefaultAWSCredentialsProviderChain;"
                        + " aws.access.key.id=a"))
                .doesNotContainKey("aws.credentials.provider");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            partitioner.class=com.example.FieldPartitioner | partitioner.class | partition.by
            partitioner.class=FieldPartitioner   | partition.field.name | is missing
            partitioner.class=TimeBasedPartitioner | path.format | is missing
            partitioner.class=TimeBasedPartitioner; path.format=year=YYYY | path.format | single quotes
            partitioner.class=HourlyPartitioner; timestamp.extractor=com.example.Mine | timestamp.extractor | RecordField
            partitioner.class=HourlyPartitioner; timezone=Mars | timezone | Europe/Berlin
            format.class                         | format.class | is missing
            format.class=io.confluent.connect.hdfs.orc.OrcFormat | format.class | ParquetFormat
            format.class=ParquetFormat; parquet.codec=lzo | parquet.codec | zstd
            storage.class=com.example.Storage    | storage.class | s3.endpoint
            directory.delim=_                    | directory.delim | partition.by
            flush.size=0                         | flush.size | at least 1
            rotate.interval.ms=soon              | rotate.interval.ms | whole number
            s3.bucket.name=my bucket             | s3.bucket.name | bucket's name
            s3.bucket.name; store.url=http://minio:9000 | s3.bucket.name | is missing
            s3.acl.canned=log-delivery-write     | s3.acl.canned | private
            behavior.on.null.values=write        | behavior.on.null.values | store.kafka.keys
            behavior.on.null.values=write; store.kafka.keys=true; tombstone.encoded.partition=../x \
                | tombstone.encoded.partition | starts with a letter
            HDFS; hive.integration=true; hive.metastore.uris=thrift://h:1; hive.table.name=x | hive.table.name | table.name
            """)
    void refusesAKeyAndSaysWhatToUse(String given, String key, String remedy) {
        Map<String, String> faults = Configs.faults(Configs.of(S3, given.replace("HDFS", HDFS)));
        assertThat(faults).containsOnlyKeys(key);
        assertThat(faults.get(key)).startsWith(key).contains(remedy);
    }

    static Stream<String> keys() {
        return ConfluentKeys.names().stream();
    }

    @ParameterizedTest
    @MethodSource("keys")
    void passesOverNoKeyInSilence(String key) {
        Translation before = ConfluentConfig.translate(Configs.of(S3));
        Translation after =
                ConfluentConfig.translate(Configs.of(S3, key + (key.startsWith("schema.comp") ? "=FULL" : "=7")));
        boolean honoured = !after.settings().equals(before.settings());
        boolean warnedOf = after.warnings().stream().anyMatch(warning -> warning.startsWith(key + " "));
        assertThat(honoured || warnedOf || after.faults().containsKey(key)).isTrue();
        assertThat(after.settings()).doesNotContainKey(key);
    }

    @Test
    void passesWhatAConfigProviderHasYetToFillIn() {
        assertThat(Configs.faults(Configs.of(
                        "s3.bucket.name=${env:B}; topics.dir=${env:D}; format.class=${env:F}; partitioner.class=${env:P};"
                                + " flush.size=${env:N}; s3.sse.customer.key=${file:/x:key}")))
                .isEmpty();
    }

    private static Map<String, String> translate(String given) {
        return ConfluentConfig.translate(Configs.of(S3, given)).settings();
    }
}
