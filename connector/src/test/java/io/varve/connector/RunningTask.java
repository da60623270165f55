package io.varve.connector;

import static org.assertj.core.api.Assertions.fail;

import io.varve.connector.task.TaskResources;
import io.varve.testkit.BareTaskContext;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.ErrantRecordReporter;
import org.apache.kafka.connect.sink.SinkRecord;

/** The real task, on its own threads, with a test in the place of the worker. */
public final class RunningTask implements AutoCloseable {

    /** A record that went to the dead letter queue. */
    public record DeadLetter(SinkRecord record, Throwable cause) {}

    private final VarveSinkTask task;
    private final Map<TopicPartition, OffsetAndMetadata> consumed = new HashMap<>();
    private final Set<TopicPartition> paused = new HashSet<>();
    private final Map<TopicPartition, Long> seeks = new HashMap<>();
    private final List<DeadLetter> deadLetters = new ArrayList<>();

    private boolean queueIsDown;

    public RunningTask(Map<String, String> config) {
        this(config, new VarveSinkTask());
    }

    public RunningTask(Map<String, String> config, TaskResources resources) {
        this(config, TestTasks.with(resources));
    }

    private RunningTask(Map<String, String> config, VarveSinkTask task) {
        this.task = task;
        task.initialize(new Context());
        task.start(config);
    }

    /** A config for a lake on local disk that commits quickly, with further keys and values in turn. */
    public static Map<String, String> config(Path lake, String... more) {
        Map<String, String> config = new HashMap<>(Map.of(
                "name", "sink", "topics.regex", ".*", "lake.url", lake.toUri().toString(), "commit.interval.ms", "50"));
        for (int i = 0; i < more.length; i += 2) {
            config.put(more[i], more[i + 1]);
        }
        return config;
    }

    /** Writes the records with a task of their own, and returns its dead letters. */
    public static List<DeadLetter> write(Map<String, String> config, Collection<SinkRecord> records) {
        try (RunningTask task = new RunningTask(config)) {
            task.put(records);
            task.commit();
            return task.deadLetters();
        }
    }

    /** Assigns a partition whose consumer starts at {@code offset}. */
    public void assign(TopicPartition partition, long offset) {
        consumed.put(partition, new OffsetAndMetadata(offset));
        task.open(List.of(partition));
    }

    /** Gives the task the records, with their partitions assigned first, and polls until it has taken them all. */
    public void put(Collection<SinkRecord> records) {
        putOnce(records);
        pollUntil(paused::isEmpty);
    }

    /** One call of put, which may leave the task paused. */
    public void putOnce(Collection<SinkRecord> records) {
        Map<TopicPartition, OffsetAndMetadata> after = new HashMap<>();
        List<TopicPartition> added = new ArrayList<>();
        for (SinkRecord record : records) {
            var partition = new TopicPartition(record.originalTopic(), record.originalKafkaPartition());
            if (consumed.putIfAbsent(partition, new OffsetAndMetadata(record.originalKafkaOffset())) == null) {
                added.add(partition);
            }
            after.put(partition, new OffsetAndMetadata(record.originalKafkaOffset() + 1));
        }
        if (!added.isEmpty()) {
            task.open(added);
        }
        task.put(records);
        consumed.putAll(after);
    }

    /** Polls a quiet topic until the condition holds. */
    public void pollUntil(BooleanSupplier condition) {
        long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(2);
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() > deadline) {
                fail("The task did not get there in two minutes");
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
            task.put(List.of());
        }
    }

    /** Polls until the task's own timers have published all that it was given. */
    public void awaitPublished() {
        pollUntil(() -> task.preCommit(consumed).equals(consumed));
    }

    /** Revokes all partitions, which commits what the task holds whatever its timers say. */
    public void commit() {
        task.close(List.copyOf(consumed.keySet()));
        consumed.clear();
        task.put(List.of());
    }

    public long acknowledged(TopicPartition partition) {
        return task.preCommit(consumed).get(partition).offset();
    }

    public boolean isPaused() {
        return !paused.isEmpty();
    }

    public Set<TopicPartition> paused() {
        return paused;
    }

    /** Polls until the condition holds, and gives the records of {@code log} again from wherever the task seeks. */
    public void replayUntil(List<SinkRecord> log, BooleanSupplier condition) {
        pollUntil(() -> {
            for (TopicPartition partition : List.copyOf(seeks.keySet())) {
                if (!paused.contains(partition)) {
                    long from = seeks.remove(partition);
                    consumed.put(partition, new OffsetAndMetadata(from));
                    putOnce(log.stream()
                            .filter(record -> record.originalTopic().equals(partition.topic())
                                    && record.originalKafkaPartition() == partition.partition()
                                    && record.originalKafkaOffset() >= from)
                            .toList());
                }
            }
            return condition.getAsBoolean();
        });
    }

    /** Where the task last asked each partition's consumer to go. */
    public Map<TopicPartition, Long> seeks() {
        return seeks;
    }

    /** From now on, no report reaches the dead letter queue. */
    public void breakDeadLetterQueue() {
        queueIsDown = true;
    }

    public List<DeadLetter> deadLetters() {
        return deadLetters;
    }

    /** Stops the task with no last commit. */
    @Override
    public void close() {
        task.stop();
    }

    private final class Context extends BareTaskContext {
        @Override
        public ErrantRecordReporter errantRecordReporter() {
            return (record, cause) -> {
                if (queueIsDown) {
                    return CompletableFuture.failedFuture(new IllegalStateException("The topic is missing"));
                }
                deadLetters.add(new DeadLetter(record, cause));
                return CompletableFuture.completedFuture(null);
            };
        }

        @Override
        public void offset(TopicPartition partition, long offset) {
            seeks.put(partition, offset);
        }

        @Override
        public void pause(TopicPartition... partitions) {
            paused.addAll(List.of(partitions));
        }

        @Override
        public void resume(TopicPartition... partitions) {
            List.of(partitions).forEach(paused::remove);
        }

        @Override
        public Set<TopicPartition> assignment() {
            return consumed.keySet();
        }
    }
}
