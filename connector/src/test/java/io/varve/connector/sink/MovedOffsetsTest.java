package io.varve.connector.sink;

import static io.varve.connector.sink.Records.CLICKS;
import static io.varve.connector.sink.Records.NOON;
import static io.varve.connector.sink.Records.click;
import static io.varve.connector.sink.Records.clicks;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.table.SourcePartition;
import io.varve.table.Surroundings;
import io.varve.table.Table;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.store.Store;
import io.varve.table.store.Stores;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class MovedOffsetsTest extends LocalLake {
    private static final SourcePartition SOURCE = new SourcePartition("", "clicks", 0);

    @BeforeEach
    void writeTenRecords() {
        RunningTask.write(config(), clicks(0, 10));
    }

    @Test
    void aPatchLoadsRecordsAgainFromThere() {
        assertThat(new VarveSinkConnector().alterOffsets(config(), Map.of(CLICKS, 7L)))
                .isTrue();
        RunningTask.write(config(), clicks(5, 10));

        assertThat(counts()).isEqualTo("13|10");
    }

    @Test
    void aResetForgetsTheNamedPartitionsAndAnEmptyOneAll() {
        TopicPartition second = new TopicPartition("clicks", 1);
        var other = List.of(click(second, 100, NOON, "home"));
        RunningTask.write(config(), other);

        new VarveSinkConnector().alterOffsets(config(), Collections.singletonMap(CLICKS, null));
        RunningTask.write(config(), clicks(0, 10));
        RunningTask.write(config(), other);
        assertThat(counts()).isEqualTo("21|11");

        new VarveSinkConnector().alterOffsets(config(), Map.of());
        RunningTask.write(config(), other);
        assertThat(counts()).isEqualTo("22|11");
    }

    @Test
    void aPatchReachesATableThatWasAdoptedAndHasNoOwnerYet() {
        withTable(table -> table.update(
                state -> Update.ofSources(Map.of(SOURCE, state.progress(SOURCE).withOwner("")))));

        new VarveSinkConnector().alterOffsets(config(), Map.of(CLICKS, 7L));
        RunningTask.write(config(), clicks(7, 10));

        assertThat(counts()).isEqualTo("13|10");
    }

    @Test
    void aResetLeavesOtherConnectorsAlone() {
        new VarveSinkConnector().alterOffsets(config("name", "another"), Map.of());
        RunningTask.write(config(), clicks(0, 10));

        assertThat(counts()).isEqualTo("10|10");
    }

    @Test
    void aMarkSendsAQuietConsumerBackAndStaysWhileTheGroupIsAhead() {
        rewind(4, 0);

        try (RunningTask task = new RunningTask(config("watermark.delay.ms", "0"))) {
            task.assign(CLICKS, 10);
            task.acknowledged(CLICKS);
            task.pollUntil(() -> !task.seeks().isEmpty());
            assertThat(task.seeks()).containsEntry(CLICKS, 4L);
            task.put(clicks(4, 6));
            task.awaitPublished();
        }

        assertThat(counts()).isEqualTo("12|10");
        assertThat(isMarked()).isTrue();
    }

    @Test
    void aMarkGoesOnceATaskStartsAtTheTablesOffset() {
        rewind(4, 0);

        try (RunningTask task = new RunningTask(config("watermark.delay.ms", "0"))) {
            task.put(clicks(4, 6));
            task.pollUntil(() -> !isMarked());
            assertThat(task.seeks()).isEmpty();
        }
    }

    @Test
    void aGapThatRetentionLeftIsCountedAndPassed() {
        try (RunningTask task = new RunningTask(config())) {
            task.put(clicks(500, 502));
            task.awaitPublished();
            assertThat(metric("GapOffsetsTotal")).isEqualTo(490);
        }
        assertThat(counts()).isEqualTo("12|12");
    }

    @Test
    void aGapIsCountedWhenConnectFirstReportsTheGroupsExpiredOffset() {
        try (RunningTask task = new RunningTask(config())) {
            task.assign(CLICKS, 10);
            task.acknowledged(CLICKS);
            task.put(clicks(500, 502));
            task.awaitPublished();
            assertThat(metric("GapOffsetsTotal")).isEqualTo(490);
        }
    }

    @Test
    void aRecreatedTopicFailsTheTaskUntilItHasAnotherSourceId() {
        var newer = List.of(click(CLICKS, 0, NOON + 60_000, "new"));
        var otherLast = List.of(click(CLICKS, 9, NOON, "new"));

        for (var records : List.of(newer, otherLast)) {
            assertThatThrownBy(() -> RunningTask.write(config("errors.tolerance", "all"), records))
                    .hasMessageContainingAll("clicks-0 up to offset 10", "recreated", "source.id");
        }
        RunningTask.write(config("source.id", "second"), newer);

        assertThat(counts()).isEqualTo("11|10");
    }

    @Test
    void aNewNameTakesOverAndTheOldConnectorFails() {
        try (RunningTask old = new RunningTask(untimed("commit.records", "2"))) {
            old.put(clicks(10, 11));
            RunningTask.write(config("name", "renamed"), clicks(0, 11));

            assertThatThrownBy(() -> {
                        old.put(clicks(11, 12));
                        old.awaitPublished();
                    })
                    .hasMessageContainingAll("Connector renamed has taken over clicks-0", "source.id");
        }
        assertThat(counts()).isEqualTo("11|11");
    }

    private void rewind(long offset, long markedAt) {
        withTable(table -> table.update(state -> Update.ofSources(
                Map.of(SOURCE, state.progress(SOURCE).movedTo(offset).withMark(markedAt)))));
    }

    private boolean isMarked() {
        return withTable(table -> table.state().orElseThrow().progress(SOURCE).isMarked());
    }

    private <T> T withTable(Function<Table, T> use) {
        try (Store store = Stores.open(lake.resolve("clicks").toUri().toString(), Map.of())) {
            return use.apply(Tables.find(store, Map.of(), Surroundings.system("test", Runnable::run))
                    .orElseThrow());
        }
    }
}
