package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static io.varve.connector.task.Records.clicks;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.connector.background.TaskThreads;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.offsets.StoredOffsets;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Layout;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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
    void aRecreatedTopicWithOlderTimestampsIsNotAcknowledgedAndTheRemedyLoadsAllOfIt() {
        long group;
        try (RunningTask task = new RunningTask(config())) {
            task.put(recreated(0, 6));
            assertThat(task.acknowledged(CLICKS)).isZero();
            assertThatThrownBy(() -> task.put(recreated(6, 12))).hasMessageContainingAll("recreated", "source.id");
            group = task.acknowledged(CLICKS);
        }

        RunningTask.write(config("source.id", "second"), recreated(group, 12));

        assertThat(select("count(*), count(DISTINCT id)", "WHERE page = 'new'")).containsExactly("12|12");
    }

    @Test
    void aStaleGroupOffsetGoesBackToTheStartOfARecreatedTopic() {
        try (RunningTask task = new RunningTask(config())) {
            assertThatThrownBy(() -> task.put(recreated(7, 12))).hasMessageContaining("recreated");
            assertThat(task.acknowledged(CLICKS)).isZero();
        }
    }

    @Test
    void aRunningTaskWhoseConsumerIsResetCommitsWhatItHoldsAndStops() {
        try (RunningTask task = new RunningTask(untimed())) {
            task.put(clicks(10, 12));
            assertThatThrownBy(() -> task.put(recreated(0, 15))).hasMessageContaining("recreated");
        }
        assertThat(counts()).isEqualTo("12|12");
    }

    @Test
    void skippedRecordsAreCountedAndAreAcknowledgedOnceTheLastOneMatches() {
        try (RunningTask task = new RunningTask(config())) {
            task.put(clicks(2, 9));
            assertThat(task.acknowledged(CLICKS)).isEqualTo(2);
            task.put(clicks(9, 10));
            assertThat(task.acknowledged(CLICKS)).isEqualTo(10);
            assertThat(metric("RecordsSkippedTotal")).isEqualTo(8);
        }
    }

    @Test
    void aMissingLastRecordStopsTheTaskUntilAnOperatorSetsTheOffset() {
        List<SinkRecord> compacted = new ArrayList<>(clicks(5, 9));
        compacted.addAll(clicks(10, 12));
        assertThatThrownBy(() -> RunningTask.write(config(), compacted))
                .hasMessageContainingAll("no record at offset 9", "varve rewind", "--to-offset 10");

        rewind(10, NOON);
        RunningTask.write(config(), compacted);

        assertThat(counts()).isEqualTo("12|12");
    }

    @Test
    void aRewindForwardIsSoughtBeforeAnythingIsFetched() {
        rewind(11, 0);
        try (RunningTask task = new RunningTask(config("watermark.delay.ms", "0"))) {
            task.assign(CLICKS, 10);
            assertThat(task.isPaused()).isTrue();
            task.acknowledged(CLICKS);
            task.pollUntil(() -> !task.isPaused());
            assertThat(task.seeks()).containsEntry(CLICKS, 11L);
            assertThat(metric("RecordsSkippedTotal")).isEqualTo(1);

            task.put(clicks(11, 13));
            task.awaitPublished();
        }
        assertThat(counts()).isEqualTo("12|12");
    }

    @Test
    void theOldConnectorsOtherTaskDoesNotTakeAPartitionBack() {
        try (RunningTask sibling = new RunningTask(config())) {
            RunningTask.write(config("name", "renamed"), clicks(10, 11));
            assertThatThrownBy(() -> sibling.put(clicks(10, 12)))
                    .hasMessageContaining("Connector renamed has taken over clicks-0");
        }
        // With the new connector deleted, a restart of the old one is a new start.
        RunningTask.write(config(), clicks(10, 12));
        assertThat(counts()).isEqualTo("12|12");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anotherConnectorsDamagedTableDoesNotBlockAReset(boolean routed) throws IOException {
        RunningTask.write(config("name", "other", "table.name", "damaged"), clicks(0, 1));
        for (String entry : filesEndingIn(".commit")) {
            if (entry.startsWith("damaged/")) {
                Files.writeString(lake.resolve(entry), "garbage");
            }
        }
        var config = routed ? config("transforms", "route", "transforms.route.type", "a.Router") : config();

        new VarveSinkConnector().alterOffsets(config, Collections.singletonMap(CLICKS, null));

        RunningTask.write(config(), clicks(0, 10));
        assertThat(counts()).isEqualTo("20|10");
    }

    @Test
    void aResetWorksOnManyTablesAtOnce() {
        int tables = 8;
        MemoryStore store = new MemoryStore();
        TableContext direct = TableContext.system("test", Runnable::run);
        Map<TopicPartition, Long> reset = new HashMap<>();
        Map<SourcePartition, Table> fed = new HashMap<>();
        for (int i = 0; i < tables; i++) {
            SourcePartition source = new SourcePartition("", "t" + i, 0);
            Table table = Tables.format("directory").open(new TableLocation(store, source.topic()), Map.of(), direct);
            table.create(new Layout("parquet", "", "UTC"));
            table.update(state -> Update.ofSources(
                    Map.of(source, Progress.UNKNOWN.withOwner("sink").movedTo(5))));
            reset.put(new TopicPartition(source.topic(), 0), null);
            fed.put(source, table);
        }
        CountDownLatch writing = new CountDownLatch(tables);
        MemoryStore waitsForAll = store.through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                if (operation.equals("create")) {
                    writing.countDown();
                    assertThatCode(() -> assertThat(writing.await(30, TimeUnit.SECONDS))
                                    .isTrue())
                            .doesNotThrowAnyException();
                }
                return call.get();
            }
        });

        try (TaskThreads threads = new TaskThreads("sink")) {
            new StoredOffsets(SinkConfig.parse(config()), waitsForAll, TableContext.system("sink", threads.requests()))
                    .alter(reset);
        }

        fed.forEach((source, table) -> assertThat(
                        table.state().orElseThrow().progress(source).nextOffset())
                .isEqualTo(Progress.NONE));
    }

    private static List<SinkRecord> recreated(long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> click(CLICKS, offset, NOON - 1_000 + offset, "new"))
                .toList();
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
                Map.of(SOURCE, state.progress(SOURCE).movedTo(offset).withPendingSeek(markedAt)))));
    }

    private boolean isMarked() {
        return withTable(table -> table.state().orElseThrow().progress(SOURCE).isSeekPending());
    }

    private <T> T withTable(Function<Table, T> use) {
        try (Store store = Stores.open(lake.resolve("clicks").toUri().toString(), Map.of())) {
            return use.apply(Tables.find(TableLocation.of(store), Map.of(), TableContext.system("test", Runnable::run))
                    .orElseThrow());
        }
    }
}
