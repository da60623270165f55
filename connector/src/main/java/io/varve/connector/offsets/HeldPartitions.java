package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.offsets.SourcePartition;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/**
 * The partitions that wait for one paused table, and the first record that waits in each.
 *
 * <p>A partition is held only once it has a record for the table. So a partition that feeds other tables goes on until
 * then, and each hold is at a record that Kafka is known to have had. If a later record comes in its place, records have
 * been lost.
 */
public final class HeldPartitions {
    private final String url;
    private final Assignment assignment;
    private final Set<AssignedPartition> held = new LinkedHashSet<>();
    private final Map<AssignedPartition, Long> unwritten = new LinkedHashMap<>();

    /** The first record that has been turned away since the last release. */
    private final Map<AssignedPartition, Long> turnedAway = new LinkedHashMap<>();

    /** The partitions whose first unwritten record has not come again since the last release. */
    private final Set<AssignedPartition> awaited = new HashSet<>();

    public HeldPartitions(String url, Assignment assignment) {
        this.url = url;
        this.assignment = assignment;
    }

    /**
     * Holds the partition at a record that the table cannot take now.
     *
     * @throws RecordsExpiredException if it has come in the place of an earlier one
     */
    public void turnAway(AssignedPartition assigned, long offset) {
        long first = unwritten.computeIfAbsent(assigned, none -> offset);
        if (awaited.remove(assigned) && offset > first) {
            throw new RecordsExpiredException(url, assigned.source(), first, offset);
        }
        turnedAway.merge(assigned, offset, Math::min);
        hold(assigned, offset);
    }

    private void hold(AssignedPartition assigned, long offset) {
        assigned.seekBack(offset);
        if (held.add(assigned)) {
            assigned.hold();
        }
        assignment.requestCommit();
    }

    /** Holds each partition at the first record that a writer leaves behind. None of its jobs may be running. */
    public void takeOver(TableOffsets dropped) {
        forgetPublished(dropped);
        turnedAway.forEach((assigned, offset) -> unwritten.merge(assigned, offset, Math::min));
        for (PartitionOffsets offsets : dropped.all()) {
            if (offsets.firstUnpublished() != Long.MAX_VALUE) {
                unwritten.merge(offsets.assigned(), offsets.firstUnpublished(), Math::min);
            }
            if (offsets.firstUnacknowledgeable() != Long.MAX_VALUE) {
                hold(offsets.assigned(), offsets.firstUnacknowledgeable());
            }
        }
    }

    /** Forgets the waiting records that the table has by now. */
    public void forgetPublished(TableOffsets table) {
        unwritten.entrySet().removeIf(first -> {
            PartitionOffsets offsets = table.of(first.getKey());
            return offsets != null && offsets.published() > first.getValue();
        });
        awaited.retainAll(unwritten.keySet());
    }

    /** Lets the waiting records come again. */
    public void release() {
        held.forEach(AssignedPartition::release);
        held.clear();
        turnedAway.clear();
        unwritten.forEach((assigned, offset) -> {
            if (assigned.position() != NONE && assigned.position() <= offset) {
                awaited.add(assigned);
            }
        });
    }

    /** The table has taken a record. */
    public void taken(AssignedPartition assigned, long offset) {
        if (!awaited.isEmpty() && offset >= unwritten.getOrDefault(assigned, Long.MAX_VALUE)) {
            awaited.remove(assigned);
        }
    }

    /** Takes on a record that waited when another task had the partition. Returns false if the table has taken it. */
    public boolean inherit(TableOffsets table, SourcePartition source, long offset) {
        for (PartitionOffsets offsets : table.all()) {
            if (offsets.assigned().source().equals(source) && !offsets.has(offset)) {
                unwritten.merge(offsets.assigned(), offset, Math::min);
                return true;
            }
        }
        return false;
    }

    /** Tells the table's claimed partitions which records must come. */
    public void announceTo(TableOffsets table) {
        for (PartitionOffsets offsets : table.all()) {
            offsets.expect(unwritten.getOrDefault(offsets.assigned(), NONE));
        }
    }

    /** Whether the table has taken a record that waited, and has yet to commit it. */
    public boolean awaitCommitIn(TableOffsets table) {
        return unwritten.entrySet().stream().anyMatch(first -> {
            PartitionOffsets offsets = table.of(first.getKey());
            return offsets != null && offsets.has(first.getValue()) && offsets.published() <= first.getValue();
        });
    }

    /** Whether every record that waited has been read again, and is in the table. */
    public boolean arePassedIn(TableOffsets table) {
        unwritten.entrySet().removeIf(first -> {
            PartitionOffsets offsets = table.of(first.getKey());
            return offsets != null
                    && offsets.published() > first.getValue()
                    && !offsets.awaitsProof()
                    && first.getKey().position() > first.getValue();
        });
        awaited.retainAll(unwritten.keySet());
        return unwritten.isEmpty();
    }

    /** The offset of the first record that waits in each partition. */
    public Map<SourcePartition, Long> firstRecords() {
        Map<SourcePartition, Long> first = new LinkedHashMap<>();
        unwritten.forEach((assigned, offset) -> first.put(assigned.source(), offset));
        return first;
    }

    public void removeRevoked() {
        held.removeIf(AssignedPartition::isClosed);
        awaited.removeIf(AssignedPartition::isClosed);
        unwritten.keySet().removeIf(AssignedPartition::isClosed);
        turnedAway.keySet().removeIf(AssignedPartition::isClosed);
    }
}
