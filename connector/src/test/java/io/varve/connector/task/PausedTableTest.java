package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static io.varve.connector.task.Records.clicks;
import static io.varve.connector.task.Records.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.connector.background.TaskThreads;
import io.varve.connector.metrics.JmxRegistry;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.admin.Rewind;
import io.varve.table.offsets.Pause;
import io.varve.table.offsets.SourcePartition;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

/** One table's trouble, beside a table that has none. */
class PausedTableTest extends LocalLake {
    private static final TopicPartition VIEWS = new TopicPartition("views", 0);
    private static final String CLICKS_BEAN = "io.varve:type=sink-table,connector=sink,task=0,table=clicks";

    /** Offsets 0 to 9, of which 4 is a tombstone. */
    private final List<SinkRecord> log = new ArrayList<>(clicks(0, 10));

    PausedTableTest() {
        log.set(4, record(CLICKS, 4, NOON + 4, null, null));
    }

    @Test
    void aRefusedRecordHoldsOnlyItsTableUntilTheConfigChanges() {
        try (RunningTask task = new RunningTask(pausing())) {
            pauseAtTheTombstone(task);
            task.putOnce(views(0, 5));
            task.replayUntil(log, () -> task.acknowledged(VIEWS) == 5);

            assertThat(task.paused()).doesNotContain(VIEWS);
            assertThat(task.acknowledged(CLICKS)).isEqualTo(4);
            assertThat(metric("PausedTables")).isEqualTo(1);
            assertThat(metric(CLICKS_BEAN, "PausedByError")).isEqualTo(1);
            assertThat(counts()).isEqualTo("4|4");
            assertThat(pauses()).singleElement().satisfies(pause -> {
                assertThat(pause.offset()).isEqualTo(4);
                assertThat(pause.cause()).contains("offset 4 of clicks-0", "on.tombstone=skip");
            });
        }

        try (RunningTask task = new RunningTask(untimed("on.table.error", "pause"))) {
            task.put(log.subList(4, 10));
            task.awaitPublished();
            task.pollUntil(() -> metric("PausedTables") == 0);
            assertThat(metric(CLICKS_BEAN, "LastCommitTimestampMs")).isGreaterThan(NOON);
        }
        assertThat(counts()).isEqualTo("9|9");
        assertThat(pauses()).isEmpty();
    }

    @Test
    void aTableThatDoesNotPauseStillFailsTheTask() {
        Map<String, String> config = config("on.tombstone", "fail", "tables.views.on.table.error", "pause");
        assertThatThrownBy(() -> RunningTask.write(config, log)).hasMessageContaining("tombstone");
    }

    @Test
    void retentionThatPassesThePauseFailsEachTaskUntilTheRemedy() {
        List<SinkRecord> left = log.subList(7, 10);
        try (RunningTask task = new RunningTask(pausing())) {
            pauseAtTheTombstone(task);
            assertThatThrownBy(() -> task.replayUntil(left, () -> false))
                    .hasMessageContainingAll("paused at offset 4", "--topic clicks --partition 0 --to-offset 7");
        }
        assertThatThrownBy(() -> RunningTask.write(config(), left)).hasMessageContaining("paused at offset 4");

        withTable(table -> Rewind.apply(table, Map.of(new SourcePartition("", "clicks", 0), 7L), Clock.systemUTC()));
        assertThat(pauses()).isEmpty();
        RunningTask.write(pausing(), left);
        assertThat(counts()).isEqualTo("7|7");
    }

    @Test
    void aNewFilterMayDropTheRecordThatWaited() {
        try (RunningTask task = new RunningTask(pausing())) {
            pauseAtTheTombstone(task);
        }
        RunningTask.write(
                config("transforms", "drop", "transforms.drop.type", "org.apache.kafka.connect.transforms.Filter"),
                log.subList(5, 10));
        assertThat(counts()).isEqualTo("9|9");
    }

    @Test
    void aResetOfTheOffsetsEndsThePause() {
        try (RunningTask task = new RunningTask(pausing())) {
            pauseAtTheTombstone(task);
        }
        new VarveSinkConnector().alterOffsets(pausing(), Collections.singletonMap(CLICKS, null));
        assertThat(pauses()).isEmpty();
    }

    @Test
    void aTableResumesByItselfOnceItsStoreTakesFilesAgain() {
        AtomicBoolean broken = new AtomicBoolean(true);
        List<SinkRecord> records = clicks(0, 10);
        Consumer<String> onUpload = path -> {
            if (broken.get()) {
                throw new TableException("the test's fault");
            }
        };
        try (RunningTask task = start(config("tables.clicks.on.table.error", "pause"), onUpload)) {
            task.putOnce(records);
            task.replayUntil(records, () -> metric("PausedTables") == 1 && metric("BufferMemoryBytes") == 0);
            assertThat(task.acknowledged(CLICKS)).isZero();

            broken.set(false);
            task.replayUntil(records, () -> task.acknowledged(CLICKS) == 10 && metric("PausedTables") == 0);
            assertThat(metric("RecordsWrittenTotal")).isEqualTo(10);
        }
    }

    @Test
    void aTableWhoseUploadHangsHoldsUpNoOther() {
        CompletableFuture<Void> answer = new CompletableFuture<>();
        AtomicBoolean hanging = new AtomicBoolean();
        Consumer<String> onUpload = path -> {
            if (path.startsWith("clicks/")) {
                hanging.set(true);
                answer.join();
            }
        };
        try (RunningTask task = start(config("buffer.memory.bytes", "524288", "buffer.disk.bytes", "0"), onUpload)) {
            try {
                task.assign(VIEWS, 0);
                task.putOnce(clicks(0, 30_000));
                task.pollUntil(hanging::get);
                task.putOnce(views(0, 30_000));
                task.pollUntil(() -> task.acknowledged(VIEWS) == 30_000);
                assertThat(task.acknowledged(CLICKS)).isZero();
                assertThat(task.paused()).contains(CLICKS);
                assertThat(metric("BufferMemoryBytes")).isLessThan(600_000);
            } finally {
                answer.complete(null);
            }
            task.awaitPublished();
            assertThat(metric("RecordsWrittenTotal")).isEqualTo(60_000);
        }
    }

    private Map<String, String> pausing() {
        return config("on.table.error", "pause", "tables.clicks.on.tombstone", "fail");
    }

    private void pauseAtTheTombstone(RunningTask task) {
        task.putOnce(log);
        task.replayUntil(log, () -> metric("PausedTables") == 1 && !pauses().isEmpty());
    }

    private static List<SinkRecord> views(long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> click(VIEWS, offset, NOON, "home"))
                .toList();
    }

    private List<Pause> pauses() {
        return withTable(table -> Pause.in(table.state().orElseThrow()));
    }

    private <T> T withTable(Function<Table, T> use) {
        try (Store store = Stores.open(lake.toUri().toString(), Map.of())) {
            return use.apply(Tables.find(
                            new TableLocation(store, "clicks"), Map.of(), TableContext.system("test", Runnable::run))
                    .orElseThrow());
        }
    }

    private static RunningTask start(Map<String, String> config, Consumer<String> onUpload) {
        TaskThreads threads = new TaskThreads("sink-0");
        MemoryStore store = new MemoryStore().through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                if (operation.equals("upload") && path.endsWith(".parquet")) {
                    onUpload.accept(path);
                }
                return call.get();
            }
        });
        return new RunningTask(
                config,
                new TaskResources(
                        store,
                        Optional.empty(),
                        TableContext.system("sink-0", threads.requests()),
                        threads,
                        new JmxRegistry("sink", "0")));
    }
}
