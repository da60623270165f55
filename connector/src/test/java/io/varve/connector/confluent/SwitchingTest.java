package io.varve.connector.confluent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.confluent.ConfluentConfig;
import io.varve.connector.RunningTask;
import io.varve.connector.config.Configs;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Confluent's configs through the real task. Only the place is Varve's own: a folder stands in for the bucket. */
class SwitchingTest {
    private static final DuckDb DUCK = new DuckDb();
    private static final long TIME = Instant.parse("2024-12-30T23:40:00Z").toEpochMilli();
    private static final Schema KEY =
            SchemaBuilder.struct().field("id", Schema.INT32_SCHEMA).build();
    private static final Schema CUSTOMER = SchemaBuilder.struct()
            .field("country", Schema.OPTIONAL_STRING_SCHEMA)
            .build();
    private static final Schema ORDER = SchemaBuilder.struct()
            .name("shop.Order")
            .field("id", Schema.INT32_SCHEMA)
            .field("day", Schema.STRING_SCHEMA)
            .field("customer", CUSTOMER)
            .field(
                    "total",
                    Decimal.builder(2)
                            .parameter("connect.decimal.precision", "10")
                            .build())
            .field("placed", Timestamp.SCHEMA)
            .field(
                    "changed",
                    SchemaBuilder.int64().name("io.debezium.time.Timestamp").build())
            .build();

    @TempDir
    Path lake;

    @AfterAll
    static void closeReader() {
        DUCK.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            parquet.codec=snappy | partition=3/*.snappy.parquet
            parquet.codec=gzip; partitioner.class=FieldPartitioner; partition.field.name=id, customer.country \
                | id=1/customer.country=null/*.gz.parquet
            parquet.codec=none; partitioner.class=DailyPartitioner; timestamp.extractor=Record; timezone=UTC \
                | year=2024/month=12/day=30/*.parquet
            parquet.codec=zstd; partitioner.class=HourlyPartitioner; timestamp.extractor=RecordField; \
            timestamp.field=changed; timezone=Europe/Berlin | year=2024/month=12/day=31/hour=00/*.zstd.parquet
            partitioner.class=TimeBasedPartitioner; path.format=YYYY/MM/dd/HHmm; partition.duration.ms=900000; \
            timestamp.extractor=RecordField; timestamp.field=placed; s3.schema.partition.affix.type=SUFFIX \
                | 2024/12/30/2330/schema_name=shop.Order/*.snappy.parquet
            """)
    void keepsDirectoriesSuffixesAndColumns(String settings, String file) throws IOException {
        RunningTask.write(config("format.class=ParquetFormat", settings), List.of(order(1)));

        assertThat(names()).containsExactly(file);
        String table = "read_parquet(" + DuckDb.literal(files().get(0)) + ", hive_partitioning = false)";
        assertThat(DUCK.lines("SELECT column_name FROM (DESCRIBE FROM " + table + ")"))
                .containsExactly("id", "day", "customer", "total", "placed", "changed");
        assertThat(DUCK.lines("SELECT id, day, total, placed, changed FROM " + table))
                .containsExactly("1|Monday|12.50|2024-12-30 23:40:00+00|" + TIME);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            BASE64  | "BOI="
            NUMERIC | 12.50
            """)
    void writesJsonAsConfluentSpellsIt(String decimals, String total) throws IOException {
        RunningTask.write(
                config("format.class=JsonFormat; s3.compression.type=gzip; json.decimal.format=" + decimals),
                List.of(order(1)));

        assertThat(names()).containsExactly("partition=3/*.json.gz");
        try (InputStream in = new GZIPInputStream(Files.newInputStream(files().get(0)))) {
            assertThat(in).hasContent("""
                    {"id":1,"day":"Monday","customer":{"country":null},"total":%s,"placed":%d,"changed":%d}
                    """.formatted(total, TIME, TIME));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            avro.codec=null                    | ENUM   | ARRAY
            enhanced.avro.schema.support=true  | ENUM   | ARRAY
            enhanced.avro.schema.support=False | STRING | ARRAY
            allow.optional.map.keys=true       | ENUM   | MAP
            """)
    void shapesEnumsAndMapsAsConfluentsKeysSay(String setting, String suitType, String tagsType) throws IOException {
        Schema card = SchemaBuilder.struct()
                .field(
                        "suit",
                        SchemaBuilder.string()
                                .parameter("io.confluent.connect.avro.Enum", "Suit")
                                .parameter("io.confluent.connect.avro.Enum.RED", "RED")
                                .build())
                .field(
                        "tags",
                        SchemaBuilder.map(Schema.OPTIONAL_STRING_SCHEMA, Schema.INT32_SCHEMA)
                                .build())
                .build();
        RunningTask.write(
                config("format.class=AvroFormat", setting),
                List.of(record(0, card, new Struct(card).put("suit", "RED").put("tags", Map.of("a", 1)))));

        try (var reader = new DataFileReader<Object>(files().get(0).toFile(), new GenericDatumReader<>())) {
            assertThat(reader.getSchema().getFields())
                    .extracting(field -> field.schema().getType().name())
                    .containsExactly(suitType, tagsType);
            assertThat(reader.next()).asString().contains("\"suit\": \"RED\"", "\"a\"");
        }
    }

    @Test
    void passesSchemalessJsonThrough() throws IOException {
        Map<String, Object> first = new LinkedHashMap<>(Map.of("timestamp", "2024-12-30T10:00:00Z"));
        first.put("n", 1L);
        RunningTask.write(
                config("format.class=JsonFormat; partitioner.class=DailyPartitioner; timestamp.extractor=RecordField"),
                List.of(record(0, null, first), record(1, null, Map.of("timestamp", TIME))));

        assertThat(names()).containsExactly("year=2024/month=12/day=30/*.json");
        assertThat(Files.readAllLines(files().get(0)))
                .containsExactly("{\"timestamp\":\"2024-12-30T10:00:00Z\",\"n\":1}", "{\"timestamp\":" + TIME + "}");
    }

    @Test
    void writesRawBytes() throws IOException {
        byte[] value = "a,b".getBytes(StandardCharsets.UTF_8);
        RunningTask.write(
                config(
                        "format.class=ByteArrayFormat; format.bytearray.extension=.csv; format.bytearray.separator=\r\n"),
                List.of(
                        record(0, Schema.OPTIONAL_BYTES_SCHEMA, value),
                        record(1, Schema.OPTIONAL_BYTES_SCHEMA, value)));

        assertThat(names()).containsExactly("partition=3/*.csv");
        assertThat(Files.readString(files().get(0))).isEqualTo("a,b\r\na,b\r\n");
    }

    @Test
    void writesKeyAndHeaderFilesAndTombstones() throws IOException {
        RunningTask.write(
                config(
                        "format.class=AvroFormat; store.kafka.keys=true; keys.format.class=JsonFormat",
                        "store.kafka.headers=true; behavior.on.null.values=write"),
                List.of(order(1), order(2), record(3, null, null)));

        assertThat(names())
                .containsExactly(
                        "partition=3/*.avro",
                        "partition=3/*.headers.avro",
                        "partition=3/*.keys.json",
                        "tombstone/*.headers.avro",
                        "tombstone/*.keys.json");
        List<Path> files = files();
        assertThat(avro(files.get(0))).hasSize(2).first().asString().startsWith("{\"id\": 1, \"day\": \"Monday\"");
        assertThat(avro(files.get(1)))
                .containsExactly(
                        "[{\"key\": \"trace\", \"value\": \"t1\"}]", "[{\"key\": \"trace\", \"value\": \"t2\"}]");
        assertThat(Files.readAllLines(files.get(2))).containsExactly("{\"id\":1}", "{\"id\":2}");
        assertThat(files.get(2)).hasToString(files.get(0).toString().replace(".avro", ".keys.json"));
        assertThat(Files.readAllLines(files.get(4))).containsExactly("{\"id\":3}");
    }

    @Test
    void failsOnATombstoneUnlessToldToIgnoreIt() throws IOException {
        List<SinkRecord> records = List.of(order(1), record(2, null, null));
        assertThatThrownBy(() -> RunningTask.write(config("format.class=JsonFormat"), records))
                .hasStackTraceContaining("tombstone");

        assertThat(RunningTask.write(
                        config("format.class=JsonFormat; behavior.on.null.values=ignore; errors.tolerance=all"),
                        records))
                .extracting(letter -> letter.record().kafkaOffset())
                .containsExactly(2L);
        assertThat(Files.readAllLines(files().get(0))).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"flush.size=3", "rotate.interval.ms=50", "rotate.schedule.interval.ms=50"})
    void commitsWhenAFlushOrRotationKeySaysSo(String setting) {
        try (RunningTask task = new RunningTask(config("format.class=ParquetFormat", setting))) {
            task.put(List.of(order(1), order(2), order(3)));
            task.awaitPublished();
        }
        assertThat(DUCK.number("SELECT count(*) FROM " + DuckDb.parquet(lake))).isEqualTo(3);
    }

    private Map<String, String> config(String... settings) {
        Map<String, String> config = Configs.of(
                "name=sink; topics=orders; s3.bucket.name=lake; flush.size=1000", String.join("; ", settings));
        Map<String, String> translated = ConfluentConfig.translate(config).settings();
        translated.put("lake.url", lake.toUri().toString());
        return translated;
    }

    private static SinkRecord order(int id) {
        Struct order = new Struct(ORDER)
                .put("id", id)
                .put("day", "Monday")
                .put("customer", new Struct(CUSTOMER))
                .put("total", new BigDecimal("12.50"))
                .put("placed", new Date(TIME))
                .put("changed", TIME);
        return record(id, ORDER, order);
    }

    private static SinkRecord record(int id, Schema schema, Object value) {
        SinkRecord record = new SinkRecord(
                "orders", 3, KEY, new Struct(KEY).put("id", id), schema, value, id, TIME, TimestampType.CREATE_TIME);
        record.headers().addString("trace", "t" + id);
        return record;
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> all = Files.walk(lake.resolve("orders"))) {
            return all.filter(path ->
                            Files.isRegularFile(path) && !path.toString().contains("/_varve/"))
                    .sorted()
                    .toList();
        }
    }

    /** The files' paths in the table, with a star for the part of each name that Varve makes up. */
    private List<String> names() throws IOException {
        return files().stream()
                .map(file ->
                        lake.resolve("orders").relativize(file).toString().replaceFirst("/[^/.]+(\\.[^/]+)$", "/*$1"))
                .toList();
    }

    private static List<String> avro(Path file) throws IOException {
        List<String> rows = new ArrayList<>();
        try (DataFileReader<Object> reader = new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
            reader.forEach(row -> rows.add(row.toString()));
        }
        return rows;
    }
}
