package io.varve.benchmarks.upsert;

import io.varve.benchmarks.harness.Testbed;
import io.varve.embedded.Wait;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * Sends updates at a steady rate, and times each from when it was due to be sent until the sink's consumer group has
 * passed it. The group's offset moves only after the table's commit, so that is an upper bound.
 */
final class PacedUpdates {
    private static final Duration STEP = Duration.ofMillis(20);
    private static final Duration LONGEST_LAG = Duration.ofMinutes(2);

    private final Testbed testbed;
    private final ChangeTopic topic;
    private final String connector;
    private final int changesASecond;

    /** For each partition, when each of its updates that are not yet readable was due. */
    private final List<ArrayDeque<Long>> pending =
            Stream.generate(ArrayDeque<Long>::new).limit(Orders.PARTITIONS).toList();

    private final List<Long> latencies = new ArrayList<>();

    PacedUpdates(Testbed testbed, ChangeTopic topic, String connector, int changesASecond) {
        this.testbed = testbed;
        this.topic = topic;
        this.connector = connector;
        this.changesASecond = changesASecond;
    }

    void run(Duration duration) {
        long total = duration.toSeconds() * changesASecond;
        long gap = Duration.ofSeconds(1).toNanos() / changesASecond;
        long start = System.nanoTime();
        for (long sent = 0; latencies.size() < total; Wait.sleep(STEP)) {
            for (; sent < total && start + sent * gap <= System.nanoTime(); sent++) {
                pending.get(topic.send()).add(start + sent * gap);
            }
            takeReadable();
            if (System.nanoTime() - start > duration.plus(LONGEST_LAG).toNanos()) {
                throw new IllegalStateException("Only " + latencies.size() + " of " + total + " changes were landed");
            }
        }
        Collections.sort(latencies);
    }

    private void takeReadable() {
        List<Long> ends = topic.ends();
        Wait.result(testbed.broker()
                        .admin()
                        .listConsumerGroupOffsets("connect-" + connector)
                        .partitionsToOffsetAndMetadata())
                .forEach((partition, committed) -> {
                    ArrayDeque<Long> due = pending.get(partition.partition());
                    long now = System.nanoTime();
                    while (!due.isEmpty() && ends.get(partition.partition()) - due.size() < committed.offset()) {
                        latencies.add(now - due.remove());
                    }
                });
    }

    /** The latency that this share of the updates did not exceed. */
    double seconds(double share) {
        return latencies.get((int) Math.ceil(share * latencies.size()) - 1) / 1e9;
    }
}
