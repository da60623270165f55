package io.varve.connector.simulation;

import io.varve.testkit.BareTaskContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.metrics.PluginMetrics;
import org.apache.kafka.connect.errors.IllegalWorkerStateException;
import org.apache.kafka.connect.sink.ErrantRecordReporter;

/** A task's consumer and context, with the runtime's habits: seeks are queued, and a pause outlives a rebalance. */
final class WorkerContext extends BareTaskContext {
    final Map<Integer, Long> positions = new TreeMap<>();
    final Map<Integer, Long> seeks = new HashMap<>();
    final Set<Integer> paused = new HashSet<>();
    boolean commitRequested;

    private final Set<Integer> deadLetters;
    private final IntConsumer onReport;
    private final List<Report> reports = new ArrayList<>();

    WorkerContext(Set<Integer> deadLetters, IntConsumer onReport) {
        this.onReport = onReport;
        this.deadLetters = deadLetters;
    }

    static TopicPartition partition(int number) {
        return new TopicPartition(Scenario.TOPIC, number);
    }

    /** The runtime does this before preCommit. */
    void awaitDeadLetters() {
        reports.forEach(Report::get);
        reports.clear();
    }

    @Override
    public ErrantRecordReporter errantRecordReporter() {
        return (record, error) -> {
            Report report = new Report((Integer) record.key());
            onReport.accept(report.id);
            reports.add(report);
            return report;
        };
    }

    @Override
    public void offset(TopicPartition partition, long offset) {
        seeks.put(partition.partition(), offset);
    }

    @Override
    public void pause(TopicPartition... partitions) {
        paused.addAll(assigned(partitions));
    }

    @Override
    public void resume(TopicPartition... partitions) {
        paused.removeAll(assigned(partitions));
    }

    private Set<Integer> assigned(TopicPartition... partitions) {
        Set<Integer> numbers = new HashSet<>();
        for (TopicPartition partition : partitions) {
            if (!positions.containsKey(partition.partition())) {
                throw new IllegalWorkerStateException(partition + " is not assigned");
            }
            numbers.add(partition.partition());
        }
        return numbers;
    }

    @Override
    public Set<TopicPartition> assignment() {
        return positions.keySet().stream().map(WorkerContext::partition).collect(Collectors.toSet());
    }

    @Override
    public void requestCommit() {
        commitRequested = true;
    }

    @Override
    public PluginMetrics pluginMetrics() {
        throw new NoSuchMethodError("Connect before 4.1 has no plugin metrics");
    }

    /** A dead letter that is as slow as can be: it arrives only when somebody waits for it. */
    private final class Report extends CompletableFuture<Void> {
        private final int id;

        Report(int id) {
            this.id = id;
        }

        @Override
        public Void get() {
            deadLetters.add(id);
            return null;
        }
    }
}
