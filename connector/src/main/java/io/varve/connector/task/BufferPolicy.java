package io.varve.connector.task;

import io.varve.connector.buffer.Arena;
import io.varve.connector.buffer.RowBuffer;
import io.varve.connector.buffer.SpillSpace;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/**
 * Keeps a task within its memory. When that is full, the largest open batches spill. When they could not, they are
 * committed as soon as they take half of it, so that one half is filled while the other is written.
 */
final class BufferPolicy {
    private final Arena arena;
    private final SpillSpace disk;
    private final Collection<TableWriter> tables;
    private long checkedAt = -1;

    /** {@code tables} is a live view. */
    BufferPolicy(Arena arena, SpillSpace disk, Collection<TableWriter> tables) {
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
                    RowBuffer rows = table.batches().openRows();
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

    private void sealIf(boolean cannotSpill) {
        if (cannotSpill && arena.usedByOpenBuffers() >= arena.budget() / 2) {
            shrinkTo(arena.budget() / 4, rows -> Math.max(rows.bytes(), rows.memory()), TableWriter::seal);
        }
    }

    private void shrinkTo(long bytes, ToLongFunction<RowBuffer> size, Consumer<TableWriter> shrink) {
        List<TableWriter> largestFirst = tables.stream()
                .sorted(Comparator.comparingLong(table -> {
                    RowBuffer rows = table.batches().openRows();
                    return rows == null ? 0 : -size.applyAsLong(rows);
                }))
                .toList();
        for (TableWriter table : largestFirst) {
            if (arena.usedByOpenBuffers() <= bytes) {
                return;
            }
            shrink.accept(table);
        }
    }
}
