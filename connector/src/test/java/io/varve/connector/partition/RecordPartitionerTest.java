package io.varve.connector.partition;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.table.layout.DirectoryNames;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import io.varve.testkit.DuckDb;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class RecordPartitionerTest {
    private static final String NULL = DirectoryNames.NULL;
    private static final long TIME = Instant.parse("2027-01-01T02:30:00Z").toEpochMilli();

    static Stream<Arguments> times() {
        String shifted = "date=2026-12-31/hour=21";
        String asWritten = "date=2027-01-01/hour=02";
        String midnight = "date=2027-01-01/hour=00";
        String none = "date=" + NULL + "/hour=" + NULL;
        Schema micros = SchemaBuilder.int64()
                .parameter("io.varve.avro.logicalType", "timestamp-micros")
                .build();
        return Stream.of(
                Arguments.of(Timestamp.SCHEMA, new Date(TIME), shifted),
                Arguments.of(Schema.INT64_SCHEMA, TIME, shifted),
                Arguments.of(Schema.FLOAT64_SCHEMA, (double) TIME, shifted),
                Arguments.of(micros, TIME * 1000, shifted),
                Arguments.of(Schema.STRING_SCHEMA, "2027-01-01 03:30:00+01", shifted),
                Arguments.of(
                        debezium(SchemaBuilder.string(), "ZonedTimestamp"), "2027-01-01T02:30:00.123456Z", shifted),
                Arguments.of(Schema.STRING_SCHEMA, "2027-01-01 02:30", asWritten),
                Arguments.of(debezium(SchemaBuilder.int64(), "Timestamp"), TIME, asWritten),
                Arguments.of(debezium(SchemaBuilder.int64(), "MicroTimestamp"), TIME * 1000, asWritten),
                Arguments.of(debezium(SchemaBuilder.int64(), "NanoTimestamp"), TIME * 1_000_000, asWritten),
                Arguments.of(debezium(SchemaBuilder.string(), "IsoTimestamp"), "2027-01-01T02:30:00Z", asWritten),
                Arguments.of(org.apache.kafka.connect.data.Date.SCHEMA, new Date(TIME - 9_000_000), midnight),
                Arguments.of(debezium(SchemaBuilder.int32(), "Date"), (int) (TIME / 86_400_000), midnight),
                Arguments.of(debezium(SchemaBuilder.int64(), "MicroTimestamp"), Long.MAX_VALUE, none),
                Arguments.of(debezium(SchemaBuilder.string(), "ZonedTimestamp"), "-infinity", none),
                Arguments.of(Schema.STRING_SCHEMA, "", none),
                Arguments.of(SchemaBuilder.int64().optional().defaultValue(0L).build(), null, none));
    }

    @ParameterizedTest
    @MethodSource("times")
    void readsEveryKindOfTime(Schema type, Object value, String directory) {
        RecordPartitioner partitioner = partitioner("date(t), hour(t)", "America/New_York");
        assertThat(partitioner.directory(record(struct("t", type, value)), 0)).isEqualTo(directory);
        assertThat(partitioner.time() == Progress.NONE).isEqualTo(directory.contains(NULL));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTC", "Europe/Berlin", "Asia/Kathmandu", "Australia/Lord_Howe", "America/Sao_Paulo"})
    void agreesWithTheUncachedLayout(String zone) {
        Partitioning partitioning = Partitioning.parse("bucket(3, n), year(t), month(t), day(t), hour(t), s", zone);
        RecordPartitioner partitioner = new RecordPartitioner("t", partitioning, "s3://lake/t", true);
        Random random = new Random(1);
        long change = Instant.parse("2026-10-25T01:00:00Z").toEpochMilli();
        for (int i = 0; i < 10_000; i++) {
            long time = i % 2 == 0 ? random.nextLong(-5L << 40, 5L << 40) : change + random.nextInt(-1 << 24, 1 << 24);
            LocalDateTime local = LocalDateTime.ofInstant(Instant.ofEpochMilli(time), ZoneId.of(zone));
            Map<String, Object> row = Map.of("n", i, "s", "v" + i % 5, "t", i % 3 == 0 ? local.toString() : time);

            assertThat(partitioner.directory(record(row), 0))
                    .isEqualTo(partitioning.directory(
                            source -> row.get(source.path().get(0))));
            assertThat(partitioner.time())
                    .isEqualTo(
                            i % 3 == 0
                                    ? local.atZone(ZoneId.of(zone)).toInstant().toEpochMilli()
                                    : time);
        }
    }

    @Test
    void epochSecondsGetOneWarningThatNamesTheCure() {
        RecordPartitioner partitioner = partitioner("date(t)", "UTC");
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        PrintStream err = System.err;
        System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
        try {
            for (long time : List.of(0L, TIME, TIME / 1000, TIME / 2000)) {
                partitioner.directory(record(Map.of("t", time)), 0);
            }
        } finally {
            System.setErr(err);
        }
        assertThat(log.toString(StandardCharsets.UTF_8))
                .containsOnlyOnce("January 1970")
                .contains("date=1970-01-21", "column.types=t:timestamp(seconds)");
    }

    @Test
    void aRawValueWithAColonIsABadRecordOnHdfsAlone() {
        Partitioning raw = Partitioning.parse("raw(ref)", "UTC");
        SinkRecord record = new SinkRecord("t", 0, null, null, null, Map.of("ref", "urn:x"), 0);

        assertThat(new RecordPartitioner("t", raw, "s3://lake/t", false).directory(record, TIME))
                .isEqualTo("ref=urn:x");
        assertThatThrownBy(() -> new RecordPartitioner("t", raw, "HDFS://nn/t", false).directory(record, TIME))
                .isInstanceOf(DataException.class)
                .hasMessageContaining("HDFS does not allow");
    }

    @Test
    void aValueThatS3CannotHoldIsABadRecordEachTimeItComes() {
        Partitioning raw = Partitioning.parse("raw(ref)", "UTC");
        RecordPartitioner onS3 = new RecordPartitioner("t", raw, "s3a://lake/t", false);
        RecordPartitioner onDisk = new RecordPartitioner("t", raw, "file:///lake/t", false);

        for (String value : List.of("a\uFFFF", "\uFFFE", "a\\..\\b", "a/ .. /b", "a\uFFFF")) {
            SinkRecord record = record(Map.of("ref", value));
            assertThatThrownBy(() -> onS3.directory(record, TIME))
                    .isInstanceOf(DataException.class)
                    .hasMessageContainingAll("S3", "bucket(N, field)");
            assertThat(onDisk.directory(record, TIME)).isEqualTo("ref=" + value);
        }
        assertThat(onS3.directory(record(Map.of("ref", "\uFFFD\uD83D\uDE00..")), TIME))
                .isEqualTo("ref=\uFFFD\uD83D\uDE00..");
    }

    @Test
    void keepsABoundedNumberOfDirectories() {
        RecordPartitioner partitioner = partitioner("n", "UTC");
        String first = partitioner.directory(record(Map.of("n", 0)), 0);
        assertThat(partitioner.directory(record(Map.of("n", 0)), 0)).isSameAs(first);
        for (int i = 0; i < 40_000; i++) {
            partitioner.directory(record(Map.of("n", i)), 0);
        }
        assertThat(partitioner.directory(record(Map.of("n", 0)), 0))
                .isEqualTo(first)
                .isNotSameAs(first);
    }

    @Test
    void readsEverySource() {
        Struct customer = struct("country", Schema.STRING_SCHEMA, "DE");
        SinkRecord record = record(Map.of("id", 34), struct("customer", customer.schema(), customer));
        record.headers().addString("x.tenant", "old").addBytes("x.tenant", "a/b".getBytes(StandardCharsets.UTF_8));
        RecordPartitioner partitioner = partitioner(
                "year($timestamp), d=date($now), customer.country, bucket(16, $key.id), $header.x.tenant, $header.none,"
                        + " $topic, $partition",
                "UTC");
        assertThat(partitioner.directory(record, 0))
                .isEqualTo("year=2027/d=1970-01-01/country=DE/bucket=3/x.tenant=a%2Fb/none=" + NULL
                        + "/topic=t/partition=7");
        assertThat(partitioner.time()).isEqualTo(TIME);
    }

    @Test
    void showsLogicalValuesAndNotTheirWireForm() {
        RecordPartitioner partitioner = partitioner("v", "UTC");
        assertThat(Stream.of(
                                struct("v", Schema.INT32_SCHEMA, 1),
                                struct("v", debezium(SchemaBuilder.int32(), "Date"), 1),
                                struct("v", debezium(SchemaBuilder.int64(), "MicroTimestamp"), 1L),
                                struct("v", Decimal.schema(2), new BigDecimal("14.20")))
                        .map(row -> partitioner.directory(record(row), 0)))
                .containsExactly("v=1", "v=1970-01-02", "v=1970-01-01 00%3A00%3A00.000001", "v=14.20");
    }

    @Test
    void partitionsATombstoneByItsKey() {
        RecordPartitioner partitioner = partitioner("date($timestamp), id, y=year(created)", "UTC");
        assertThat(partitioner.directory(record(struct("id", Schema.INT32_SCHEMA, 5), null), 0))
                .isEqualTo("date=2027-01-01/id=5/y=" + NULL);
        assertThat(partitioner.directory(record("text", null), 0))
                .isEqualTo("date=2027-01-01/id=" + NULL + "/y=" + NULL);
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                Arguments.of("createdAt", struct("created_at", Schema.INT32_SCHEMA, 1), "it is spelt 'created_at'"),
                Arguments.of("x", struct("y", Schema.INT32_SCHEMA, 1), "name one of [y]"),
                Arguments.of("x", "text", "value.converter"),
                Arguments.of("x.y", Map.of("x", 1), "'x' is neither a struct nor a map"),
                Arguments.of("x", Map.of("x", List.of()), "single field"),
                Arguments.of("x", Map.of("x", "é".repeat(200)), "bucket(N, field)"),
                Arguments.of("date(x)", Map.of("x", "31.12.2026"), "not a time"),
                Arguments.of("date(x)", Map.of("x", TIME * 1000), "micro"),
                Arguments.of("date(x)", struct("x", Time.SCHEMA, new Date(5)), "not a date"),
                Arguments.of("year($now)", struct("Year", Schema.INT32_SCHEMA, 1), "would hide the column 'Year'"),
                Arguments.of("c.country", Map.of("country", "FR", "c", Map.of()), "would hide the column 'country'"),
                Arguments.of("$key.id", struct("id", Schema.INT32_SCHEMA, 2), "would hide the column 'id'"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void refusesARecordWithTheCause(String partitionBy, Object value, String message) {
        assertThatThrownBy(() -> partitioner(partitionBy, "UTC").directory(record(Map.of("id", 1), value), 0))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("'orders'", message);
    }

    @Test
    void aColumnDoesNotHideItself() {
        assertThat(partitioner("userid=userId, $key.id", "UTC")
                        .directory(record(Map.of("id", 1), Map.of("userId", "u", "id", 1)), 0))
                .isEqualTo("userid=u/id=1");
        Struct day = struct("dt", debezium(SchemaBuilder.int32(), "Date"), 1);
        assertThat(partitioner("dt=date(dt)", "UTC").directory(record(day), 0)).isEqualTo("dt=1970-01-02");
    }

    @Test
    void duckDbReadsEveryValueBackFromItsDirectory(@TempDir Path lake) {
        List<SinkRecord> records = new ArrayList<>();
        for (String value : List.of(
                "NULL",
                "null",
                NULL,
                ".",
                "..",
                "_x",
                ".x",
                "a/b",
                "a=b",
                "%41",
                "100%",
                " a b ",
                "a+b",
                "größe 😀",
                "a\nb",
                "*?[x]{y}",
                "a\\b",
                "c:d#e'f\"",
                "x._COPYING_",
                "x.parquet")) {
            Map<String, Object> row = Map.of("nested", Map.of("v", value));
            records.add(new SinkRecord("t", 0, null, null, null, row, records.size()));
        }
        RunningTask.write(RunningTask.config(lake, "partition.by", "nested.v"), records);
        try (DuckDb duck = new DuckDb()) {
            assertThat(duck.rows("SELECT v, nested.v FROM " + DuckDb.parquet(lake.resolve("t"))))
                    .hasSameSizeAs(records)
                    .allSatisfy(row -> assertThat(row.get(0)).isEqualTo(row.get(1)));
        }
    }

    private static RecordPartitioner partitioner(String partitionBy, String zone) {
        return new RecordPartitioner("orders", Partitioning.parse(partitionBy, zone), "s3://lake/t", true);
    }

    private static Schema debezium(SchemaBuilder wire, String name) {
        return wire.name("io.debezium.time." + name).build();
    }

    private static Struct struct(String field, Schema type, Object value) {
        return new Struct(SchemaBuilder.struct().field(field, type).build()).put(field, value);
    }

    private static SinkRecord record(Object value) {
        return record(null, value);
    }

    private static SinkRecord record(Object key, Object value) {
        return new SinkRecord("t", 7, null, key, null, value, 0, TIME, TimestampType.CREATE_TIME);
    }
}
