package io.varve.connector.upsert;

import io.varve.cdc.SourcePositions;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.header.ConnectHeaders;
import org.apache.kafka.connect.sink.SinkRecord;

/**
 * The topic of a Postgres table {@code (id, n, large)}, as {@code UnwrapDebezium} gives it to the sink. A key's partition
 * is its remainder by the number of partitions.
 */
public final class ChangeTopic {
    public static final String NAME = "events";

    private static final Schema KEY =
            SchemaBuilder.struct().field("id", Schema.INT64_SCHEMA).optional().build();
    private static final Schema ROW = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA)
            .field("n", Schema.INT64_SCHEMA)
            .field("large", Schema.OPTIONAL_STRING_SCHEMA)
            .field("__op", Schema.STRING_SCHEMA)
            .field("__source_ts", Timestamp.SCHEMA)
            .field("__position", Schema.STRING_SCHEMA)
            .field("__unchanged", SchemaBuilder.array(Schema.STRING_SCHEMA).build())
            .field("__old_key", KEY)
            .build();

    /** Where a change stands in the database's log, and when it was committed. */
    public record At(long lsn, long time) {}

    /**
     * @param large null if it is not sent
     * @param otherId in a key change, the new key of the delete and the old key of the create; otherwise null
     */
    public record Change(String op, long id, long n, String large, Long otherId, At at) {
        public static Change of(String op, long id, long n, String large, At at) {
            return new Change(op, id, n, large, null, at);
        }
    }

    private final List<List<SinkRecord>> partitions = new ArrayList<>();
    private long timestamp;

    public ChangeTopic(int partitions) {
        while (partitions() < partitions) {
            addPartition();
        }
    }

    public void addPartition() {
        partitions.add(new ArrayList<>());
    }

    public int partitions() {
        return partitions.size();
    }

    /** A partition's records, each at the index of its offset. */
    public List<SinkRecord> records(int partition) {
        return partitions.get(partition);
    }

    public SinkRecord send(Change change) {
        return send(change, (int) (change.id() % partitions()));
    }

    @SuppressWarnings("JavaUtilDate") // Connect holds timestamps as Dates.
    public SinkRecord send(Change change, int partition) {
        String position =
                SourcePositions.postgres(change.at().lsn(), change.at().lsn());
        Struct row = new Struct(ROW)
                .put("id", change.id())
                .put("n", change.n())
                .put("large", change.large())
                .put("__op", change.op())
                .put("__source_ts", new Date(change.at().time()))
                .put("__position", position + (change.op().equals("r") ? SourcePositions.SNAPSHOT : ""))
                .put("__unchanged", change.large() == null ? List.of("large") : List.of());
        ConnectHeaders headers = new ConnectHeaders();
        if (change.otherId() != null && change.op().equals("d")) {
            headers.addStruct("__debezium.newkey", key(change.otherId()));
        } else if (change.otherId() != null) {
            row.put("__old_key", key(change.otherId()));
        }
        List<SinkRecord> records = records(partition);
        Struct key = change.op().equals("t") ? null : key(change.id());
        records.add(new SinkRecord(
                NAME, partition, KEY, key, ROW, row, records.size(), ++timestamp, TimestampType.CREATE_TIME, headers));
        return records.get(records.size() - 1);
    }

    private static Struct key(long id) {
        return new Struct(KEY).put("id", id);
    }
}
