package io.varve.upsert.batch;

import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The records that one commit is to apply.
 *
 * @param owner the connector that must still own the partitions
 * @param key the columns that tell rows apart; empty if the table has no key, and null if no record has shown which
 */
public record Batch(
        String owner,
        Map<SourcePartition, OffsetRange> offsets,
        @Nullable List<String> key,
        Records records) {
    /** Can be read any number of times. */
    public interface Records {
        /** Gives each partition's records in order. A record's bytes are only good during the call. */
        void forEach(Consumer<ChangeRecord> visitor);
    }
}
