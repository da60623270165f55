package io.varve.connector.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.catalog.Catalog;
import io.varve.connector.RunningTask;
import io.varve.connector.background.Background;
import io.varve.connector.metrics.JmxRegistry;
import io.varve.connector.task.TaskResources;
import io.varve.store.MemoryStore;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.testkit.ManualClock;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class ManyTablesTest {
    private static final long GRACEFUL_TIMEOUT_MS = 5_000;

    private final ManualClock clock = new ManualClock("2026-12-31T23:55:00Z");
    private boolean storeAnswers = true;

    @Test
    void aTaskWith200TablesStopsInTimeThoughNeitherStoreNorCatalogAnswers() {
        var resources = new TaskResources(
                new MemoryStore(clock),
                Optional.of(new UnusedCatalog()),
                new TableContext("sink-0", clock, new Random(1), clock::advance, Runnable::run),
                new HangingBackground(),
                new JmxRegistry("sink", "0"));
        List<SinkRecord> records = IntStream.range(0, 200)
                .mapToObj(table -> new SinkRecord("topic" + table, 0, null, null, null, Map.of("id", 1L), 0))
                .toList();
        long stoppingAt;
        try (var task = new RunningTask(
                RunningTask.config(Path.of("/unused"), "commit.interval.ms", "3600000", "partition.by", ""),
                resources)) {
            task.put(records);
            storeAnswers = false;
            stoppingAt = clock.millis();
            task.commit();
        }
        assertThat(clock.millis() - stoppingAt).isBetween(GRACEFUL_TIMEOUT_MS / 2, GRACEFUL_TIMEOUT_MS - 1_000);
    }

    /** Maintenance never ends, and other work only while the store answers. Waiting passes simulated time. */
    private final class HangingBackground implements Background {
        private final ArrayDeque<Runnable> steps = new ArrayDeque<>();

        @Override
        public void submit(Lane lane, Supplier<Runnable> work) {
            if (storeAnswers && lane == Lane.TABLES) {
                steps.add(work.get());
            }
        }

        @Override
        public boolean collect(long waitMillis) {
            boolean any = !steps.isEmpty();
            clock.advance(any ? 0 : waitMillis);
            while (!steps.isEmpty()) {
                steps.remove().run();
            }
            return any;
        }

        @Override
        public Executor uploads() {
            return Runnable::run;
        }

        @Override
        public void close() {}
    }

    private static final class UnusedCatalog implements Catalog {
        @Override
        public void sync(String name, Table table) {}

        @Override
        public void close() {}
    }
}
