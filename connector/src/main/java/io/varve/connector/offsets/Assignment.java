package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTaskContext;
import org.jspecify.annotations.Nullable;

/**
 * The task's side of the consumer: its partitions, the records not yet taken from them, pausing and seeking.
 *
 * <p>A seek takes effect only at the next poll. From the moment one is wanted until the put after it was asked for, the
 * partition's records are dropped and its offset is held at the target. Taking one record from the old position would
 * commit past a gap, and no later check could see it.
 *
 * <p>Records wait here, with their partitions paused, rather than behind a {@code RetriableException}: the runtime offers
 * a held batch again even after a seek or a revocation.
 */
public final class Assignment {
    /** A longer time between two puts was a freeze, not a quiet topic. */
    private static final long LONGEST_POLL_MS = 2_000;

    /** Each partition that waits may hold a poll's records. Past this many in all, no partition is fetched. */
    private static final int MOST_WAITING = 5_000;

    private final SinkTaskContext context;
    private final String sourceId;
    private final Map<TopicPartition, AssignedPartition> assigned = new LinkedHashMap<>();
    private ArrayDeque<SinkRecord> waiting = new ArrayDeque<>();
    private final Map<AssignedPartition, Long> seeking = new HashMap<>();
    private @Nullable AssignedPartition latest;
    private long putBegan;
    private long pollingTime;
    private long lastPutEnd = NONE;
    private long lastPollBegan = NONE;

    public Assignment(SinkTaskContext context, String sourceId) {
        this.context = context;
        this.sourceId = sourceId;
    }

    /**
     * @param awaitTables whether nothing may be fetched from a partition until its table is open
     */
    public List<AssignedPartition> open(Collection<TopicPartition> partitions, boolean awaitTables, long now) {
        List<AssignedPartition> opened = new ArrayList<>();
        for (TopicPartition partition : partitions) {
            AssignedPartition current = new AssignedPartition(partition, sourceId, now, pollingTime);
            assigned.put(partition, current);
            opened.add(current);
            if (awaitTables) {
                current.awaitTable();
            }
        }
        // A pause outlives an eager rebalance, so a new partition cannot assume either state.
        setPaused(opened, awaitTables || !waiting.isEmpty());
        return opened;
    }

    /** Partitions that are not assigned are ignored: the runtime's last call can name ones revoked long ago. */
    public void close(Collection<TopicPartition> partitions) {
        for (TopicPartition partition : partitions) {
            AssignedPartition current = assigned.remove(partition);
            if (current != null) {
                current.close();
            }
        }
        latest = null;
        waiting.removeIf(record -> of(record) == null);
    }

    /** The record's partition, by its coordinates before any transform; null if the partition is not assigned. */
    public @Nullable AssignedPartition of(SinkRecord record) {
        int partition = record.originalKafkaPartition();
        AssignedPartition current = latest;
        if (current == null
                || current.partition().partition() != partition
                || !current.partition().topic().equals(record.originalTopic())) {
            current = assigned.get(new TopicPartition(record.originalTopic(), partition));
            latest = current;
        }
        return current;
    }

    public Collection<AssignedPartition> all() {
        return assigned.values();
    }

    List<AssignedPartition> ofTopic(String topic) {
        return assigned.values().stream()
                .filter(current -> current.partition().topic().equals(topic))
                .toList();
    }

    public void beginPut(Collection<SinkRecord> records, long now) {
        seeking.forEach(AssignedPartition::arrivedAt);
        seeking.clear();
        putBegan = now;
        if (lastPutEnd != NONE && !assigned.values().stream().allMatch(AssignedPartition::isPaused)) {
            pollingTime += Math.max(0, Math.min(now - lastPutEnd, LONGEST_POLL_MS));
            lastPollBegan = lastPutEnd;
            assigned.values().stream()
                    .filter(AssignedPartition::isPaused)
                    .forEach(current -> current.passedOver(pollingTime));
        }
        if (waiting.isEmpty()) {
            // The collector tracks each reference that is stored in an old array, and none in a young one.
            waiting = new ArrayDeque<>(records.size());
        }
        waiting.addAll(records);
    }

    /** The records not yet taken, oldest first. Remove one only when it is safely elsewhere. */
    public ArrayDeque<SinkRecord> waiting() {
        return waiting;
    }

    /** When the oldest waiting record arrived, or {@code Long.MAX_VALUE}. */
    public long waitingSince() {
        return waiting.isEmpty()
                ? Long.MAX_VALUE
                : assigned.values().stream()
                        .mapToLong(AssignedPartition::waitingSince)
                        .reduce(putBegan, Math::min);
    }

    /** Whether a poll could bring records of a partition that has none waiting. */
    public boolean canFetchOthers() {
        Set<AssignedPartition> blocked = withWaitingRecords();
        return assigned.values().stream().anyMatch(current -> !mustPause(current, blocked));
    }

    private Set<AssignedPartition> withWaitingRecords() {
        Set<AssignedPartition> partitions = new HashSet<>();
        for (SinkRecord record : waiting) {
            AssignedPartition current = of(record);
            if (current != null) {
                partitions.add(current);
            }
        }
        return partitions;
    }

    private boolean mustPause(AssignedPartition current, Set<AssignedPartition> blocked) {
        return current.isOpening() || current.isHeld() || blocked.contains(current) || waiting.size() >= MOST_WAITING;
    }

    /**
     * Asks for the seeks that are wanted, and pauses each partition for as long as its records or its table wait.
     *
     * @param waitTogether whether what holds up one partition's records would hold up those of any other
     */
    public void endPut(long now, boolean waitTogether) {
        lastPutEnd = now;
        for (AssignedPartition current : assigned.values()) {
            // Connect takes a seek's target for committed, so a held partition seeks only after the group has got it.
            if (current.seekTarget() != NONE && !current.isHeld()) {
                context.offset(current.partition(), current.seekTarget());
                seeking.put(current, current.seekTarget());
            }
        }
        waiting.removeIf(record -> !isWanted(of(record)));
        Set<AssignedPartition> blocked = withWaitingRecords();
        List<AssignedPartition> pausing = new ArrayList<>();
        List<AssignedPartition> resuming = new ArrayList<>();
        for (AssignedPartition current : assigned.values()) {
            current.waitingSince(
                    blocked.contains(current) ? Math.min(putBegan, current.waitingSince()) : Long.MAX_VALUE);
            boolean pause = mustPause(current, blocked) || (waitTogether && !blocked.isEmpty());
            if (pause != current.isPaused()) {
                (pause ? pausing : resuming).add(current);
            }
        }
        setPaused(pausing, true);
        setPaused(resuming, false);
    }

    public static boolean isWanted(@Nullable AssignedPartition current) {
        return current != null && current.seekTarget() == NONE;
    }

    private void setPaused(List<AssignedPartition> partitions, boolean pause) {
        if (partitions.isEmpty()) {
            return;
        }
        partitions.forEach(current -> current.paused(pause));
        TopicPartition[] array =
                partitions.stream().map(AssignedPartition::partition).toArray(TopicPartition[]::new);
        if (pause) {
            context.pause(array);
        } else {
            context.resume(array);
        }
    }

    /** Asks Connect to commit the group's offsets soon. */
    void requestCommit() {
        context.requestCommit();
    }

    /** Whether any partition is paused. */
    public boolean isPaused() {
        return assigned.values().stream().anyMatch(AssignedPartition::isPaused);
    }

    /** Whether a partition waits for its table to open. */
    public boolean isOpening() {
        return assigned.values().stream().anyMatch(AssignedPartition::isOpening);
    }

    /** A clock that runs only while the consumer could have brought records. */
    public long pollingTime() {
        return pollingTime;
    }

    /** A quiet partition has given all that was produced before this time; none while records wait. */
    long caughtUpTo() {
        return waiting.isEmpty() ? lastPollBegan : NONE;
    }

    /** Lowers the consumer's positions to the first record not yet taken, and leaves out what is not assigned. */
    public Map<TopicPartition, Long> takenUpTo(Map<TopicPartition, Long> consumed) {
        Map<TopicPartition, Long> taken = new HashMap<>(consumed);
        taken.keySet().retainAll(assigned.keySet());
        for (SinkRecord record : waiting) {
            taken.computeIfPresent(
                    new TopicPartition(record.originalTopic(), record.originalKafkaPartition()),
                    (partition, offset) -> Math.min(offset, record.originalKafkaOffset()));
        }
        for (AssignedPartition current : assigned.values()) {
            Long offset = taken.get(current.partition());
            if (offset != null) {
                current.startsBy(offset);
                if (current.seekTarget() != NONE) {
                    taken.put(current.partition(), Math.min(offset, current.seekTarget()));
                }
            }
        }
        return taken;
    }
}
