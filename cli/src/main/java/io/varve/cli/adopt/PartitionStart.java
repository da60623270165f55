package io.varve.cli.adopt;

import java.util.List;
import java.util.OptionalLong;

/**
 * Where Varve takes over a partition.
 *
 * @param offset empty if the old sink never got to the partition
 * @param aside the files whose records Varve will load again
 */
record PartitionStart(GroupPosition position, OptionalLong offset, List<OldFile> aside) {

    /** Whether files go aside that the group's offset would not have a sink load again. */
    boolean needsGroupSetBack() {
        return !aside.isEmpty() && offset.orElseThrow() < position.committed().orElse(Long.MAX_VALUE);
    }
}
