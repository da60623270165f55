package io.varve.upsert.batch;

import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.avro.Schema;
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
        int count(int partition);

        /** Gives a partition's records in order. A record's bytes are only good during the call. */
        void forEach(int partition, Consumer<ChangeRecord> visitor);

        /** The schemas of all records but truncates, in the order of their first use. */
        Collection<RowSchema> schemas();
    }

    /** @param ofTombstones whether its rows have only the key */
    public record RowSchema(Schema schema, boolean ofTombstones) {}
}
