package io.varve.connector.upsert;

import io.varve.cdc.KafkaColumns;
import io.varve.connector.commit.TableBatch;
import io.varve.connector.config.TableConfig;
import io.varve.connector.config.UpsertConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.row.RowEncoder;
import io.varve.row.schema.SchemaDraft;
import io.varve.table.TableState;
import io.varve.upsert.batch.Batch;
import io.varve.upsert.batch.BatchSchema;
import io.varve.upsert.batch.ChangeRecord.Kind;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** Turns one upsert table's records into the change rows of a batch. Only the task's thread calls it. */
final class ChangeAppender {
    /** A batch's plan takes about 120 bytes of heap for each record. */
    private static final int MOST_RECORDS = 500_000;

    private static final int MOST_BYTES = 128 << 20;

    /** A large batch waits on disk. In the heap, beside its plan, it would keep the garbage collector marking. */
    private static final int MOST_BYTES_IN_HEAP = 16 << 20;

    /** The limits of a batch whose plan may have to hold rows in the heap. */
    private static final int MOST_HELD_RECORDS = 100_000;

    private static final int MOST_HELD_BYTES = 32 << 20;

    /** A batch holds the old row of each key change in memory, large values included, so it takes fewer of them. */
    private static final int KEY_CHANGE_WEIGHT = 100;

    private final TableConfig config;
    private final UpsertConfig upsert;
    private final TableMetrics metrics;
    private final ChangeEncoder plain;
    private final ChangeEncoder withKafkaKey;
    private @Nullable ChangeFrames frames;
    private @Nullable Schema committed;
    private @Nullable List<String> key;
    private List<String> checkedKeyFields = List.of();
    private Set<Integer> waiting = Set.of();

    ChangeAppender(TableConfig config, UpsertConfig upsert, TableMetrics metrics) {
        this.config = config;
        this.upsert = upsert;
        this.metrics = metrics;
        plain = new ChangeEncoder(config, config.rowOptions());
        withKafkaKey = new ChangeEncoder(config, upsert.withKafkaKey());
        key = upsert.key().isEmpty() ? null : upsert.key();
        follow();
    }

    /** The columns that tell rows apart; empty if the table has no key, and null until a row has shown which. */
    @Nullable
    List<String> key() {
        return key;
    }

    void tableRead(TableState state) {
        if (!Objects.equals(state.schema(), committed)) {
            committed = state.schema();
            key = (committed == null || !upsert.key().isEmpty()) ? key : state.key();
            follow();
        }
    }

    /** Schemaless values take the types that the table's columns have. */
    private void follow() {
        plain.row().follow(new SchemaDraft(committed), config.onConflict());
        withKafkaKey.row().follow(new SchemaDraft(committed), config.onConflict());
    }

    /** The records of these partitions wait for others, so they must not fill a batch before the others have come. */
    void waitingPartitions(Set<Integer> partitions) {
        waiting = partitions;
    }

    /** Returns the batch's records. */
    Batch.Records sealed(TableBatch batch) {
        plain.row().endBatch();
        withKafkaKey.row().endBatch();
        ChangeFrames records = framesOf(batch);
        frames = null;
        return records;
    }

    private ChangeFrames framesOf(TableBatch batch) {
        if (frames == null || !frames.isOf(batch)) {
            frames = new ChangeFrames(batch);
            batch.endAt(MOST_RECORDS, MOST_BYTES);
        }
        return frames;
    }

    /** @throws ConnectException if the record cannot be written, since leaving it out would leave a stale row */
    void add(SinkRecord record, TableBatch batch, long now) {
        Kind kind = RecordParts.kind(record);
        if (kind == Kind.TOMBSTONE && (record.key() == null || key == null || key.isEmpty())) {
            // It names no row, or the table has never had one.
            metrics.add(Count.TOMBSTONES_SKIPPED, 1);
            return;
        }
        try {
            if (kind != Kind.TRUNCATE && kind != Kind.TOMBSTONE && key == null) {
                key = chooseKey(record);
            }
            write(record, kind, batch, now);
        } catch (DataException e) {
            throw new ConnectException(
                    "The record at offset " + record.originalKafkaOffset() + " of " + record.originalTopic() + "-"
                            + record.originalKafkaPartition() + " cannot be applied to the upsert table "
                            + config.name() + ", and skipping it would leave a stale row. " + e.getMessage(),
                    e);
        }
    }

    private static List<String> chooseKey(SinkRecord record) {
        if (RecordParts.isEnvelope(record)) {
            throw new DataException("It is one of Debezium's envelopes. Add the SMT io.varve.smt.UnwrapDebezium.");
        } else if (record.key() == null && !RecordParts.isUnwrapped(record)) {
            throw new DataException("It has no key. Name the columns that tell rows apart with upsert.key. For a"
                    + " database table with no key, use io.varve.smt.UnwrapDebezium without Debezium's options.");
        }
        return record.key() == null ? List.of() : RecordParts.keyColumns(record);
    }

    private void write(SinkRecord record, Kind kind, TableBatch batch, long now) {
        boolean wholeKey = RecordParts.WHOLE_KEY.equals(key);
        ChangeEncoder changes = wholeKey ? withKafkaKey : plain;
        RowEncoder encoder = changes.row();
        try {
            String directory = changes.encode(
                    wholeKey ? RecordParts.withSortedKey(record) : record, kind.isRow() && needsDirectory(record), now);
            if (!wholeKey && upsert.key().isEmpty()) {
                requireSameKey(encoder.key());
                requireKeyInValue(record, encoder.key());
            }
            if (!encoder.warnings().cutColumns().isEmpty()) {
                encoder.warnings().cutColumns().forEach(this::requireNotInKey);
            }
            framesOf(batch).add(record, kind, directory, encoder);
            if (batch.rows().memory() > MOST_BYTES_IN_HEAP) {
                batch.rows().spill();
            }
            if (mayBeHeld(record, kind)) {
                batch.endAt(MOST_HELD_RECORDS, MOST_HELD_BYTES);
            }
            if (!waiting.contains(record.originalKafkaPartition())) {
                batch.countRecords(kind == Kind.KEY_CHANGE ? KEY_CHANGE_WEIGHT : 1);
            }
        } finally {
            encoder.release();
            batch.rows().charge(encoder.takeNewPlanBytes());
        }
    }

    /** Whether the batch's plan may need the record's row in the heap, and not only on its way into a file. */
    private boolean mayBeHeld(SinkRecord record, Kind kind) {
        return kind == Kind.KEY_CHANGE
                || (kind.isRow()
                        && (List.of().equals(key)
                                || config.partitioning().levels().size() > 1
                                || !RecordParts.isWholeRow(record)));
    }

    /** A delete needs none, and may have made-up values. */
    private boolean needsDirectory(SinkRecord record) {
        if (config.partitioning().levels().size() == 1 || RecordParts.isDelete(record)) {
            return false;
        } else if (!record.originalKafkaPartition().equals(record.kafkaPartition())) {
            throw new DataException("An SMT has changed its partition. Remove that SMT, or leave partition.by empty.");
        }
        return true;
    }

    /** Keys that differ only in digits that their column leaves out would be taken for one. */
    private void requireNotInKey(String cutPath) {
        if (key != null
                && key.stream().anyMatch(name -> name.equalsIgnoreCase(cutPath) || cutPath.startsWith(name + "."))) {
            throw new DataException("Its key has a time in " + cutPath
                    + " with more digits than that column holds, so it"
                    + " could replace another key's row. Set column.types=" + cutPath + ":string, for a new table.");
        }
    }

    /** Rows are found by the value's fields and tombstones by the key's, so the two must agree. Debezium's always do. */
    private static void requireKeyInValue(SinkRecord record, List<String> fields) {
        if (record.value() == null || RecordParts.isUnwrapped(record)) {
            return;
        }
        for (String field : fields) {
            if (!RecordParts.mayRepeat(record, field)) {
                throw new DataException(
                        "The field " + field + " of its value is missing or differs from its key's, unlike"
                                + " in the table's first record. Correct it with an SMT, or load the topic into a new table with"
                                + " upsert.key=" + KafkaColumns.KEY + ", which goes by the Kafka key alone.");
            }
        }
    }

    private void requireSameKey(List<String> fields) {
        if (fields.isEmpty() || fields.equals(checkedKeyFields) || key == null) {
            return;
        } else if (!BatchSchema.isSameKey(fields, key)) {
            throw new DataException("Its key has the fields " + fields + ", but the table's key is " + key
                    + ". A key cannot change. Load a new snapshot into a new table, or set upsert.key as it was.");
        }
        checkedKeyFields = fields;
    }
}
