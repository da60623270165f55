package io.varve.engines.conformance;

import static java.util.Arrays.asList;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Every column type with its edge values: what is sent to the sink, and what an engine must read. The first row is NULL,
 * the edge values follow, and ordinary ones fill the rest, so that pages have enough values for every encoding.
 */
final class ConformanceTable {
    static final String TOPIC = "conformance";
    static final int ROWS = 400;

    private static final Instant NOW = Instant.parse("2026-12-25T13:05:00.123456Z");
    private static final Instant YEAR_ONE = Instant.parse("0001-01-01T00:00:00Z");
    private static final Instant YEAR_9999 = Instant.parse("9999-12-31T23:59:59.999Z");
    private static final long DEBEZIUM_INFINITY = 9_223_372_036_825_200_000L;
    private static final long DEBEZIUM_MINUS_INFINITY = -9_223_372_036_832_400_000L;

    /** Each list has a value for every row. */
    record Column(String name, Schema schema, List<@Nullable Object> sent, List<@Nullable Object> read) {}

    private final List<Column> columns = new ArrayList<>();

    /** @param zonedInfinity what stands for infinity in a timestamp with a zone, which depends on the table format */
    ConformanceTable(Instant zonedInfinity, List<String> oddNames) {
        add("id", SchemaBuilder.int64(), row -> (long) row);
        numbers();
        texts();
        times();
        infinities(zonedInfinity);
        nested();
        for (String name : oddNames) {
            add(name, SchemaBuilder.string().optional(), row -> name + row % 3);
        }
    }

    List<Column> columns() {
        return columns;
    }

    /** They fall into two days' directories. */
    SinkRecord[] records() {
        SchemaBuilder fields = SchemaBuilder.struct();
        columns.forEach(column -> fields.field(column.name(), column.schema()));
        Schema schema = fields.build();
        SinkRecord[] records = new SinkRecord[ROWS];
        for (int row = 0; row < ROWS; row++) {
            Struct value = new Struct(schema);
            for (Column column : columns) {
                value.put(column.name(), column.sent().get(row));
            }
            long time = NOW.toEpochMilli() + (row < ROWS / 2 ? 0 : 86_400_000);
            records[row] = new SinkRecord(TOPIC, 0, null, null, schema, value, row, time, TimestampType.CREATE_TIME);
        }
        return records;
    }

    private void numbers() {
        add("flag", SchemaBuilder.bool().optional(), row -> row % 3 == 0);
        add("tiny", SchemaBuilder.int8().optional(), row -> (byte) row, Byte.MIN_VALUE, Byte.MAX_VALUE);
        add("small", SchemaBuilder.int16().optional(), row -> (short) row, Short.MIN_VALUE, Short.MAX_VALUE);
        add("medium", SchemaBuilder.int32().optional(), row -> row % 7, Integer.MIN_VALUE, Integer.MAX_VALUE);
        add("large", SchemaBuilder.int64().optional(), row -> row * 1_000_003L, Long.MIN_VALUE, Long.MAX_VALUE);
        Float[] floats = {Float.NaN, Float.POSITIVE_INFINITY, Float.NEGATIVE_INFINITY, Float.MIN_VALUE, Float.MAX_VALUE
        };
        add("single", SchemaBuilder.float32().optional(), row -> row / 7f, floats);
        add("ratio", SchemaBuilder.float64().optional(), row -> row / 7.0, Double.MIN_VALUE, -Double.MAX_VALUE, -0.0);
        add(
                "required",
                SchemaBuilder.float64(),
                row -> row / 3.0,
                Double.NaN,
                Double.NEGATIVE_INFINITY,
                Double.POSITIVE_INFINITY);
        for (int precision : new int[] {9, 18, 38}) {
            BigDecimal most = new BigDecimal("9".repeat(precision)).movePointLeft(2);
            add(
                    "decimal" + precision,
                    Decimal.builder(2)
                            .parameter("connect.decimal.precision", Integer.toString(precision))
                            .optional(),
                    row -> BigDecimal.valueOf(row * 101L, 2),
                    most,
                    most.negate(),
                    new BigDecimal("0.00"),
                    new BigDecimal("-0.01"));
        }
    }

    private void texts() {
        String odd = "\"quoted\" \\ 'x'\t\r\n\u0000 \u00e9 \u4e2d \ud83d\ude00 \u2028";
        add(
                "words",
                SchemaBuilder.string().optional(),
                row -> "row " + row,
                "",
                " ",
                "null",
                odd,
                "long \u00e9".repeat(20_000));
        add("blob", SchemaBuilder.bytes().optional(), row -> new byte[] {(byte) row, 1}, new byte[0], new byte[] {
            0, -1, -128
        });
        SchemaBuilder uuid = debezium(SchemaBuilder.string(), "data.Uuid");
        add("uuid", uuid, row -> new UUID(row, -row).toString());
        List<Long> clock = List.of(0L, 47_100_123_456L, 86_400_000_000L);
        List<String> shown = List.of("00:00:00.000000", "13:05:00.123456", "24:00:00.000000");
        converted("clock", debezium(SchemaBuilder.int64(), "time.MicroTime"), row -> row % 3, clock::get, shown::get);
    }

    private void times() {
        // Steps of this size need more than 29 bits as differences, which one reader gets wrong.
        IntFunction<Instant> micros =
                row -> NOW.plusSeconds(row * row * 7919L % 1_000_003 * 10).plusNanos(row * 1000L);
        IntFunction<Instant> millis =
                row -> Instant.ofEpochMilli(micros.apply(row).toEpochMilli());
        Instant before1970 = Instant.parse("1969-12-31T23:59:59.999Z");
        Instant lostDay = Instant.parse("1582-10-10T12:00:00Z");
        for (boolean far : new boolean[] {false, true}) {
            String prefix = far ? "far_" : "";
            Instant[] edges =
                    far ? new Instant[] {YEAR_ONE, lostDay, YEAR_9999} : new Instant[] {Instant.EPOCH, before1970};
            converted(
                    prefix + "day",
                    debezium(SchemaBuilder.int32(), "time.Date"),
                    micros,
                    time -> (int) day(time).toEpochDay(),
                    ConformanceTable::day,
                    edges);
            converted(prefix + "millis", Timestamp.builder().optional(), millis, Date::from, time -> time, edges);
            converted(
                    prefix + "zoned",
                    debezium(SchemaBuilder.string(), "time.ZonedTimestamp"),
                    micros,
                    Instant::toString,
                    time -> time,
                    edges);
            converted(
                    prefix + "local",
                    debezium(SchemaBuilder.int64(), "time.MicroTimestamp"),
                    micros,
                    Cells::micros,
                    ConformanceTable::local,
                    edges);
        }
    }

    private void infinities(Instant zoned) {
        IntFunction<Integer> sign = row -> row % 2 == 0 ? 1 : -1;
        converted(
                "infinite_day",
                debezium(SchemaBuilder.string(), "time.IsoDate"),
                sign,
                ConformanceTable::infinity,
                each -> LocalDate.ofEpochDay((long) each * Integer.MAX_VALUE));
        converted(
                "infinite_zoned",
                debezium(SchemaBuilder.string(), "time.ZonedTimestamp"),
                sign,
                ConformanceTable::infinity,
                each -> Cells.instant(each * Cells.micros(zoned)));
        converted(
                "infinite_local",
                debezium(SchemaBuilder.int64(), "time.MicroTimestamp"),
                sign,
                each -> each > 0 ? DEBEZIUM_INFINITY : DEBEZIUM_MINUS_INFINITY,
                each -> local(Cells.instant(each * Long.MAX_VALUE)));
    }

    private void nested() {
        SchemaBuilder list = SchemaBuilder.array(Schema.OPTIONAL_INT64_SCHEMA).optional();
        add("numbers", list, row -> List.of((long) row, 7L), List.of(), asList(null, Long.MIN_VALUE, null));
        SchemaBuilder counts = SchemaBuilder.map(Schema.STRING_SCHEMA, Schema.OPTIONAL_INT32_SCHEMA)
                .optional();
        add(
                "counts",
                counts,
                row -> new TreeMap<>(Map.of("a", row, "b", 1)),
                Map.of(),
                Collections.singletonMap("none", null));
        SchemaBuilder names =
                SchemaBuilder.map(Schema.INT32_SCHEMA, Schema.STRING_SCHEMA).optional();
        add("names", names, row -> Map.of(row, "one"), Map.of());

        Schema point = SchemaBuilder.struct()
                .name("Point")
                .field("x", Schema.OPTIONAL_INT32_SCHEMA)
                .field("label", Schema.OPTIONAL_STRING_SCHEMA)
                .optional()
                .build();
        Function<List<?>, Object> struct =
                parts -> new Struct(point).put("x", parts.get(0)).put("label", parts.get(1));
        converted("point", point, row -> asList(row, "p"), struct, parts -> parts, asList(null, null));
        converted(
                "paths",
                SchemaBuilder.array(SchemaBuilder.array(point).optional().build())
                        .optional(),
                row -> row,
                row -> asList(List.of(), null, asList(struct.apply(asList(row, null)), null)),
                row -> asList(List.of(), null, asList(asList(row, null), null)));
    }

    /** A column that is read as it was sent. */
    private void add(String name, Schema schema, IntFunction<Object> ordinary, Object... edges) {
        converted(name, schema, ordinary, value -> value, value -> value, edges);
    }

    @SafeVarargs
    private <T> void converted(
            String name,
            Schema schema,
            IntFunction<T> ordinary,
            Function<T, Object> sent,
            Function<T, Object> read,
            T... edges) {
        List<@Nullable T> values = IntStream.range(0, ROWS)
                .mapToObj(row -> row == 0 && schema.isOptional()
                        ? null
                        : row > 0 && row <= edges.length ? edges[row - 1] : ordinary.apply(row))
                .toList();
        columns.add(new Column(
                name,
                schema.schema(),
                values.stream()
                        .map(value -> value == null ? null : sent.apply(value))
                        .toList(),
                values.stream()
                        .map(value -> value == null ? null : read.apply(value))
                        .toList()));
    }

    private static SchemaBuilder debezium(SchemaBuilder type, String name) {
        return type.name("io.debezium." + name).version(1).optional();
    }

    private static String infinity(int sign) {
        return sign > 0 ? "infinity" : "-infinity";
    }

    private static LocalDate day(Instant time) {
        return LocalDate.ofInstant(time, ZoneOffset.UTC);
    }

    private static LocalDateTime local(Instant time) {
        return LocalDateTime.ofInstant(time, ZoneOffset.UTC);
    }
}
