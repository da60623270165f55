package io.varve.table.offsets;

/**
 * The records of one source partition in one commit. Missing numbers are {@link Progress#NONE}.
 *
 * @param expectedOffset the table's next offset that the range follows; the commit is lost if the table has another
 * @param firstOffset the offset of the range's first record, which gaps can put above the expected one
 * @param nextOffset one more than the offset of its last record
 */
public record OffsetRange(
        long expectedOffset,
        long firstOffset,
        long nextOffset,
        long maxTimestamp,
        long lastTimestamp,
        long maxPartitionTime) {}
