package io.varve.connector.offsets;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.row.value.Structs;
import io.varve.upsert.batch.SnapshotWait;
import java.util.Date;
import java.util.Objects;
import org.apache.kafka.connect.sink.SinkRecord;

/** Recognises the rows of the snapshot that an upsert table waits for. */
final class SnapshotRows {
    private SnapshotRows() {}

    /** @param timestamp the record's, which stands in for a missing {@code __source_ts} */
    @SuppressWarnings("JavaUtilDate") // Connect holds timestamps as Dates.
    static boolean ends(SnapshotWait wait, SinkRecord record, long timestamp) {
        String position = Objects.toString(Structs.field(record.value(), ChangeColumns.POSITION), "");
        Object time = Structs.field(record.value(), ChangeColumns.SOURCE_TS);
        if (time instanceof Date date) {
            return wait.endsAt(position, date.getTime(), timestamp);
        }
        return wait.endsAt(position, time instanceof Number millis ? millis.longValue() : timestamp, timestamp);
    }
}
