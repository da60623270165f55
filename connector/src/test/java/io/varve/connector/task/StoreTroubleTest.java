package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.clicks;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.catalog.Catalog;
import io.varve.connector.RunningTask;
import io.varve.connector.background.TaskThreads;
import io.varve.connector.metrics.JmxRegistry;
import io.varve.store.MemoryStore;
import io.varve.store.StoreException;
import io.varve.table.Table;
import io.varve.table.TableContext;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoreTroubleTest extends LocalLake {
    private final MemoryStore store = new MemoryStore();
    private volatile BiPredicate<String, String> fails = (operation, path) -> false;
    private volatile boolean outage = true;
    private final CompletableFuture<Boolean> slowStoreAnswers = new CompletableFuture<>();

    @Test
    void anOutageFillsTheBufferPausesAndEndsByItself() {
        try (RunningTask task = start(config("buffer.memory.bytes", "131072", "buffer.disk.bytes", "0"), null)) {
            task.put(clicks(0, 10));
            task.awaitPublished();

            fails = (operation, path) -> true;
            task.putOnce(clicks(10, 20_000));
            task.pollUntil(() -> metric("RetriesTotal") >= 2);
            assertThat(task.isPaused()).isTrue();
            assertThat(task.acknowledged(CLICKS)).isEqualTo(10);
            assertThat(metric("BufferMemoryBytes")).isLessThan(200_000);

            fails = (operation, path) -> false;
            task.awaitPublished();
            assertThat(task.isPaused()).isFalse();
            assertThat(metric("RecordsWrittenTotal")).isEqualTo(20_000);
        }
    }

    @Test
    void aBatchOfManyFilesGetsThroughAStoreThatDropsSomeUploads() {
        AtomicInteger uploads = new AtomicInteger();
        fails = (operation, path) -> operation.equals("upload") && uploads.incrementAndGet() % 90 == 0;

        try (RunningTask task = start(config("partition.by", "id", "commit.records", "200"), null)) {
            task.put(clicks(0, 200));
            task.awaitPublished();
        }

        assertThat(store.list("clicks").stream().filter(file -> file.path().endsWith(".parquet")))
                .hasSize(200);
        assertThat(store.staged()).isEmpty();
    }

    /** The first case has more slow tables than are encoded at once, and in the second their rows outgrow the memory. */
    @ParameterizedTest
    @CsvSource({"40, 10, 67108864", "4, 1500, 2097152"})
    void tablesWhoseUploadsHangHoldUpNeitherEachOtherNorAHealthyOne(int slowTables, int rows, String memory) {
        Set<String> hanging = ConcurrentHashMap.newKeySet();
        fails = (operation, path) -> {
            if (operation.equals("upload") && path.startsWith("slow")) {
                hanging.add(path);
                slowStoreAnswers.join();
            }
            return false;
        };
        try (RunningTask task = start(untimed("commit.records", "" + rows, "buffer.memory.bytes", memory), null)) {
            try {
                for (int table = 1; table <= slowTables; table++) {
                    task.put(longClicks(new TopicPartition("slow" + table, 0), rows));
                }
                task.pollUntil(() -> hanging.size() == slowTables);
                task.put(longClicks(CLICKS, 3 * rows));
                task.pollUntil(() -> task.acknowledged(CLICKS) == 3L * rows);
            } finally {
                slowStoreAnswers.complete(true);
            }
            task.awaitPublished();
            assertThat(metric("RecordsWrittenTotal")).isEqualTo((slowTables + 3L) * rows);
        }
    }

    private static List<SinkRecord> longClicks(TopicPartition partition, int count) {
        return LongStream.range(0, count)
                .mapToObj(offset -> Records.click(partition, offset, Records.NOON, "x".repeat(700)))
                .toList();
    }

    @Test
    void aRefusalFailsTheTaskWithTheUrlAndTheCause() {
        outage = false;
        fails = (operation, path) -> true;

        try (RunningTask task = start(config(), null)) {
            assertThatThrownBy(() -> task.put(clicks(3, 5))).hasMessageContainingAll(store.url(), "the test's fault");
            assertThat(task.acknowledged(CLICKS)).isEqualTo(3);
        }
    }

    @Test
    void aCatalogOutageHoldsUpNoCommitAndIsCaughtUp() {
        AtomicBoolean away = new AtomicBoolean(true);
        AtomicLong registeredRows = new AtomicLong();
        Catalog catalog = new Catalog() {
            @Override
            public void sync(String name, Table table) {
                if (away.get()) {
                    throw new IllegalStateException("The catalog is away");
                }
                registeredRows.set(table.state().orElseThrow().rows());
            }

            @Override
            public void close() {}
        };

        try (RunningTask task = start(config(), catalog)) {
            task.put(clicks(0, 5));
            task.awaitPublished();
            task.pollUntil(() -> metric("CatalogFailuresTotal") > 0);

            away.set(false);
            task.pollUntil(() -> registeredRows.get() == 5);
        }
    }

    private RunningTask start(Map<String, String> config, Catalog catalog) {
        TaskThreads threads = new TaskThreads("sink-0");
        MemoryStore faulty = store.through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                if (fails.test(operation, path)) {
                    throw new StoreException("the test's fault", outage, null);
                }
                return call.get();
            }
        });
        return new RunningTask(
                config,
                new TaskResources(
                        faulty,
                        Optional.ofNullable(catalog),
                        TableContext.system("sink-0", threads.requests()),
                        threads,
                        new JmxRegistry("sink", "0")));
    }
}
