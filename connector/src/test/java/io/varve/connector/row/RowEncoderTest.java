package io.varve.connector.row;

import static io.varve.connector.row.Encoded.encoder;
import static io.varve.connector.row.Encoded.portable;
import static io.varve.connector.row.Encoded.record;
import static io.varve.connector.row.Encoded.row;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.cast.ColumnTypes;
import io.varve.connector.row.value.ConnectTimes;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.Moment;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class RowEncoderTest {
    private static final Schema UNION = SchemaBuilder.struct()
            .name("io.confluent.connect.avro.Union")
            .field("int", Schema.OPTIONAL_INT32_SCHEMA)
            .field("string", Schema.OPTIONAL_STRING_SCHEMA)
            .optional()
            .build();

    private static SinkRecord column(Schema type, Object value) {
        Schema row = SchemaBuilder.struct().field("c", type).build();
        return record(row, new Struct(row).put("c", value));
    }

    private static Object cell(Types types, Schema type, Object value) {
        return row(encoder(FileFormat.PARQUET, types), column(type, value)).get("c");
    }

    private static Schema debezium(SchemaBuilder type, String name) {
        return type.name("io.debezium.time." + name).build();
    }

    @Test
    void nullStaysNullBesideADefault() {
        assertThat(cell(
                        Types.PORTABLE,
                        SchemaBuilder.int32().optional().defaultValue(5).build(),
                        null))
                .isNull();
        assertThat(cell(
                        Types.CONFLUENT,
                        SchemaBuilder.int32().optional().defaultValue(5).build(),
                        null))
                .isNull();
        assertThat(cell(Types.PORTABLE, SchemaBuilder.int32().defaultValue(5).build(), 5))
                .isEqualTo(5L);
        Schema list = SchemaBuilder.array(Schema.OPTIONAL_STRING_SCHEMA).build();
        assertThat(cell(Types.PORTABLE, list, Arrays.asList("é", null))).isEqualTo(Arrays.asList("é", null));
    }

    @Test
    void decimalsAreNeverRounded() {
        Schema money =
                Decimal.builder(2).parameter("connect.decimal.precision", "5").build();
        assertThat(cell(Types.PORTABLE, money, new BigDecimal("1.5"))).isEqualTo(new BigDecimal("1.50"));
        assertThatThrownBy(() -> cell(Types.PORTABLE, money, new BigDecimal("1.505")))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("table t, column c:", "never rounded");
        assertThatThrownBy(() -> cell(Types.PORTABLE, money, new BigDecimal("1000")))
                .hasMessageContaining("6 digits");
        assertThatThrownBy(() -> cell(Types.PORTABLE, money, new BigDecimal("1e2000000000")))
                .hasMessageContaining("digits");
        Schema wide =
                Decimal.builder(1).parameter("connect.decimal.precision", "39").build();
        assertThat(cell(Types.PORTABLE, wide, new BigDecimal("1.5"))).isEqualTo("1.5");
        assertThat(cell(Types.NATIVE, wide, new BigDecimal("1.5"))).isEqualTo(new BigDecimal("1.5"));
    }

    @Test
    void timesFollowFileTypes() {
        Schema time = debezium(SchemaBuilder.int64(), "MicroTime");
        assertThat(cell(Types.PORTABLE, time, 47_100_123_456L)).isEqualTo("13:05:00.123456");
        assertThat(cell(Types.PORTABLE, time, -3_020_399_000_000L)).isEqualTo("-838:59:59.000000");
        assertThatThrownBy(() -> cell(Types.NATIVE, time, -1L)).hasMessageContaining("file.types=portable");
        Schema nanos = debezium(SchemaBuilder.int64(), "NanoTimestamp");
        assertThat(cell(Types.PORTABLE, nanos, -1L)).isEqualTo(new Moment(Moment.Kind.LOCAL, -1));
        assertThat(cell(Types.NATIVE, nanos, 1_001L)).isEqualTo(1_001L);
        assertThat(cell(Types.CONFLUENT, debezium(SchemaBuilder.int32(), "Date"), 7))
                .isEqualTo(7L);
        assertThat(cell(Types.CONFLUENT, Timestamp.SCHEMA, new Date(1)))
                .isEqualTo(new Moment(Moment.Kind.INSTANT, 1000));
        assertThatThrownBy(() -> cell(Types.PORTABLE, Timestamp.SCHEMA, new Date(1_798_160_000_000_000_000L)))
                .hasMessageContaining("292,000 years");
        Schema zoned = debezium(SchemaBuilder.string(), "ZonedTimestamp");
        assertThat(cell(Types.PORTABLE, zoned, "1970-01-01T01:00:00.1234567+01:00"))
                .isEqualTo(new Moment(Moment.Kind.INSTANT, 123_456));
        assertThatThrownBy(() -> cell(Types.PORTABLE, zoned, "2023-02-29T00:00:00Z"))
                .hasMessageContaining("ISO 8601");
    }

    @Test
    void olderReleasesInfinitiesAreKnown() {
        Moment infinity = Moment.parse("infinity");
        assertThat(cell(Types.PORTABLE, debezium(SchemaBuilder.int32(), "Date"), -2147472692))
                .isEqualTo(infinity);
        Schema micros = debezium(SchemaBuilder.int64(), "MicroTimestamp");
        assertThat(cell(Types.PORTABLE, micros, 9223372036825200000L)).isEqualTo(infinity);
        assertThat(ConnectTimes.of(micros).epochMillis(-9223372036832400000L)).isEqualTo(Long.MIN_VALUE);
        assertThat(ConnectTimes.of(micros).epochMillis(-1L)).isEqualTo(-1);
    }

    @Test
    void takesConfluentsConventions() {
        Struct text = new Struct(UNION).put("string", "x");
        assertThat(cell(Types.PORTABLE, UNION, text)).hasToString("{int=null, string=x}");
        assertThat(cell(Types.CONFLUENT, UNION, text)).hasToString("{member0=null, member1=x}");
        RowEncoder avro = encoder(FileFormat.AVRO, Types.CONFLUENT);
        assertThat(row(avro, column(UNION, text))).containsEntry("c", "x");
        assertThat(avro.schema().getField("c").schema()).hasToString("[\"null\",\"int\",\"string\"]");

        Schema suit = SchemaBuilder.string()
                .parameter("io.confluent.connect.avro.Enum", "a.Suit")
                .parameter("io.confluent.connect.avro.Enum.RED", "RED")
                .build();
        assertThat(row(avro, column(suit, "RED"))).containsEntry("c", "RED");
        assertThat(avro.schema().getField("c").schema().getFullName()).isEqualTo("a.Suit");
        assertThatThrownBy(() -> cell(Types.PORTABLE, suit, "BLUE")).hasMessageContaining("[RED]");
        Schema fixed =
                SchemaBuilder.bytes().parameter("connect.fixed.size", "2").build();
        assertThat(cell(Types.PORTABLE, fixed, new byte[2])).isEqualTo(ByteBuffer.allocate(2));
        assertThatThrownBy(() -> cell(Types.PORTABLE, fixed, new byte[3])).hasMessageContaining("3 bytes");
        Schema map =
                SchemaBuilder.map(Schema.INT32_SCHEMA, Schema.STRING_SCHEMA).build();
        assertThat(cell(Types.PORTABLE, map, Map.of(1, "a"))).hasToString("[{key=1, value=a}]");
    }

    @Test
    void confluentsSwitchesChangeEnumsAndMaps() {
        Schema suit = SchemaBuilder.string()
                .parameter("io.confluent.connect.avro.Enum", "Suit")
                .parameter("io.confluent.connect.avro.Enum.RED", "RED")
                .build();
        SinkRecord in =
                column(SchemaBuilder.map(Schema.OPTIONAL_STRING_SCHEMA, suit).build(), Map.of("k", "RED"));
        assertThat(row(encoder(FileFormat.AVRO, Types.CONFLUENT), in)).hasToString("{c=[{key=k, value=RED}]}");
        RowEncoder switched = new RowEncoder(
                "t",
                new RowOptions(
                        FileFormat.AVRO,
                        Types.CONFLUENT,
                        Set.of(),
                        false,
                        null,
                        Part.VALUE,
                        true,
                        true,
                        ColumnTypes.NONE,
                        false,
                        false));
        switched.encode(in);
        assertThat(switched.schema().getField("c").schema()).hasToString("{\"type\":\"map\",\"values\":\"string\"}");
    }

    @Test
    void aStructWithinItselfIsJson() {
        RowEncoder encoder = portable();
        for (int fresh = 0; fresh < 2; fresh++) {
            SchemaBuilder node = SchemaBuilder.struct().name("Node").optional();
            node.field("n", Schema.INT32_SCHEMA).field("next", node);
            Struct list = new Struct(node).put("n", 1).put("next", new Struct(node).put("n", 2));
            assertThat(row(encoder, record(node, list))).hasToString("{n=1, next={\"n\":2,\"next\":null}}");
        }
    }

    @Test
    void keepsAnyNameAndAliases() {
        Schema odd = SchemaBuilder.struct()
                .name("a-b.int")
                .field("a b", Schema.INT32_SCHEMA)
                .field(
                        "a_x20b",
                        SchemaBuilder.int32()
                                .parameter("io.varve.avro.aliases", "old, older")
                                .build())
                .field("__KAFKA_offset", SchemaBuilder.struct().optional().build())
                .build();
        RowEncoder encoder = encoder(FileFormat.AVRO, Types.PORTABLE, MetadataColumn.OFFSET);
        assertThat(row(encoder, record(odd, new Struct(odd).put("a b", 1).put("a_x20b", 2))))
                .hasToString("{a b=1, a_x20b=2, __KAFKA_offset_=null, __kafka_offset=42}");
        assertThat(encoder.schema().getField("a_x20b").aliases()).containsExactly("old", "older");
    }

    @Test
    void metadataIsThatOfTheRecordBeforeAnyTransform() {
        SinkRecord in = new SinkRecord(
                "from", 2, Schema.STRING_SCHEMA, "k", Schema.INT64_SCHEMA, 9L, 5, 1L, TimestampType.CREATE_TIME);
        in.headers().addInt("n", 7).addBytes("b", new byte[] {-1}).add("none", null, null);
        RowEncoder encoder = encoder(FileFormat.PARQUET, Types.PORTABLE, MetadataColumn.values());
        Map<String, Object> row = row(encoder, in.newRecord("to", 0, in.keySchema(), "k", in.valueSchema(), 9L, 1L));
        assertThat(row)
                .containsAllEntriesOf(Map.of(
                        "value",
                        9L,
                        "__kafka_topic",
                        "from",
                        "__kafka_partition",
                        2L,
                        "__kafka_offset",
                        5L,
                        "__kafka_key",
                        "k"))
                .containsEntry("__kafka_timestamp", new Moment(Moment.Kind.INSTANT, 1000));
        assertThat(((List<?>) row.get("__kafka_headers")).stream().<Object>map(h -> ((Map<?, ?>) h).get("value")))
                .containsExactly(ByteBuffer.wrap("7".getBytes(UTF_8)), ByteBuffer.wrap(new byte[] {-1}), null);
    }

    @Test
    void tombstonesMergeWithEveryKindOfRow() {
        List<Map<String, String>> transforms = List.of(
                Map.of("on.tombstone", "keep"),
                Map.of("delete.tombstone.handling.mode", "rewrite-with-tombstone"),
                Map.of("delete.tombstone.handling.mode", "tombstone"));
        for (Map<String, String> options : transforms) {
            RowEncoder encoder = new RowEncoder(
                    "t", new RowOptions(FileFormat.PARQUET, Types.PORTABLE, Set.of(), true, null, Part.VALUE));
            try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
                unwrap.configure(options);
                SchemaDraft table = new SchemaDraft(null);
                encoder.follow(table, OnConflict.REFUSE);
                int tombstones = 0;
                for (SinkRecord record : CapturedRecords.typed("pg-pk-change").stream()
                        .map(unwrap::apply)
                        .filter(Objects::nonNull)
                        .toList()) {
                    Map<String, Object> row = row(encoder, record);
                    table.merge(encoder.schema(), OnConflict.REFUSE);
                    assertThat(row).containsKey("__deleted");
                    if (record.value() == null) {
                        assertThat(row.toString()).matches("\\{id=-?\\d+, __deleted=true}");
                        assertThat(encoder.key()).containsExactly("id");
                        tombstones++;
                    }
                }
                assertThat(tombstones).isPositive();
            }
        }
    }

    @Test
    void writesConfluentsKeyAndHeaderFiles() throws IOException {
        SinkRecord in = new SinkRecord("t", 0, Schema.STRING_SCHEMA, "k", null, null, 0);
        in.headers().addInt("n", 7);
        RowEncoder keys =
                new RowEncoder("t", new RowOptions(FileFormat.AVRO, Types.CONFLUENT, Set.of(), true, null, Part.KEY));
        keys.encode(in);
        assertThat(Encoded.read(keys)).hasToString("{\"key\": \"k\"}");
        assertThat(Columns.isBare(keys.schema())).isTrue();
        RowEncoder headers = new RowEncoder(
                "t", new RowOptions(FileFormat.PARQUET, Types.CONFLUENT, Set.of(), true, null, Part.HEADERS));
        assertThat(row(headers, in)).hasToString("{headers=[{key=n, value=7}]}");
    }

    @Test
    void rawFilesTakeBytesAndText() {
        RowEncoder encoder = encoder(FileFormat.BYTES, Types.PORTABLE, MetadataColumn.OFFSET);
        assertThat(row(encoder, record(null, "é"))).isEqualTo(Map.of("value", ByteBuffer.wrap("é".getBytes(UTF_8))));
        assertThatThrownBy(() -> encoder.encode(record(null, 1L))).hasMessageContaining("ByteArrayConverter");
    }

    @Test
    void equalSchemasAreOneObject() {
        Supplier<SinkRecord> fresh = () ->
                column(SchemaBuilder.int32().doc("at " + System.nanoTime()).build(), 1);
        RowEncoder encoder = portable();
        encoder.encode(fresh.get());
        org.apache.avro.Schema first = encoder.schema();
        encoder.encode(column(Schema.STRING_SCHEMA, ""));
        encoder.encode(fresh.get());
        assertThat(encoder.schema()).isSameAs(first);
    }

    @Test
    void limitsAreKeptAndTheBufferShrinks() {
        RowEncoder encoder = portable();
        encoder.encode(record(Schema.BYTES_SCHEMA, new byte[20 << 20]));
        assertThat(encoder.length()).isGreaterThan(20 << 20);
        encoder.release();
        assertThat(encoder.bytes().length).isLessThan(1024);
        assertThatThrownBy(() -> encoder.encode(record(Schema.BYTES_SCHEMA, new byte[64 << 20])))
                .hasMessageStartingWith("In table t: the row is larger than the limit of 64 MiB");
        assertThat(encoder.bytes().length).isLessThan(1024);

        assertThat(row(encoder, record(nested(64), List.of()))).containsEntry("value", List.of());
        assertThatThrownBy(() -> encoder.encode(record(nested(65), List.of()))).hasMessageContaining("64 levels");
        assertThatThrownBy(() -> encoder.encode(record(nested(100_000), List.of())))
                .hasMessageContaining("64 levels");
        Schema doubling = Schema.OPTIONAL_INT32_SCHEMA;
        for (int i = 0; i < 40; i++) {
            doubling = SchemaBuilder.struct()
                    .field("a", doubling)
                    .field("b", doubling)
                    .optional()
                    .build();
        }
        SinkRecord wide = record(doubling, new Struct(doubling));
        assertThatThrownBy(() -> encoder.encode(wide)).hasMessageContaining("10000 columns");
    }

    @Test
    void aValueUnlikeItsSchemaIsABadRecord() {
        assertThatThrownBy(() -> portable().encode(record(Schema.INT32_SCHEMA, "one")))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("column value", "does not match its schema");
        Schema required =
                SchemaBuilder.struct().field("id", Schema.INT32_SCHEMA).build();
        assertThatThrownBy(() -> portable().encode(record(required, new Struct(required))))
                .hasMessageContainingAll("column id", "NULL");
    }

    private static Schema nested(int levels) {
        Schema type = Schema.INT32_SCHEMA;
        for (int i = 1; i < levels; i++) {
            type = SchemaBuilder.array(type).build();
        }
        return type;
    }
}
