package io.varve.benchmarks;

import io.varve.benchmarks.harness.Backlog;
import io.varve.benchmarks.harness.Encoding;
import io.varve.benchmarks.harness.MeteredWorker;
import io.varve.benchmarks.harness.Testbed;
import io.varve.benchmarks.harness.Usage;
import io.varve.embedded.Wait;
import io.varve.testkit.S3Server;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One sink landing one workload, on a worker of its own. Its connector is paused between rounds, while
 * the next backlog builds up and the other sinks take their turns.
 */
final class Entrant implements AutoCloseable {
    /** Iceberg's sink commits to its table only after it has committed its offsets. */
    private static final Duration SETTLE = Duration.ofMillis(300);

    /** No sink takes this long over a commit, and one that hangs must not hold up the rest of the run. */
    private static final Duration LONGEST_STALL = Duration.ofMinutes(2);

    private final Testbed testbed;
    private final Contender sink;
    private final String workload;
    private final String heap;
    private final MeteredWorker worker;
    private final String connector;

    Entrant(Testbed testbed, Contender sink, String workload, String heap) {
        this.testbed = testbed;
        this.sink = sink;
        this.workload = workload;
        this.heap = heap;
        connector = toString().replace(' ', '_');
        worker = testbed.startWorker(heap, builder -> {
            if (sink.pluginPath() != null) {
                builder.pluginPath(sink.pluginPath());
                if (!sink.isBuiltIn()) {
                    // Older plugins have no service files.
                    builder.set("plugin.discovery", "hybrid_warn");
                }
            }
        });
    }

    /** Starts the connector, and lets it land the topic's first records. */
    void start(Backlog backlog, long commitRecords) {
        worker.api().put(connector, config(backlog, commitRecords));
        landUnmeasured(backlog);
    }

    /**
     * Runs a round that does not count. The first pause and resumption take branches that compiled code has left out, so
     * the JIT starts again on the hottest methods, however many records came before.
     */
    void warmUp(Backlog backlog) {
        // The meter starts with a full collection, which can unload compiled code.
        worker.meter();
        worker.api().resume(connector);
        landUnmeasured(backlog);
    }

    private void landUnmeasured(Backlog backlog) {
        testbed.awaitCommitted(worker, connector, backlog.end(), LONGEST_STALL);
        settle();
        pause();
        testbed.disregard(connector);
    }

    /** Measures one round, and checks its output. With a folder for {@code profiles}, it makes a flight recording. */
    Result run(Backlog backlog, @Nullable Path profiles) {
        if (profiles != null) {
            worker.startProfile();
        }
        long requests = testbed.relay().requests();
        MeteredWorker.Meter meter = worker.meter();
        worker.api().resume(connector);
        testbed.awaitCommitted(worker, connector, backlog.end(), LONGEST_STALL);
        double settling = settle();
        Usage usage = meter.stop();
        requests = testbed.relay().requests() - requests;
        if (profiles != null) {
            worker.stopProfile(profiles.resolve(connector + "_" + backlog.first() + ".jfr"));
        }
        pause();
        Testbed.Output output = sink.isFloor() ? new Testbed.Output(0, 0) : testbed.check(connector, backlog);
        return new Result(
                workload,
                sink.name(),
                heap,
                backlog.records(),
                usage.seconds() - settling,
                usage.cpuSeconds(),
                usage.gcSeconds(),
                usage.jitSeconds(),
                usage.machineCpuSeconds(),
                usage.allocatedBytes(),
                usage.peakHeapBytes(),
                output.bytes(),
                output.files(),
                requests);
    }

    /** The end of the worker's log, for when it has failed. */
    String lastWords() {
        List<String> lines = worker.log().lines().toList();
        return String.join("\n", lines.subList(Math.max(0, lines.size() - 40), lines.size()));
    }

    /** Waits until the store is left alone, and returns the seconds of that wait in which it was. */
    private double settle() {
        long start = System.nanoTime();
        if (mayCommitLate()) {
            do {
                Wait.sleep(SETTLE);
            } while (testbed.relay().quietFor().compareTo(SETTLE) < 0);
        }
        return Math.min(System.nanoTime() - start, testbed.relay().quietFor().toNanos()) / 1e9;
    }

    /** Iceberg's sink has a coordinator beside its task, and so may any sink that the benchmark does not know. */
    private boolean mayCommitLate() {
        return sink.name().equals(Contender.ICEBERG) || !sink.isBuiltIn();
    }

    private void pause() {
        if (mayCommitLate()) {
            // Resuming a paused Iceberg connector replaces its running task, which leaves uncommitted files behind.
            worker.api().stop(connector);
            return;
        }
        worker.api().call("PUT", "/connectors/" + connector + "/pause", null);
        Wait.until(
                connector + " to pause",
                () -> worker.api().taskStates(connector).stream().allMatch("PAUSED"::equals));
    }

    private Map<String, String> config(Backlog backlog, long commitRecords) {
        Map<String, String> config = new HashMap<>(Map.of("tasks.max", "1", "topics", backlog.topic()));
        Encoding encoding = backlog.workload().encoding();
        for (String converter : List.of("key.converter", "value.converter")) {
            config.put(converter, encoding.converter());
            encoding.converterSettings(testbed.registry().url())
                    .forEach((key, value) -> config.put(converter + "." + key, value));
        }
        if (backlog.workload().inEnvelopes() && !sink.isFloor()) {
            config.put("transforms", "unwrap");
            config.put("transforms.unwrap.type", "io.varve.smt.UnwrapDebezium");
        }
        config.putAll(sink.config(
                workload,
                Map.of(
                        "endpoint",
                        testbed.relay().endpoint().toString(),
                        "bucket",
                        S3Server.BUCKET,
                        "prefix",
                        connector,
                        "access.key",
                        S3Server.ACCESS_KEY,
                        "secret.key",
                        S3Server.SECRET_KEY,
                        "bootstrap.servers",
                        testbed.broker().bootstrapServers(),
                        "scratch",
                        testbed.directory().toString(),
                        "commit.records.per.partition",
                        Long.toString(commitRecords / backlog.partitions()),
                        "commit.records",
                        Long.toString(commitRecords))));
        return config;
    }

    String sinkName() {
        return sink.name();
    }

    @Override
    public String toString() {
        return workload + " " + sink.name();
    }

    @Override
    public void close() {
        worker.close();
    }
}
