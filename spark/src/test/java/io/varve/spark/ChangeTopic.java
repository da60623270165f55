package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.data.TableShape;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;

/** A topic of a {@link Database}'s events, whose partitions are landed as far as a test says. */
final class ChangeTopic {
    private static final Schema TEXT = Schema.create(Schema.Type.STRING);
    private static final Schema LONG = Schema.create(Schema.Type.LONG);
    private static final Schema INT = Schema.create(Schema.Type.INT);

    final TestTable table;
    private final boolean keyed;
    private final Set<String> lacking;
    private final List<List<Map<String, Object>>> partitions = new ArrayList<>();
    private final Map<String, Schema> data = new LinkedHashMap<>();
    private final Random partitioner = new Random(0);

    /** @param lacking the added columns that the table does not have */
    ChangeTopic(TestTable table, int partitions, boolean keyed, String... lacking) {
        this.table = table;
        this.keyed = keyed;
        this.lacking = Set.of(lacking);
        data.put("id", LONG);
        data.put("shelf", TEXT);
        data.put("body", TEXT);
        for (int i = 0; i < partitions; i++) {
            this.partitions.add(new ArrayList<>());
            rewind(i, Progress.NONE);
        }
    }

    boolean isKeyed() {
        return keyed;
    }

    List<String> dataColumns() {
        return List.copyOf(data.keySet());
    }

    void addStars() {
        data.put("stars", INT);
    }

    void addDocument() {
        data.put("document", TEXT);
    }

    void replaceColumns(Map<String, Schema> columns) {
        data.clear();
        data.putAll(new TreeMap<>(columns));
    }

    void widenStars() {
        data.put("stars", LONG);
    }

    /** A keyed event goes to partition {@code id % partitions}, and any other to any. */
    void send(Map<String, Object> event) {
        int partition = keyed && event.get("id") instanceof Long id
                ? (int) (id % partitions.size())
                : partitioner.nextInt(partitions.size());
        Map<String, Object> record = new HashMap<>(event);
        record.put("__kafka_partition", partition);
        record.put("__kafka_offset", (long) partitions.get(partition).size());
        partitions.get(partition).add(record);
    }

    void rewind(int partition, long offset) {
        table.table.update(state -> Update.ofSources(
                Map.of(source(partition), Progress.UNKNOWN.withOwner("sink").movedTo(offset))));
    }

    void landAll() {
        for (int partition = 0; partition < partitions.size(); partition++) {
            land(partition, Integer.MAX_VALUE);
        }
    }

    /** Commits up to so many more records of one partition, in a file for each directory. */
    void land(int partition, int most) {
        long expected = table.state().progress(source(partition)).nextOffset();
        List<Map<String, Object>> records = partitions.get(partition).stream()
                .skip(Math.max(0, expected))
                .limit(most)
                .toList();
        if (records.isEmpty()) {
            return;
        }
        Schema schema = schema();
        TableState state = table.table.update(old -> Update.ofSchema(
                SchemaMerge.withIds(SchemaMerge.merge(old.schema(), schema, OnConflict.REFUSE)),
                keyed ? List.of("id") : List.of()));
        TableShape shape = TableShape.of(table.address, state, state.schema());
        Map<String, List<GenericRecord>> directories = new TreeMap<>();
        for (Map<String, Object> record : records) {
            directories
                    .computeIfAbsent(
                            shape.partitioning()
                                    .directory(level -> record.get(level.path().get(0))),
                            directory -> new ArrayList<>())
                    .add(record(schema, record));
        }
        List<StagedFile> files = new ArrayList<>();
        directories.forEach((directory, rows) -> files.add(
                table.stage(directory, table.name() + shape.files().suffix(), shape.files(), shape.schema(), rows)));
        long first = Math.max(0, expected);
        OffsetRange range = new OffsetRange(expected, first, first + records.size(), 1, 1, 1);
        assertThat(table.table
                        .commit(CommitRequest.append("sink", Map.of(source(partition), range), files))
                        .attempt())
                .isInstanceOf(Commit.Landed.class);
        PendingCommits.of(table.table).publish(pending -> true);
    }

    private static SourcePartition source(int partition) {
        return new SourcePartition("", TestTable.SOURCE.topic(), partition);
    }

    private Schema schema() {
        Map<String, Schema> added = new TreeMap<>(Map.of(
                "__op",
                TEXT,
                "__deleted",
                Schema.create(Schema.Type.BOOLEAN),
                "__source_ts",
                LogicalTypes.timestampMillis().addToSchema(Schema.create(Schema.Type.LONG)),
                "__position",
                TEXT,
                "__unchanged",
                Schema.createArray(TEXT),
                "__old_key",
                struct("OldKey", (keyed ? Map.of("id", LONG) : data).entrySet().stream()),
                "__kafka_partition",
                INT,
                "__kafka_offset",
                LONG));
        added.keySet().removeAll(lacking);
        return struct("Row", Stream.concat(data.entrySet().stream(), added.entrySet().stream()));
    }

    private static Schema struct(String name, Stream<Map.Entry<String, Schema>> columns) {
        return Schema.createRecord(
                name,
                null,
                null,
                false,
                columns.map(column -> new Schema.Field(
                                column.getKey(),
                                Schema.createUnion(Schema.create(Schema.Type.NULL), column.getValue())))
                        .toList());
    }

    private static GenericRecord record(Schema schema, Map<?, ?> values) {
        GenericRecord record = new GenericData.Record(schema);
        for (Schema.Field field : schema.getFields()) {
            Object value = values.get(field.name());
            record.put(
                    field.pos(),
                    value instanceof Map<?, ?> struct
                            ? record(field.schema().getTypes().get(1), struct)
                            : value);
        }
        return record;
    }
}
