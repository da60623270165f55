package io.varve.connector.offsets;

import io.varve.table.offsets.SourcePartition;
import org.apache.kafka.connect.errors.ConnectException;

/** Kafka no longer has a record that waited for a paused table. It fails the task, whatever {@code on.table.error} is. */
public final class RecordsExpiredException extends ConnectException {
    private static final long serialVersionUID = 1L;

    RecordsExpiredException(String url, SourcePartition source, long missing, long found) {
        super(url + " was paused at offset " + missing + " of " + source + ", but its next record is now at offset "
                + found + ". Kafka's retention or log compaction has removed the records in between, or the consumer"
                + " group was moved past them. To go on without them, run `varve rewind " + url + " --topic "
                + source.topic() + " --partition " + source.partition() + " --to-offset " + found
                + "` and restart the task.");
    }
}
