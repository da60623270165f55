package io.varve.connector.upsert;

import io.varve.cdc.SourcePositions;
import io.varve.row.binary.AvroOutput;
import io.varve.upsert.batch.ChangeRecord;
import io.varve.upsert.batch.ChangeRecord.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;

/** A Postgres table under a random workload, and the topic that Debezium and the transform make of it. */
final class SimulatedDatabase {
    static final int PARTITIONS = 3;

    private static final int IDS = 60;
    private static final Schema CHANGE = SchemaBuilder.record("Change")
            .fields()
            .requiredLong("id")
            .requiredLong("n")
            .optionalString("large")
            .requiredString("__op")
            .requiredLong("__source_ts_ms")
            .requiredString("__position")
            .name("__unchanged")
            .type()
            .array()
            .items()
            .stringType()
            .noDefault()
            .name("__old_key")
            .type()
            .optional()
            .record("Key")
            .fields()
            .requiredLong("id")
            .endRecord()
            .requiredInt("__kafka_partition")
            .endRecord();

    record Row(long n, String large) {}

    /** {@code large} is null if it is not sent. */
    private record Event(String op, long id, long n, String large, long oldId, long lsn, Kind kind) {}

    final SortedMap<Long, Row> rows = new TreeMap<>();
    final List<List<ChangeRecord>> topic = new ArrayList<>();

    private final Random random;
    private final List<Event> sinceSnapshot = new ArrayList<>();
    private long lsn;

    SimulatedDatabase(Random random) {
        this.random = random;
        for (int partition = 0; partition < PARTITIONS; partition++) {
            topic.add(new ArrayList<>());
        }
    }

    void change() {
        long id = random.nextInt(IDS);
        long other = random.nextInt(IDS);
        Row row = rows.get(id);
        int dice = random.nextInt(200);
        lsn++;
        if (dice == 0) {
            rows.clear();
            stream(new Event("t", id, 0, null, -1, lsn, Kind.TRUNCATE));
        } else if (dice == 1 && rows.size() > 1) {
            snapshot();
        } else if (dice < 6) {
            int from = Math.max(0, sinceSnapshot.size() - random.nextInt(12));
            sinceSnapshot.subList(from, sinceSnapshot.size()).forEach(this::send);
        } else if (row == null || dice < 30) {
            rows.put(id, new Row(lsn, "large " + lsn));
            stream(new Event(row == null ? "c" : "u", id, lsn, "large " + lsn, -1, lsn, Kind.ROW));
        } else if (dice < 50) {
            rows.remove(id);
            stream(new Event("d", id, 0, null, -1, lsn, Kind.ROW));
        } else if (dice < 100 && !rows.containsKey(other)) {
            rows.put(other, rows.remove(id));
            stream(new Event("d", id, 0, null, -1, lsn, Kind.KEY_CHANGE));
            stream(new Event("c", other, row.n(), null, id, lsn, Kind.ROW));
        } else {
            rows.put(id, new Row(lsn, row.large()));
            stream(new Event("u", id, lsn, null, -1, lsn, Kind.ROW));
        }
    }

    /** Debezium has lost its place, and misses a delete. */
    private void snapshot() {
        rows.remove(rows.firstKey());
        sinceSnapshot.clear();
        rows.forEach((id, row) -> send(new Event("r", id, row.n(), row.large(), -1, lsn, Kind.ROW)));
    }

    private void stream(Event event) {
        sinceSnapshot.add(event);
        send(event);
    }

    private void send(Event event) {
        int partition = event.kind() == Kind.TRUNCATE ? random.nextInt(PARTITIONS) : (int) (event.id() % PARTITIONS);
        AvroOutput out = new AvroOutput();
        out.writeLong(event.id());
        out.writeLong(event.n());
        out.writeLong(event.large() == null ? 0 : 1);
        if (event.large() != null) {
            out.writeString(event.large());
        }
        out.writeString(event.op());
        out.writeLong(event.lsn());
        out.writeString(SourcePositions.postgres(event.lsn(), event.lsn())
                + (event.op().equals("r") ? SourcePositions.SNAPSHOT : ""));
        if (event.large() == null) {
            out.writeLong(1);
            out.writeString("large");
        }
        out.writeLong(0);
        out.writeLong(event.oldId() < 0 ? 0 : 1);
        if (event.oldId() >= 0) {
            out.writeLong(event.oldId());
        }
        out.writeLong(partition);
        List<ChangeRecord> records = topic.get(partition);
        records.add(new ChangeRecord(
                partition, records.size(), event.lsn(), event.kind(), "", CHANGE, out.toArray(), 0, out.size()));
    }
}
