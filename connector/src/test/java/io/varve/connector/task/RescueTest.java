package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.varve.cdc.mongo.MongoDecimal;
import io.varve.connector.RunningTask;
import io.varve.table.TableFormat;
import io.varve.table.Tables;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Under {@code on.schema.conflict=rescue}, each value is in its column or in {@code __rescued}. */
class RescueTest extends JsonLake {
    private static final TopicPartition OTHER = new TopicPartition(CLICKS.topic(), 1);

    static Stream<String> formats() {
        return Tables.formats().stream().map(TableFormat::name);
    }

    private Map<String, String> rescuing(String... more) {
        Map<String, String> config = flat(more);
        config.put("tables.clicks.on.schema.conflict", "rescue");
        return config;
    }

    private static Struct struct(String field, Schema type, Object value) {
        Schema schema = SchemaBuilder.struct()
                .field("id", Schema.INT32_SCHEMA)
                .field(field, type)
                .build();
        return new Struct(schema).put("id", 1).put(field, value);
    }

    @ParameterizedTest
    @MethodSource("formats")
    void ordinaryDriftLands(String format) {
        var config = rescuing("table.format", format);
        land(config, "{'n':1,'o':{'x':1,'y':'a'},'l':[{'p':1}]}");
        assertThat(rows("__rescued")).containsExactly("NULL");
        land(
                config,
                "{'n':1.5,'o':{'x':'one','y':'b'}}",
                "{'n':{},'o':7,'l':[{'p':2},{'p':'x'}]}",
                "{'N':'two','mixed':[1,'a'],'a.b':[{},'c']}",
                Map.of("n", new BigInteger("250000000000000000000"), "f", new BigDecimal("1e400")),
                "{'n':3,'f':0.5,'__rescued':true}",
                "{'f':9007199254740993}",
                "[1,'top']");
        assertThat(rows("n, o.x, o.y, f, __rescued_, __rescued"))
                .containsExactly(
                        "1|1|a|NULL|NULL|NULL",
                        "NULL|NULL|b|NULL|NULL|{'n':1.5,'o.x':'one'}",
                        "NULL|NULL|NULL|NULL|NULL|{'l':[{'p':2},{'p':'x'}],'n':{},'o':7}",
                        "NULL|NULL|NULL|NULL|NULL|{'N':'two','`a.b`':[{},'c'],'mixed':[1,'a']}",
                        "NULL|NULL|NULL|NULL|NULL|{'f':1E+400,'n':250000000000000000000}",
                        "3|NULL|NULL|0.5|true|NULL",
                        "NULL|NULL|NULL|NULL|NULL|{'f':9007199254740993}",
                        "NULL|NULL|NULL|NULL|NULL|{'value':[1,'top']}");
    }

    @Test
    void rescuedRecordsAreCountedAndWritten() {
        try (RunningTask task = new RunningTask(rescuing())) {
            task.put(records(CLICKS, "{'n':1}", "{'n':'x','m':[1,'a']}", "{'n':null}"));
            assertThat(metric("RecordsRescuedTotal")).isOne();
            task.commit();
        }
        assertThat(rows("n")).hasSize(3);
    }

    @ParameterizedTest
    @MethodSource("formats")
    void whatLiesTooDeepIsRescued(String format) {
        land(rescuing("table.format", format), "{'v':1,'d':".repeat(66) + "1" + "}".repeat(66));
        assertThat(rows("__rescued").get(0)).isEqualTo("{'" + "d.".repeat(63) + "d':{'v':1,'d':{'v':1,'d':1}}}");
    }

    @Test
    void mongoDecimalsAreDecimals() {
        land(
                rescuing(),
                Map.of("p", new MongoDecimal("19.99")),
                Map.of("p", new MongoDecimal("1E-10")),
                Map.of("p", new MongoDecimal("2E+3")));
        assertThat(rows("p, __rescued"))
                .containsExactly("19.990000000|NULL", "NULL|{'p':0.0000000001}", "2000.000000000|NULL");
    }

    @Test
    void aFractionNeverRoundsAnEarlierWholeNumber() {
        land(rescuing(), "{'n':9007199254740993}", "{'n':0.5}");
        assertThat(rows("n, __rescued")).containsExactly("9007199254740993|NULL", "NULL|{'n':0.5}");
    }

    @Test
    void randomJsonLosesNoValue() throws JsonProcessingException {
        Random random = new Random(20);
        List<Object> sent = new ArrayList<>();
        for (int commit = 0; commit < 3; commit++) {
            List<Object> batch =
                    Stream.<Object>generate(() -> object(random, 0)).limit(100).toList();
            land(rescuing(), batch.toArray());
            sent.addAll(batch);
        }
        List<String> rows = select("to_json(t)", "t ORDER BY __kafka_offset");
        assertThat(rows).hasSameSizeAs(sent);
        for (int i = 0; i < rows.size(); i++) {
            Map<?, ?> row = JSON.readValue(rows.get(i), Map.class);
            row.remove("__kafka_offset");
            Map<String, Object> found = new TreeMap<>();
            if (row.remove("__rescued") instanceof String rescued) {
                leaves("", JSON.readValue(rescued, Object.class), found);
            }
            leaves("", row, found);
            assertThat(found).isEqualTo(leaves("", sent.get(i), new TreeMap<>()));
        }
    }

    private static Map<String, Object> object(Random random, int depth) {
        Map<String, Object> object = new HashMap<>();
        for (int keys = random.nextInt(4); keys > 0; keys--) {
            object.put("k" + random.nextInt(12), value(random, depth + 1));
        }
        return object;
    }

    private static Object value(Random random, int depth) {
        return switch (random.nextInt(depth > 3 ? 5 : 9)) {
            case 0 -> null;
            case 1 -> (long) random.nextInt(100);
            case 2 -> random.nextInt(100) + 0.5;
            case 3 -> "t" + random.nextInt(100);
            case 4 -> random.nextBoolean();
            case 5, 6 -> object(random, depth);
            default ->
                Stream.generate(() -> value(random, depth + 1))
                        .limit(random.nextInt(3))
                        .toList();
        };
    }

    /** Each single value by its path. None may be there twice. */
    private static Map<String, Object> leaves(String path, Object value, Map<String, Object> found) {
        if (value instanceof Map<?, ?> object) {
            object.forEach((key, member) -> leaves(path + "." + key, member, found));
        } else if (value instanceof List<?> list) {
            IntStream.range(0, list.size()).forEach(i -> leaves(path + "[" + i + "]", list.get(i), found));
        } else if (value != null) {
            assertThat(found.put(path, value instanceof Number n ? (Object) n.doubleValue() : value))
                    .isNull();
        }
        return found;
    }

    @ParameterizedTest
    @MethodSource("formats")
    void recordsWithSchemasAreRescuedToo(String format) {
        Schema money =
                Decimal.builder(1).parameter("connect.decimal.precision", "3").build();
        Struct text = struct("x", Schema.STRING_SCHEMA, "a");
        Struct number = struct("x", Schema.INT64_SCHEMA, 5L);
        land(
                rescuing("table.format", format),
                struct("o", text.schema(), text),
                struct("o", number.schema(), number),
                struct("o", Schema.BOOLEAN_SCHEMA, true),
                struct("price", money, new BigDecimal("1234.5")),
                struct("price", money, new BigDecimal("12.5")));
        assertThat(rows("id, o.id, o.x, price, __rescued"))
                .containsExactly(
                        "1|1|a|NULL|NULL",
                        "1|1|NULL|NULL|{'o.x':5}",
                        "1|NULL|NULL|NULL|{'o':true}",
                        "1|NULL|NULL|NULL|{'price':1234.5}",
                        "1|NULL|NULL|12.5|NULL");
    }

    @Test
    @SuppressWarnings("JavaUtilDate")
    void whatDeltaCannotHoldIsRescued() {
        var config = rescuing("table.format", "delta", "file.types", "native");
        land(config, struct("n", Schema.INT32_SCHEMA, 1));
        land(config, struct("n", Schema.INT64_SCHEMA, 2L), struct("t", Time.SCHEMA, new java.util.Date(60_000)));
        assertThat(rows("id, n, __rescued")).containsExactly("1|1|NULL", "1|NULL|{'n':2}", "1|NULL|{'t':'00:01:00'}");
    }

    /** The first task buffers its records, the second commits, and the first reads again as far as it is told to. */
    private void race(List<SinkRecord> loser, String winner) {
        try (RunningTask task = new RunningTask(rescuing())) {
            task.put(loser);
            assertThat(RunningTask.write(rescuing(), records(OTHER, winner))).isEmpty();
            task.commit();
            task.put(loser);
            task.commit();
            assertThat(task.deadLetters()).isEmpty();
        }
    }

    @Test
    void theLoserOfARaceRescuesWhatConflictsWithTheWinner() {
        race(records(CLICKS, "{'code':7}", "{'code':'B8'}"), "{'code':'A7'}");
        assertThat(rows("code, __rescued")).containsExactly("NULL|{'code':7}", "B8|NULL", "A7|NULL");
    }

    @Test
    void aValueThatOnlyTheWinnersSchemaTakesIsNotRescued() {
        race(records(CLICKS, struct("n", Schema.FLOAT32_SCHEMA, 0.5f), "{'n':2}"), "{'n':1.5}");
        assertThat(rows("n, __rescued")).containsExactly("0.5|NULL", "2.0|NULL", "1.5|NULL");
    }

    private static Map<String, Object> keys(String prefix, int from, int to, Object value) {
        Map<String, Object> keys = new HashMap<>();
        IntStream.range(from, to).forEach(i -> keys.put(prefix + (10_000 + i), value));
        return keys;
    }

    @Test
    void endlessKeysStopAtTheLimitAlsoAcrossTasks() {
        var loser = records(
                CLICKS, Map.of("seen", keys("u", 0, 1000, 1L)), Map.of("seen", keys("u", 0, 1, 1L), "late", 1L));
        race(loser, "{'seen':{'first':1}}");
        land(rescuing(), "{'seen':{'u10001':1,'more':2}}");
        assertThat(rows("seen.u10998, late, __rescued"))
                .containsExactly(
                        "1|NULL|{'seen.u10999':1}", "NULL|1|NULL", "NULL|NULL|NULL", "NULL|NULL|{'seen.more':2}");
    }

    @Test
    void noLimitOfTheSchemaRefusesARecord() {
        List<Object> unlikeItems = IntStream.range(0, 2100)
                .<Object>mapToObj(i -> Map.of("k" + i, 1L))
                .toList();
        land(
                rescuing(),
                Map.of("k".repeat(20_000), 1L),
                Map.of("list", unlikeItems),
                "{'d':".repeat(100) + "1" + "}".repeat(100),
                keys("o", 0, 500, keys("x", 0, 24, 1L)),
                "{'late':1}");
        assertThat(rows("left(__rescued, 8)"))
                .containsExactly("{'kkkkkk", "{'list':", "{'d.d.d.", "{'o10399", "{'late':");
    }

    @Test
    void aGivenSchemaRescuesWhatItLacksOrCannotHold() {
        String schema = """
                {'type':'record','name':'E','fields':[{'name':'id','type':'int'},{'name':'r','type':['null','double']},
                  {'name':'l','type':['null',{'type':'array','items':
                    {'type':'record','name':'I','fields':[{'name':'p','type':'long'}]}}]}]}""";
        land(
                rescuing("file.schema", schema.replace('\'', '"')),
                "{'id':1,'more':{'a':1},'l':[{'p':1,'q':2}]}",
                "{'id':'x','r':9007199254740993,'l':[{'p':'y'}]}",
                "{'r':0.5}");
        assertThat(rows("id, r, l, __rescued"))
                .containsExactly(
                        "1|NULL|[{'p': 1}]|{'l':[{'p':1,'q':2}],'more':{'a':1}}",
                        "NULL|NULL|NULL|{'id':'x','l':[{'p':'y'}],'r':9007199254740993}",
                        "NULL|0.5|NULL|NULL");
    }

    @Test
    void aRescuedValueNamesNoDirectory() {
        land(
                rescuing("table.format", "delta", "partition.by", "shop, dt=date(ts)"),
                "{'shop':1,'ts':'2026-12-25'}",
                "{'shop':'two','ts':'yesterday'}",
                "{'shop':[3],'ts':true}",
                "7");
        assertThat(filesEndingIn(".parquet"))
                .map(file -> file.substring(0, file.lastIndexOf('/')))
                .containsExactly(
                        "clicks/shop=1/dt=2026-12-25",
                        "clicks/shop=__HIVE_DEFAULT_PARTITION__/dt=__HIVE_DEFAULT_PARTITION__");
        assertThat(rows("__rescued"))
                .containsExactly("NULL", "{'shop':'two','ts':'yesterday'}", "{'shop':[3],'ts':true}", "NULL");
    }

    @Test
    void aChangeKeepsItsKeyOrIsRefused() {
        List<SinkRecord> changes = records(
                        CLICKS,
                        "{'id':1,'n':1,'__position':'1'}",
                        "{'id':'a','n':1,'__position':'2'}",
                        "{'id':2,'n':'x','__position':'3'}")
                .stream()
                .map(change -> change.newRecord(
                        change.topic(), 0, null, Map.of("id", 0L), null, change.value(), change.timestamp()))
                .toList();
        assertThat(RunningTask.write(rescuing(), changes))
                .singleElement()
                .satisfies(letter -> assertThat(letter.cause()).hasMessageContaining("Column 'id'"));
        assertThat(rows("id, __rescued")).containsExactly("1|NULL", "2|{'n':'x'}");
    }
}
