package io.varve.connector.simulation;

import io.varve.connector.metrics.TaskMetricsMXBean;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.table.TableContext;
import io.varve.testkit.ManualClock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import org.apache.kafka.connect.sink.SinkRecord;

/** The workers and the store of one seeded run. A subclass adds the topic, the trouble and what must hold. */
abstract class Cluster {
    /** @param record null if a transform drops it */
    record Fetched(int partition, long offset, SinkRecord record) {}

    final Random random;
    final ManualClock clock = new ManualClock("2026-12-31T23:55:00Z");
    final MemoryStore lake = new MemoryStore(clock);
    final Map<String, String> config = new HashMap<>();
    Group group;
    Network network;

    private final long seed;
    private final List<String> trace = new ArrayList<>();
    private final List<SimulatedWorker> started = new ArrayList<>();
    private final Set<String> reached = new HashSet<>();
    private boolean settling;

    Cluster(long seed) {
        this.seed = seed;
        // Neighbouring seeds give Random nearly the same first number.
        random = new Random(new SplittableRandom(seed).nextLong());
    }

    abstract int partitions();

    abstract List<Fetched> fetch(int partition, long from, int most);

    abstract long groupOffset(int partition);

    abstract void commitGroupOffset(int partition, long offset);

    /** @param assignment names the worker's present assignment of a partition */
    abstract WorkerContext newConsumer(IntFunction<String> assignment);

    abstract void taskFailed(Process process, RuntimeException failure);

    /** A task has taken a poll's records. */
    void polled(TaskMetricsMXBean metrics) {}

    /** Runs the story. If it fails, the error has the seed, these settings and the last events. */
    void run(Object settings, Runnable story) {
        try {
            story.run();
        } catch (AssertionError | RuntimeException e) {
            String last = String.join("\n", trace.subList(Math.max(0, trace.size() - 400), trace.size()));
            throw new AssertionError(
                    "Seed " + seed + " failed: " + e.getMessage() + "\nRun it alone with -Dsimulation.first=" + seed
                            + " -Dsimulation.seeds=1\n" + settings + "\n" + last,
                    e);
        } finally {
            started.forEach(SimulatedWorker::dispose);
        }
    }

    SimulatedWorker startWorker() {
        SimulatedWorker worker = new SimulatedWorker(this, "worker-" + started.size());
        started.add(worker);
        return worker;
    }

    /** Takes the steps on a faulty network, and then mends it. */
    void trouble(int steps, Runnable step) {
        settling = false;
        network.healthy(false);
        for (int taken = 0; taken < steps; taken++) {
            step.run();
        }
        settling = true;
        network.healthy(true);
        network.deliverAll();
    }

    void troubleTheGroup() {
        SimulatedWorker worker = group.any();
        switch (random.nextInt(6)) {
            case 0 -> worker.process().kill();
            case 1 -> worker.stop();
            case 2, 3, 4 -> worker.evict();
            default -> {}
        }
        group.rebalance();
    }

    void killAll() {
        group.members().forEach(worker -> worker.process().kill());
    }

    void replaceTheDead() {
        boolean any = false;
        for (int slot = 0; slot < group.members().size(); slot++) {
            if (group.members().get(slot).process().isDead()) {
                group.members().set(slot, startWorker());
                any = true;
            }
        }
        if (any) {
            group.rebalance();
        }
    }

    boolean isSettling() {
        return settling;
    }

    /** Notes a situation that the seeds are meant to bring about. */
    void reached(String situation) {
        reached.add(situation);
    }

    Set<String> reached() {
        return reached;
    }

    Store storeOf(Process process) {
        return lake.through(network.of(process));
    }

    TableContext tableContext(String author) {
        return new TableContext(author, clock, random, clock::advance, Runnable::run);
    }

    void trace(String event) {
        trace.add(event);
    }

    List<String> trace() {
        return trace;
    }
}
