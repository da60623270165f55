package io.varve.connector.simulation;

import io.varve.connector.TestTasks;
import io.varve.connector.VarveSinkTask;
import io.varve.connector.metrics.MetricsRegistry;
import io.varve.connector.metrics.TableMetricsMXBean;
import io.varve.connector.metrics.TaskMetricsMXBean;
import io.varve.connector.task.TaskResources;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;

/**
 * The loop of Connect's sink task runner around the real task: commit if due, apply seeks, poll, put. Rebalances reach
 * the task inside a poll. A worker that has been thrown out of the group goes on fetching until it notices, and only its
 * offset commits are stopped.
 */
final class SimulatedWorker implements MetricsRegistry {
    private final Cluster cluster;
    private final Process process;
    private final SimulatedBackground background;
    private final WorkerContext consumer;
    private final VarveSinkTask task;
    private final Map<Integer, Long> lastCommitted = new HashMap<>();
    private final Map<Integer, Integer> assignments = new HashMap<>();
    private TaskMetricsMXBean metrics;
    private boolean evicted;
    private boolean busy;

    SimulatedWorker(Cluster cluster, String name) {
        this.cluster = cluster;
        process = new Process(name);
        background = new SimulatedBackground(cluster.random, cluster.clock);
        consumer = cluster.newConsumer(partition -> name + "/" + assignments.get(partition));
        task = TestTasks.with(new TaskResources(
                cluster.storeOf(process), Optional.empty(), cluster.tableContext(name), background, this));
        task.initialize(consumer);
        task.start(cluster.config);
    }

    Process process() {
        return process;
    }

    TaskMetricsMXBean metrics() {
        return metrics;
    }

    boolean isEvicted() {
        return evicted;
    }

    /** Whether the group counts the partition as this worker's. */
    boolean holds(int partition) {
        return !evicted && !process.isDead() && consumer.positions.containsKey(partition);
    }

    /** The session has timed out. */
    void evict() {
        evicted = true;
    }

    boolean runBackground() {
        try {
            return !process.isDead() && background.work();
        } catch (Process.Killed e) {
            return false;
        }
    }

    void iterate() {
        onTaskThread(() -> {
            if (consumer.commitRequested || cluster.random.nextInt(5) == 0) {
                commit(consumer.positions.keySet(), false);
                consumer.commitRequested = false;
            }
            seek();
            rebalance();
            put(poll());
        });
    }

    /** A clean stop, as for a new config. */
    void stop() {
        onTaskThread(() -> {
            commit(consumer.positions.keySet(), true);
            task.stop();
            process.kill();
        });
    }

    /** Closes the spill files, as the end of a process would. */
    void dispose() {
        task.stop();
    }

    private void onTaskThread(Runnable step) {
        if (busy || process.isDead()) {
            return;
        }
        busy = true;
        try {
            step.run();
        } catch (Process.Killed e) {
            cluster.trace(process + " is gone");
        } catch (RuntimeException e) {
            cluster.taskFailed(process, e);
            busy = false;
            if (!background.isWorking()) {
                stop();
            }
            process.kill();
        }
        busy = false;
    }

    private void seek() {
        consumer.seeks.forEach((partition, offset) -> {
            if (consumer.positions.replace(partition, offset) == null) {
                throw new AssertionError("A seek on partition " + partition + ", which is not assigned");
            }
            // The runtime takes the target for committed, and will not send it to the group.
            lastCommitted.put(partition, offset);
            cluster.trace(process + " seeks " + partition + " to " + offset);
        });
        consumer.seeks.clear();
    }

    private void rebalance() {
        if (evicted) {
            if (!cluster.isSettling() && cluster.random.nextInt(4) > 0) {
                return;
            }
            cluster.trace(process + " finds its partitions lost");
            if (!consumer.positions.isEmpty()) {
                task.close(consumer.assignment());
            }
            consumer.positions.clear();
            evicted = false;
        }
        Set<Integer> revoked = new TreeSet<>(consumer.positions.keySet());
        revoked.removeIf(partition -> cluster.group.isFor(partition, this));
        if (!revoked.isEmpty() || cluster.group.takeEagerRebalance(this)) {
            commit(cluster.group.isEager() ? consumer.positions.keySet() : revoked, true);
        }
        List<TopicPartition> added = new ArrayList<>();
        for (int partition = 0; partition < cluster.partitions(); partition++) {
            if (!evicted && cluster.group.isFor(partition, this) && cluster.group.isFree(partition)) {
                consumer.positions.put(partition, cluster.groupOffset(partition));
                lastCommitted.put(partition, cluster.groupOffset(partition));
                assignments.merge(partition, 1, Integer::sum);
                added.add(WorkerContext.partition(partition));
                cluster.trace(process + " gets " + partition + " at " + cluster.groupOffset(partition));
            }
        }
        consumer.paused.retainAll(consumer.positions.keySet());
        if (!added.isEmpty()) {
            task.open(added);
            seek();
        }
    }

    private List<Cluster.Fetched> poll() {
        List<Cluster.Fetched> fetched = new ArrayList<>();
        consumer.positions.forEach((partition, position) -> {
            if (!consumer.paused.contains(partition)) {
                fetched.addAll(cluster.fetch(partition, position, 1 + cluster.random.nextInt(4)));
            }
        });
        return fetched;
    }

    private void put(List<Cluster.Fetched> fetched) {
        List<SinkRecord> records = new ArrayList<>();
        for (Cluster.Fetched event : fetched) {
            cluster.trace(process + " reads " + event.partition() + "@" + event.offset());
            if (event.record() != null) {
                records.add(event.record());
            }
        }
        task.put(records);
        cluster.polled(metrics);
        fetched.forEach(event -> consumer.positions.put(event.partition(), event.offset() + 1));
    }

    private void commit(Set<Integer> which, boolean closing) {
        List<Integer> partitions = List.copyOf(which);
        if (partitions.isEmpty()) {
            return;
        }
        consumer.awaitDeadLetters();
        Map<TopicPartition, OffsetAndMetadata> consumed = new HashMap<>();
        partitions.forEach(partition -> consumed.put(
                WorkerContext.partition(partition), new OffsetAndMetadata(consumer.positions.get(partition))));
        Map<TopicPartition, OffsetAndMetadata> safe = task.preCommit(new HashMap<>(consumed));
        if (closing) {
            cluster.trace(process + " closes " + partitions);
            task.close(partitions.stream().map(WorkerContext::partition).toList());
            process.checkAlive();
        }
        for (int partition : partitions) {
            OffsetAndMetadata offset = safe.get(WorkerContext.partition(partition));
            if (offset != null
                    && !evicted
                    && offset.offset() <= consumer.positions.get(partition)
                    && lastCommitted.put(partition, offset.offset()) != offset.offset()) {
                cluster.trace(process + " acknowledges " + partition + " at " + offset.offset());
                cluster.commitGroupOffset(partition, offset.offset());
            }
        }
        if (closing) {
            partitions.forEach(consumer.positions::remove);
        }
    }

    @Override
    public void addTask(TaskMetricsMXBean taskMetrics) {
        metrics = taskMetrics;
    }

    @Override
    public void addTable(String table, TableMetricsMXBean tableMetrics) {}

    @Override
    public void removeTable(String table) {}

    @Override
    public void removeAll() {}
}
