package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
 * <p>Records wait here, with the partitions paused, rather than behind a {@code RetriableException}: the runtime offers
 * a held batch again even after a seek or a revocation.
 */
public final class Assignment {
    /** A longer time between two puts was a freeze, not a quiet topic. */
    private static final long LONGEST_POLL_MS = 2_000;

    private final SinkTaskContext context;
    private final String sourceId;
    private final Map<TopicPartition, AssignedPartition> assigned = new LinkedHashMap<>();
    private ArrayDeque<SinkRecord> waiting = new ArrayDeque<>();
    private final Map<AssignedPartition, Long> seeking = new HashMap<>();
    private @Nullable AssignedPartition latest;
    private boolean paused;
    private long waitingSince = Long.MAX_VALUE;
    private long pollingTime;
    private long lastPutEnd = NONE;
    private long lastPollBegan = NONE;

    public Assignment(SinkTaskContext context, String sourceId) {
        this.context = context;
        this.sourceId = sourceId;
    }

    /**
     * @param awaitTables whether nothing may be fetched until each partition's table is open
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
        paused |= awaitTables;
        setPaused(assigned.keySet(), paused);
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
        if (!paused && lastPutEnd != NONE) {
            pollingTime += Math.max(0, Math.min(now - lastPutEnd, LONGEST_POLL_MS));
            lastPollBegan = lastPutEnd;
        }
        if (waiting.isEmpty()) {
            waitingSince = now;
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
        return waiting.isEmpty() ? Long.MAX_VALUE : waitingSince;
    }

    /** Asks for the seeks that are wanted, and pauses the partitions for as long as records or tables wait. */
    public void endPut(long now) {
        lastPutEnd = now;
        boolean pause = false;
        for (AssignedPartition current : assigned.values()) {
            pause |= current.isOpening();
            if (current.seekTarget() != NONE) {
                context.offset(current.partition(), current.seekTarget());
                seeking.put(current, current.seekTarget());
            }
        }
        if (!seeking.isEmpty()) {
            waiting.removeIf(record -> !isWanted(of(record)));
        }
        pause |= !waiting.isEmpty();
        if (paused != pause) {
            paused = pause;
            setPaused(assigned.keySet(), paused);
        }
    }

    public static boolean isWanted(@Nullable AssignedPartition current) {
        return current != null && current.seekTarget() == NONE;
    }

    private void setPaused(Collection<TopicPartition> partitions, boolean pause) {
        TopicPartition[] array = partitions.toArray(TopicPartition[]::new);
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

    public boolean isPaused() {
        return paused;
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
