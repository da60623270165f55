package io.varve.benchmarks;

import io.varve.benchmarks.harness.Backlog;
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
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One sink writing one format of one workload, on a worker of its own that stays warm between rounds. Each round is a
 * new connector, which reads the topic from its start and writes under a prefix of its own.
 */
final class Entrant implements AutoCloseable {
    /** A sink that can commit by count does so this many times in a backlog. */
    static final int COMMITS = 3;

    /** Iceberg's sink commits to its table only after it has committed its offsets. */
    private static final Duration SETTLE = Duration.ofMillis(300);

    private final Testbed testbed;
    private final Contender sink;
    private final String workload;
    private final String format;
    private final String heap;
    private final MeteredWorker worker;
    private int connectors;

    Entrant(Testbed testbed, Contender sink, String workload, String format, String heap) {
        this.testbed = testbed;
        this.sink = sink;
        this.workload = workload;
        this.format = format;
        this.heap = heap;
        worker = testbed.startWorker(heap, builder -> {
            if (sink.pluginPath() != null) {
                builder.pluginPath(sink.pluginPath());
                if (!sink.name().equals(Contender.ICEBERG)) {
                    // Older plugins have no service files.
                    builder.set("plugin.discovery", "hybrid_warn");
                }
            }
        });
    }

    /** Runs the backlog at least once, and again until the JIT compiler has had {@code least} to work. */
    void warmUp(Backlog backlog, Duration least) {
        long start = System.nanoTime();
        do {
            String connector = createPaused(backlog);
            worker.api().resume(connector);
            testbed.awaitCommitted(worker, connector, backlog.records());
            settle();
            worker.api().delete(connector);
        } while (System.nanoTime() - start < least.toNanos());
    }

    /** Measures one round, and checks its output. With a folder for {@code profiles}, it makes a flight recording. */
    Result run(Backlog backlog, @Nullable Path profiles) {
        String connector = createPaused(backlog);
        if (profiles != null) {
            worker.startProfile();
        }
        long requests = testbed.relay().requests();
        MeteredWorker.Meter meter = worker.meter();
        worker.api().resume(connector);
        testbed.awaitCommitted(worker, connector, backlog.records());
        double settling = settle();
        Usage usage = meter.stop();
        requests = testbed.relay().requests() - requests;
        if (profiles != null) {
            worker.stopProfile(profiles.resolve(connector + ".jfr"));
        }
        worker.api().delete(connector);
        Testbed.Output output = sink.isFloor() ? new Testbed.Output(0, 0) : testbed.check(connector, backlog);
        return new Result(
                workload,
                format,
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
        if (sink.pluginPath() != null) {
            do {
                Wait.sleep(SETTLE);
            } while (testbed.relay().quietFor().compareTo(SETTLE) < 0);
        }
        return Math.min(System.nanoTime() - start, testbed.relay().quietFor().toNanos()) / 1e9;
    }

    /** Paused, so that checking its config is not measured. Starting its task is. */
    private String createPaused(Backlog backlog) {
        String name = (this + " " + ++connectors).replace(' ', '_');
        Map<String, String> config = new HashMap<>(Map.of("tasks.max", "1", "topics", backlog.topic()));
        if (backlog.workload().inEnvelopes() && !sink.isFloor()) {
            config.put("transforms", "unwrap");
            config.put("transforms.unwrap.type", "io.varve.smt.UnwrapDebezium");
        }
        config.putAll(sink.config(
                Set.of(workload, format),
                Map.of(
                        "endpoint", testbed.relay().endpoint().toString(),
                        "bucket", S3Server.BUCKET,
                        "prefix", name,
                        "access.key", S3Server.ACCESS_KEY,
                        "secret.key", S3Server.SECRET_KEY,
                        "bootstrap.servers", testbed.broker().bootstrapServers(),
                        "scratch", testbed.directory().toString(),
                        "format", format,
                        "commit.records", Long.toString(backlog.records() / COMMITS))));
        worker.api().call("POST", "/connectors", Map.of("name", name, "config", config, "initial_state", "PAUSED"));
        Wait.until("connector " + name, () -> !worker.api()
                .send("GET", "/connectors/" + name + "/status", null)
                .body()
                .path("connector")
                .isMissingNode());
        return name;
    }

    @Override
    public String toString() {
        return workload + " " + sink.name() + (sink.isFloor() ? "" : " " + format);
    }

    @Override
    public void close() {
        worker.close();
    }
}
