package io.varve.cli.adopt;

import java.util.List;
import java.util.OptionalLong;

/**
 * Where Varve takes over a partition.
 *
 * @param offset empty if the old sink never got to the partition
 * @param aside the files whose records Varve will load again
 */
record Start(Position position, OptionalLong offset, List<OldFile> aside) {

    boolean isBelowGroup() {
        return offset.isPresent() && offset.getAsLong() < position.committed().orElse(Long.MIN_VALUE);
    }
}
