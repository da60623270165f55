package io.varve.connector.task;

import io.varve.connector.buffer.Arena;
import io.varve.connector.buffer.RowBuffer;
import io.varve.connector.buffer.SpillSpace;
import io.varve.connector.commit.BatchQueue;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a task within its memory. When that is full, the largest open batches spill. When they could not, they are
 * committed as soon as they take half of it, so that one half is filled while the other is written.
 *
 * <p>Some tables' commits may be slow, and the others must go on. So a table holds little more than half of what the other
 * tables' sealed batches leave, and a batch spills before it is sealed if sealed batches would leave under a quarter.
 */
final class BufferPolicy {
    private final Arena arena;
    private final SpillSpace disk;
    private final Collection<PausableTable> tables;
    private long checkedAt = -1;

    /** {@code tables} is a live view. */
    BufferPolicy(Arena arena, SpillSpace disk, Collection<PausableTable> tables) {
        this.arena = arena;
        this.disk = disk;
        this.tables = tables;
    }

    /** Returns false if the next record must wait for a commit to end. */
    boolean makeRoom() {
        long budget = arena.budget();
        if (arena.used() >= budget / 2 && arena.used() != checkedAt) {
            if (arena.used() >= budget && arena.usedByOpenBuffers() >= budget / 4) {
                shrinkTo(budget / 8, RowBuffer::memory, table -> {
                    RowBuffer rows = openRows(table);
                    if (rows != null) {
                        rows.spill();
                    }
                });
                // What is left is the index of very many directories, or what the disk did not take.
                sealIf(true);
            } else {
                sealIf(!disk.hasRoomFor(budget));
            }
            checkedAt = arena.used();
        }
        return arena.used() < budget;
    }

    /** Returns false if the table's next record must wait for one of the table's own commits to end. */
    boolean makeRoomIn(PausableTable table) {
        BatchQueue batches = table.batches();
        if (arena.used() < arena.budget() / 8 * 5 || tables.size() == 1 || batches == null) {
            return true;
        }
        RowBuffer rows = batches.openRows();
        long ownSealed = batches.memory() - (rows == null ? 0 : rows.memory());
        long room = arena.budget() - (sealedMemory() - ownSealed);
        long share = room / 8 * 5;
        if (batches.memory() < share) {
            return true;
        }
        if (rows != null && rows.memory() >= room / 8) {
            rows.spill();
        }
        if (batches.memory() < share) {
            return true;
        }
        if (!batches.hasSealed()) {
            table.seal();
        }
        return false;
    }

    /** A sealed batch stays where it is until its commit has ended, so this is the last chance to move it to disk. One whose
     * last row took it past the budget stays in memory, and so keeps other such rows from being encoded beside it. */
    void beforeSealing(RowBuffer rows) {
        if (tables.size() > 1
                && rows.memory() <= arena.budget()
                && sealedMemory() + rows.memory() > arena.budget() / 4 * 3) {
            rows.spill();
        }
    }

    private long sealedMemory() {
        return arena.used() - arena.usedByOpenBuffers();
    }

    boolean isFull() {
        return arena.used() >= arena.budget();
    }

    private static @Nullable RowBuffer openRows(PausableTable table) {
        BatchQueue batches = table.batches();
        return batches == null ? null : batches.openRows();
    }

    private void sealIf(boolean cannotSpill) {
        // Sealed batches may be slow to leave, so full memory must not wait for them if the open ones can make room.
        long least = isFull() && tables.size() > 1 ? arena.budget() / 4 : arena.budget() / 2;
        if (cannotSpill && arena.usedByOpenBuffers() >= least) {
            shrinkTo(least / 2, rows -> Math.max(rows.bytes(), rows.memory()), PausableTable::seal);
        }
    }

    private void shrinkTo(long bytes, ToLongFunction<RowBuffer> size, Consumer<PausableTable> shrink) {
        List<PausableTable> largestFirst = tables.stream()
                .sorted(Comparator.comparingLong(table -> {
                    RowBuffer rows = openRows(table);
                    return rows == null ? 0 : -size.applyAsLong(rows);
                }))
                .toList();
        for (PausableTable table : largestFirst) {
            if (arena.usedByOpenBuffers() <= bytes) {
                return;
            }
            shrink.accept(table);
        }
    }
}
