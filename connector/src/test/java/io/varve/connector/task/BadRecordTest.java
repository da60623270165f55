package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static io.varve.connector.task.Records.clicks;
import static io.varve.connector.task.Records.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class BadRecordTest extends LocalLake {
    private static final Schema PAGE_NUMBER = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA)
            .field("page", Schema.INT32_SCHEMA)
            .build();
    private static final SinkRecord CONFLICTING = record(
            CLICKS, 1, NOON, PAGE_NUMBER, new Struct(PAGE_NUMBER).put("id", 1L).put("page", 7));
    private static final List<SinkRecord> AROUND_A_CONFLICT =
            List.of(click(CLICKS, 0, NOON, "a"), CONFLICTING, click(CLICKS, 2, NOON, "b"));

    @Test
    void aConflictGoesToTheDeadLetterQueueOnceAndItsNeighboursLand() {
        var deadLetters = RunningTask.write(config("errors.tolerance", "all"), AROUND_A_CONFLICT);

        assertThat(deadLetters).singleElement().satisfies(letter -> {
            assertThat(letter.record()).isSameAs(CONFLICTING);
            assertThat(letter.cause()).hasMessageContainingAll("offset 1 of clicks-0", "page", "on.schema.conflict");
        });
        assertThat(select("id", "ORDER BY id")).containsExactly("0", "2");
        assertThat(RunningTask.write(config("errors.tolerance", "all"), AROUND_A_CONFLICT))
                .isEmpty();
    }

    @Test
    void withNoToleranceTheTaskFailsAndNeverGetsPastTheRecord() {
        try (RunningTask task = new RunningTask(untimed())) {
            assertThatThrownBy(() -> task.put(AROUND_A_CONFLICT))
                    .isInstanceOf(DataException.class)
                    .hasMessageContainingAll("offset 1 of clicks-0", "errors.tolerance=all");
            task.commit();
        }
        assertThat(select("id", "")).containsExactly("0");

        RunningTask.write(config("on.schema.conflict", "new-column"), AROUND_A_CONFLICT);

        assertThat(select("id, page, page__2", "ORDER BY id")).containsExactly("0|a|NULL", "1|NULL|7", "2|b|NULL");
    }

    @Test
    void twoSchemasThatAlternateMakeOneFile() {
        Schema newer = SchemaBuilder.struct()
                .field("id", Schema.INT64_SCHEMA)
                .field("agent", Schema.STRING_SCHEMA)
                .build();
        List<SinkRecord> records = new ArrayList<>();
        for (long i = 0; i < 1_000; i += 2) {
            records.add(click(CLICKS, i, NOON, "home"));
            records.add(record(
                    CLICKS,
                    i + 1,
                    NOON,
                    newer,
                    new Struct(newer).put("id", i + 1).put("agent", "curl")));
        }

        RunningTask.write(untimed(), records);

        assertThat(filesEndingIn(".parquet")).hasSize(1);
        assertThat(select("count(id), count(page), count(agent)", "")).containsExactly("1000|500|500");
    }

    @Test
    void aGuessedWholeNumberBecomesADoubleOnlyBeforeItsFirstCommit() {
        RunningTask.write(
                untimed(),
                List.of(
                        record(CLICKS, 0, NOON, null, Map.of("price", 2L, "count", 1L)),
                        record(CLICKS, 1, NOON, null, Map.of("price", 2.5, "count", 2L))));
        var deadLetters = RunningTask.write(
                untimed("errors.tolerance", "all"),
                List.of(
                        record(CLICKS, 2, NOON, null, Map.of("price", 3L, "count", 3L)),
                        record(CLICKS, 3, NOON, null, Map.of("price", 3L, "count", 3.5))));

        assertThat(select("price, count", "ORDER BY count")).containsExactly("2.0|1", "2.5|2", "3.0|3");
        assertThat(deadLetters).map(letter -> letter.record().kafkaOffset()).containsExactly(3L);
    }

    @Test
    void tombstonesAreSkippedAndCountedOrFailTheTask() {
        List<SinkRecord> records = new ArrayList<>(clicks(0, 1));
        records.add(record(CLICKS, 1, NOON, null, null));

        assertThatThrownBy(() -> RunningTask.write(untimed("on.tombstone", "fail"), records))
                .hasMessageContainingAll("offset 1 of clicks-0", "on.tombstone=skip");
        try (RunningTask task = new RunningTask(config())) {
            task.put(records);
            task.awaitPublished();
            assertThat(metric("TombstonesSkippedTotal")).isEqualTo(1);
        }
        assertThat(counts()).isEqualTo("1|1");
    }

    @Test
    void aTopicThatMakesNoSafeTableNameIsRefused() {
        SinkRecord routed = clicks(0, 1).get(0).newRecord("../outside", 0, null, null, null, Map.of("a", 1L), NOON);

        assertThat(RunningTask.write(config("errors.tolerance", "all"), List.of(routed)))
                .singleElement()
                .satisfies(letter -> assertThat(letter.cause()).hasMessageContaining("../outside"));
        assertThat(lake.resolveSibling("outside")).doesNotExist();
    }
}
