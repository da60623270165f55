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
    private final World world;
    private final Process process;
    private final SimulatedBackground background;
    private final WorkerContext consumer;
    private final VarveSinkTask task;
    private final Map<Integer, Long> lastCommitted = new HashMap<>();
    private final Map<Integer, Integer> assignments = new HashMap<>();
    private TaskMetricsMXBean metrics;
    private boolean evicted;
    private boolean busy;

    SimulatedWorker(World world, String name) {
        this.world = world;
        process = new Process(name);
        background = new SimulatedBackground(world.random, world.clock);
        consumer = new WorkerContext(
                world.kafka,
                id -> world.fates.reported(
                        id,
                        name + "/"
                                + assignments.get(world.kafka.events().get(id).partition())));
        task = TestTasks.with(new TaskResources(
                world.storeOf(process), Optional.empty(), world.tableContext(name), background, this));
        task.initialize(consumer);
        task.start(world.config);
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
            if (consumer.commitRequested || world.random.nextInt(5) == 0) {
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
            world.trace(process + " is gone");
        } catch (RuntimeException e) {
            world.taskFailed(process, e);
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
            world.trace(process + " seeks " + partition + " to " + offset);
        });
        consumer.seeks.clear();
    }

    private void rebalance() {
        if (evicted) {
            if (!world.isSettling() && world.random.nextInt(4) > 0) {
                return;
            }
            world.trace(process + " finds its partitions lost");
            if (!consumer.positions.isEmpty()) {
                task.close(consumer.assignment());
            }
            consumer.positions.clear();
            evicted = false;
        }
        Set<Integer> revoked = new TreeSet<>(consumer.positions.keySet());
        revoked.removeIf(partition -> world.group.isFor(partition, this));
        if (!revoked.isEmpty() || world.group.takeEagerRebalance(this)) {
            commit(world.group.isEager() ? consumer.positions.keySet() : revoked, true);
        }
        List<TopicPartition> added = new ArrayList<>();
        for (int partition = 0; partition < world.scenario.partitions(); partition++) {
            if (!evicted && world.group.isFor(partition, this) && world.group.isFree(partition)) {
                consumer.positions.put(partition, world.kafka.groupOffset(partition));
                lastCommitted.put(partition, world.kafka.groupOffset(partition));
                assignments.merge(partition, 1, Integer::sum);
                added.add(WorkerContext.partition(partition));
                world.trace(process + " gets " + partition + " at " + world.kafka.groupOffset(partition));
            }
        }
        consumer.paused.retainAll(consumer.positions.keySet());
        if (!added.isEmpty()) {
            task.open(added);
            seek();
        }
    }

    private List<Event> poll() {
        List<Event> fetched = new ArrayList<>();
        consumer.positions.forEach((partition, position) -> {
            if (!consumer.paused.contains(partition)) {
                fetched.addAll(world.kafka.fetch(partition, position, 1 + world.random.nextInt(4)));
            }
        });
        return fetched;
    }

    private void put(List<Event> fetched) {
        List<SinkRecord> records = new ArrayList<>();
        for (Event event : fetched) {
            world.trace(process + " reads " + event.id());
            if (event.kind() != Event.Kind.DROPPED_BY_TRANSFORM) {
                records.add(event.toRecord(world.scenario));
            }
        }
        task.put(records);
        if (metrics.getBufferDiskBytes() > 0) {
            world.reached("a spill");
        }
        if (metrics.getPausedTables() > 0) {
            world.tablePaused();
        }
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
            world.trace(process + " closes " + partitions);
            task.close(partitions.stream().map(WorkerContext::partition).toList());
            process.checkAlive();
        }
        for (int partition : partitions) {
            OffsetAndMetadata offset = safe.get(WorkerContext.partition(partition));
            if (offset != null
                    && !evicted
                    && offset.offset() <= consumer.positions.get(partition)
                    && lastCommitted.put(partition, offset.offset()) != offset.offset()) {
                world.trace(process + " acknowledges " + partition + " at " + offset.offset());
                world.kafka.commit(partition, offset.offset());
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
