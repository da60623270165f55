package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.record;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.connector.RunningTask.DeadLetter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whether a record becomes a row, and in which columns, depends only on itself and on the table's schema. */
class RecordFateTest extends LocalLake {
    private static final TopicPartition OTHER = new TopicPartition(CLICKS.topic(), 1);

    private static List<SinkRecord> json(TopicPartition partition, long from, Object... values) {
        return IntStream.range(0, values.length)
                .mapToObj(i -> record(partition, from + i, NOON, null, values[i]))
                .toList();
    }

    private static List<Long> offsets(List<DeadLetter> letters) {
        return letters.stream().map(letter -> letter.record().kafkaOffset()).toList();
    }

    private Map<String, String> tolerant(String... more) {
        Map<String, String> config = untimed(more);
        config.putAll(Map.of("errors.tolerance", "all", "metadata.columns", "partition,offset", "partition.by", ""));
        return config;
    }

    private List<String> rows(String columns) {
        return select(columns, "ORDER BY __kafka_partition, __kafka_offset");
    }

    private List<DeadLetter> aFractionAfterACommit(Map<String, String> config) {
        try (RunningTask task = new RunningTask(config)) {
            task.put(json(CLICKS, 0, Map.of("price", 10L)));
            task.commit();
            task.put(json(CLICKS, 1, Map.of("price", 10.5), Map.of("price", 11L), Map.of("x", 1L)));
            task.commit();
            return task.deadLetters();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void aFractionInALongColumnIsOneDeadLetter(String format) {
        assertThat(offsets(aFractionAfterACommit(tolerant("table.format", format))))
                .containsExactly(1L);
        assertThat(rows("price, x")).containsExactly("10|NULL", "11|NULL", "NULL|1");
    }

    @Test
    void aFractionInANewColumnTakesNoWholeNumberWithIt() {
        assertThat(aFractionAfterACommit(tolerant("on.schema.conflict", "new-column")))
                .isEmpty();
        assertThat(rows("price, price__2")).containsExactly("10|NULL", "NULL|10.5", "11|NULL", "NULL|NULL");
    }

    /** The first task buffers its records, the second commits, and the first reads again as far as it is told to. */
    private List<DeadLetter> race(Map<String, String> config, List<SinkRecord> loser, List<SinkRecord> winner) {
        try (RunningTask task = new RunningTask(config)) {
            task.put(loser);
            assertThat(RunningTask.write(config, winner)).isEmpty();
            task.commit();
            task.put(loser);
            task.commit();
            return task.deadLetters();
        }
    }

    @Test
    void theLoserOfARaceRefusesOnlyWhatConflictsWithTheWinner() {
        var loser = json(CLICKS, 0, Map.of("code", 7L), Map.of("code", "B8"), Map.of("x", 1L));

        assertThat(offsets(race(tolerant(), loser, json(OTHER, 0, Map.of("code", "A7")))))
                .containsExactly(0L);
        assertThat(rows("code, x")).containsExactly("B8|NULL", "NULL|1", "A7|NULL");
    }

    @Test
    void theLoserOfARaceKeepsWholeNumbersInTheWinnersColumn() {
        var loser = json(CLICKS, 0, Map.of("n", 1.5), Map.of("n", 2L));

        assertThat(race(tolerant("on.schema.conflict", "new-column"), loser, json(OTHER, 0, Map.of("n", 3L))))
                .isEmpty();
        assertThat(rows("n, n__2")).containsExactly("NULL|1.5", "2|NULL", "3|NULL");
    }

    @Test
    void aRecordThatOnlyTheWinnersSchemaTakesIsNoDeadLetter() {
        Schema narrow = SchemaBuilder.struct().field("n", Schema.FLOAT32_SCHEMA).build();
        var loser = List.of(
                record(CLICKS, 0, NOON, narrow, new Struct(narrow).put("n", 0.5f)),
                record(CLICKS, 1, NOON, null, Map.of("n", 2L)));

        assertThat(race(tolerant(), loser, json(OTHER, 0, Map.of("n", 1.5)))).isEmpty();
        assertThat(rows("n")).containsExactly("0.5", "2.0", "1.5");
    }

    @Test
    void aTypeThatDeltaRefusesBringsNoColumnAlong() {
        Schema small = SchemaBuilder.struct().field("n", Schema.INT32_SCHEMA).build();
        Schema large = SchemaBuilder.struct()
                .field("extra", Schema.STRING_SCHEMA)
                .field("n", Schema.INT64_SCHEMA)
                .build();
        try (RunningTask task = new RunningTask(tolerant("table.format", "delta"))) {
            task.put(List.of(record(CLICKS, 0, NOON, small, new Struct(small).put("n", 1))));
            task.commit();
            task.put(List.of(
                    record(
                            CLICKS,
                            1,
                            NOON,
                            large,
                            new Struct(large).put("extra", "x").put("n", 2L)),
                    record(CLICKS, 2, NOON, small, new Struct(small).put("n", 3)),
                    record(CLICKS, 3, NOON, null, Map.of("extra", true))));
            task.commit();
            assertThat(offsets(task.deadLetters())).containsExactly(1L);
        }
        assertThat(rows("n, extra")).containsExactly("1|NULL", "3|NULL", "NULL|true");
    }

    @Test
    void anEmptyObjectAndAnEmptyKeyLandAlikeAfterARestart() {
        RunningTask.write(tolerant(), json(CLICKS, 0, Map.of("o", Map.of("", 1L), "", "top")));
        RunningTask.write(
                tolerant(), json(CLICKS, 1, Map.of("o", Map.of()), Map.of("o", Map.of(), "new", 1L), Map.of("", "x")));

        assertThat(rows("o, __empty_key"))
                .containsExactly(
                        "{'__empty_key': 1}|top", "{'__empty_key': NULL}|NULL", "{'__empty_key': NULL}|NULL", "NULL|x");
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void aSchemaThatCouldNotBeReadBackIsRefused(String format) {
        Map<String, Long> manyLongKeys = new HashMap<>();
        List<Object> unlikeItems = new ArrayList<>();
        IntStream.range(0, 900).forEach(i -> manyLongKeys.put(i + "k".repeat(12_000), 1L));
        IntStream.range(0, 2100).forEach(i -> unlikeItems.add(Map.of("k" + i, 1L)));
        var config = tolerant("table.format", format);

        var refused = RunningTask.write(
                config,
                json(
                        CLICKS,
                        0,
                        manyLongKeys,
                        Map.of("k".repeat(20_000), 1L),
                        Map.of("list", unlikeItems),
                        Map.of("id", 1L)));
        RunningTask.write(config, json(CLICKS, 4, Map.of("id", 2L)));

        assertThat(refused)
                .map(letter -> letter.cause().getMessage())
                .satisfiesExactly(
                        message -> assertThat(message).contains("4 MiB"),
                        message -> assertThat(message).contains("16384"),
                        message -> assertThat(message).contains("4000000 NULLs"));
        assertThat(rows("id")).containsExactly("1", "2");
    }

    /** Row schemas count against the buffer, so schemas that grew with the table would force many commits. */
    @Test
    void everNewKeysFitOneSmallBuffer() {
        Object[] values = IntStream.range(0, 400)
                .mapToObj(i -> Map.of("top" + i, 1L, "seen", Map.of("user" + i, (long) i)))
                .toArray();

        RunningTask.write(tolerant("buffer.memory.bytes", "16MiB"), json(CLICKS, 0, values));

        assertThat(filesEndingIn(".parquet")).hasSize(1);
        assertThat(select("count(*), count(top7), sum(seen.user399)", "")).containsExactly("400|1|399");
    }

    @Test
    void interleavedSchemaVersionsAreEachCompiledOnce() {
        List<Schema> versions = IntStream.range(0, 200)
                .mapToObj(i -> SchemaBuilder.struct()
                        .field("v" + i, Schema.INT32_SCHEMA)
                        .build())
                .toList();
        List<SinkRecord> records = IntStream.range(0, 20_000)
                .mapToObj(i -> {
                    Schema version = versions.get(i % 200);
                    return record(CLICKS, i, NOON, version, new Struct(version).put("v" + i % 200, 1));
                })
                .toList();

        RunningTask.write(tolerant("buffer.memory.bytes", "16MiB"), records);

        assertThat(filesEndingIn(".parquet")).hasSize(1);
        assertThat(select("count(*), sum(v199)", "")).containsExactly("20000|100");
    }
}
