package io.varve.upsert.batch;

import org.apache.avro.Schema;

/**
 * One Kafka record, as a row with whatever change columns its transform gave it.
 *
 * @param timestamp the record's; {@link Long#MIN_VALUE} if it has none
 * @param directory where the row belongs; empty for a delete, and in a table that has no levels but the shard's
 * @param bytes holds the row, as Avro binary, between {@code from} and {@code to}
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record ChangeRecord(
        int partition,
        long offset,
        long timestamp,
        Kind kind,
        String directory,
        Schema schema,
        byte[] bytes,
        int from,
        int to) {

    /** What must be known of a record before its row is read. */
    public enum Kind {
        /** Its change columns say what it does. If it has none, it replaces its key's row. */
        ROW,
        /** Like {@link #ROW}, and it is marked as the first of its snapshot. */
        FIRST_OF_SNAPSHOT,
        LAST_OF_SNAPSHOT,
        /** The delete with which a key change begins. */
        KEY_CHANGE,
        /** A delete whose row has only the key. */
        TOMBSTONE,
        /** A truncate, whose row says nothing of the table's columns. */
        TRUNCATE;

        public boolean isRow() {
            return this == ROW || this == FIRST_OF_SNAPSHOT || this == LAST_OF_SNAPSHOT;
        }
    }
}
