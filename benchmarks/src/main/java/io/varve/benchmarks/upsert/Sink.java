package io.varve.benchmarks.upsert;

import io.varve.benchmarks.harness.MeteredWorker;
import io.varve.benchmarks.harness.Testbed;
import io.varve.benchmarks.harness.Usage;
import io.varve.embedded.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Varve's sink with one task, on a worker of its own. Its connector exists only while it has changes to land. */
final class Sink implements AutoCloseable {
    static final Duration INTERVAL = Duration.ofSeconds(5);
    static final String HEAP = "512m";

    private static final Duration AT_ONCE = Duration.ofMillis(200);

    /** A compaction that is under way writes a row group more often than this. */
    private static final Duration QUIET = Duration.ofSeconds(2);

    private final Testbed testbed;
    private final Lake lake;
    private final ChangeTopic topic;
    private final String table;
    private final Map<String, String> config;
    private final Path bufferDir;
    private final @Nullable Path profiles;
    private final MeteredWorker worker;
    private int landed;

    Sink(Bench bench, ChangeTopic topic, String table, String writeMode) {
        this.testbed = bench.testbed();
        this.lake = bench.lake();
        this.profiles = bench.profiles();
        this.topic = topic;
        this.table = table;
        bufferDir = testbed.directory().resolve("buffer-" + table);
        config = lake.sinkConfig(topic.name(), table, writeMode);
        config.put("buffer.dir", bufferDir.toString());
        worker = testbed.startWorker(HEAP, builder -> {});
    }

    String table() {
        return table;
    }

    /** The local disk that the key index takes. */
    long diskBytes() {
        return Lake.bytes(bufferDir.toFile());
    }

    /** Lands what the topic has without waiting for an interval, and returns the seconds until it was committed. */
    double catchUp() {
        return connected(AT_ONCE, () -> {
            long start = System.nanoTime();
            awaitEnd();
            return (System.nanoTime() - start) / 1e9;
        });
    }

    /** Measures the landing of the topic's backlog. */
    Cost landBacklog() {
        return measure(() -> {});
    }

    /** Measures the sink while {@code meanwhile} runs, until it has landed the whole topic and has finished compacting. */
    Cost measure(Runnable meanwhile) {
        int landedBefore = landed;
        long bytesBefore = lake.bytes(table);
        if (profiles != null) {
            worker.startProfile();
        }
        MeteredWorker.Meter meter = worker.meter();
        Usage usage = connected(INTERVAL, () -> {
            meanwhile.run();
            awaitEnd();
            for (long before = -1, now = lake.bytes(table); now != before; now = lake.bytes(table)) {
                before = now;
                Wait.sleep(QUIET);
            }
            return meter.stop();
        });
        if (profiles != null) {
            worker.stopProfile(profiles.resolve(table + "_" + landed + ".jfr"));
        }
        return new Cost(
                landed - landedBefore, usage.cpuSeconds(), lake.bytes(table) - bytesBefore, usage.peakHeapBytes());
    }

    /** Waits until all that was sent to the topic is in the table. */
    void awaitEnd() {
        landed = topic.orders().updates();
        testbed.awaitCommitted(worker, table, landed);
    }

    private <T> T connected(Duration interval, Supplier<T> work) {
        config.put("commit.interval.ms", Long.toString(interval.toMillis()));
        try {
            worker.api().put(table, config);
            T result = work.get();
            worker.api().delete(table);
            return result;
        } catch (RuntimeException e) {
            throw new IllegalStateException(e.getMessage() + "\nThe worker's log:\n" + worker.log(), e);
        }
    }

    @Override
    public void close() {
        worker.close();
    }
}
