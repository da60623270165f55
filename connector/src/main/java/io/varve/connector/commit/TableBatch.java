package io.varve.connector.commit;

import io.varve.connector.buffer.RowBuffer;
import io.varve.row.schema.SchemaSize;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** What one table commits at once. The task's thread fills and seals it; after that only its held records change. */
public final class TableBatch {
    /** The part that is the table's own row. */
    public static final int VALUE = 0;

    private static final int PART_BITS = 2;
    private static final int REPORT_BYTES = 400;
    private static final int FIELD_BYTES = 400;

    /**
     * A record that conflicts with columns that are not committed yet. Another writer may still give them other types.
     * The batch's later bad records wait too, so that dead letters keep their order.
     *
     * @param schema the row schema that conflicts; null for a record that no table could take
     * @param schemasBefore how many row schemas the batch had when the record came
     */
    record Held(SinkRecord record, @Nullable Schema schema, int schemasBefore, String cause) {}

    private final RowBuffer rows;
    private final long openedAt;
    private final List<Schemas> schemas = new ArrayList<>();
    private final List<Future<Void>> reports = new ArrayList<>();
    private final List<Held> held = new ArrayList<>();
    private final Map<Integer, List<Schema>> rescuedFrom = new HashMap<>();
    private final Set<Long> lateDirectoryEnds = new HashSet<>();
    private List<String> key = List.of();
    private long records;
    private long mostRecords = Long.MAX_VALUE;
    private long mostBytes = Long.MAX_VALUE;

    /**
     * @param parts how many rows a record becomes: its value, then one for each of Confluent's key and header files
     */
    TableBatch(RowBuffer rows, int parts, long now) {
        this.rows = rows;
        this.openedAt = now;
        for (int part = 0; part < parts; part++) {
            schemas.add(new Schemas());
        }
    }

    public RowBuffer rows() {
        return rows;
    }

    long openedAt() {
        return openedAt;
    }

    boolean hasSchema(int part, Schema schema) {
        return schemas.get(part).indexOf(schema) >= 0;
    }

    /** A record's parts must be added one after the other, in order. */
    public void add(String directory, int part, Schema schema, byte[] row, int length) {
        Schemas known = schemas.get(part);
        int index = known.indexOf(schema);
        if (index < 0) {
            index = known.add(schema);
        }
        rows.add(directory, index << PART_BITS | part, row, length);
    }

    static int partOf(int tag) {
        return tag & ((1 << PART_BITS) - 1);
    }

    public Schema schemaOf(int tag) {
        return schemas(partOf(tag)).get(tag >>> PART_BITS);
    }

    /** The schemas of one part's rows, in order of first use. */
    List<Schema> schemas(int part) {
        return schemas.get(part).inOrder;
    }

    @SuppressWarnings("ReferenceEquality") // Only saves a store for each record.
    void countRecord(List<String> keyFields) {
        records++;
        if (keyFields != key && !keyFields.isEmpty()) {
            key = keyFields;
        }
    }

    /** Counts towards the records at which the batch is full. */
    public void countRecords(int count) {
        records += count;
    }

    /** Makes the batch full at so many records or bytes of rows, unless it already is at fewer. */
    public void endAt(long recordLimit, long byteLimit) {
        mostRecords = Math.min(mostRecords, recordLimit);
        mostBytes = Math.min(mostBytes, byteLimit);
    }

    boolean isFull() {
        return records >= mostRecords || rows.bytes() >= mostBytes;
    }

    long records() {
        return records;
    }

    List<String> key() {
        return key;
    }

    /** A dead letter that must arrive before the batch's offsets may. */
    void awaits(Future<Void> report) {
        reports.add(report);
        rows.charge(REPORT_BYTES);
    }

    void hold(SinkRecord record, @Nullable Schema schema, String cause) {
        held.add(new Held(record, schema, schemas(VALUE).size(), cause));
        rows.charge(REPORT_BYTES + RecordSize.of(record));
    }

    /** Notes that a value is rescued because the columns so far, which are not committed yet, refuse this schema. */
    void rescueFrom(Schema refused) {
        rescuedFrom
                .computeIfAbsent(schemas(VALUE).size(), count -> new ArrayList<>())
                .add(refused);
        rows.charge((long) FIELD_BYTES * SchemaSize.fields(refused));
    }

    /** The schemas that were noted while the batch had this many row schemas. */
    List<Schema> rescuedFrom(int schemasBefore) {
        return rescuedFrom.getOrDefault(schemasBefore, List.of());
    }

    List<Held> held() {
        return held;
    }

    /** Turns the held records into dead letters, which the commit then awaits. */
    void reportHeld(Function<Held, Future<Void>> report) {
        held.forEach(record -> reports.add(report.apply(record)));
        held.clear();
    }

    List<Future<Void>> reports() {
        return reports;
    }

    /** The ends of the time directories that got a row after the watermark had passed it. */
    public Set<Long> lateDirectoryEnds() {
        return lateDirectoryEnds;
    }

    private static final class Schemas {
        final List<Schema> inOrder = new ArrayList<>();
        final IdentityHashMap<Schema, Integer> indexes = new IdentityHashMap<>(4);
        int latest = -1;

        @SuppressWarnings("ReferenceEquality") // The encoder gives equal schemas as one object.
        int indexOf(Schema schema) {
            if (latest < 0 || inOrder.get(latest) != schema) {
                latest = indexes.getOrDefault(schema, -1);
            }
            return latest;
        }

        int add(Schema schema) {
            indexes.put(schema, inOrder.size());
            inOrder.add(schema);
            return inOrder.size() - 1;
        }
    }
}
