package io.varve.spark.materialize;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowKey;
import io.varve.cdc.row.KeyEncoder;
import io.varve.cdc.row.RowFields;
import io.varve.cdc.row.UnchangedColumns;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import io.varve.spark.data.TableRowReader;
import io.varve.table.TableException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads the rows of a change table as events, whether Varve's transform or Debezium's made them. */
final class EventReader {
    /** How much of each event is read. */
    enum Detail {
        COORDINATES,
        KEYS,
        ROWS
    }

    private static final List<String> ADDED = List.of(
            ChangeColumns.OP,
            ChangeColumns.DELETED,
            ChangeColumns.POSITION,
            ChangeColumns.UNCHANGED,
            ChangeColumns.OLD_KEY,
            KafkaColumns.PARTITION,
            KafkaColumns.OFFSET,
            KafkaColumns.TIMESTAMP);
    private final ChangeTable table;
    private final TableRowReader rows;
    private final long firstFile;
    private final boolean withRows;
    private final RowFields fields;
    private final AvroOutput row = new AvroOutput();
    private final UnchangedColumns unchangedColumns;
    private final KeyEncoder keys;
    private final @Nullable OldKey oldKey;
    private final int[] data;
    private final int[] times;
    private final int op;
    private final int deleted;
    private final int position;
    private final int unchanged;
    private final int patch;
    private final int mongoId;
    private final int partition;
    private final int offset;

    private record OldKey(int field, RowFields fields, KeyEncoder keys) {}

    private EventReader(ChangeTable table, TableRowReader rows, int firstFile, Detail detail) {
        this.table = table;
        this.rows = rows;
        this.firstFile = firstFile;
        withRows = detail == Detail.ROWS;
        Schema schema = rows.schema();
        fields = new RowFields(schema);
        unchangedColumns =
                new UnchangedColumns(table.columns().target(), table.columns().data());
        keys = new KeyEncoder(schema, indexesOf(schema, table.columns().identity()));
        oldKey = oldKey(schema, table.columns());
        data = indexesOf(schema, table.columns().data());
        times = indexesOf(
                schema,
                Stream.concat(ChangeColumns.TIMES.stream(), Stream.of(KafkaColumns.TIMESTAMP))
                        .toList());
        op = field(schema, ChangeColumns.OP);
        deleted = field(schema, ChangeColumns.DELETED);
        position = field(schema, ChangeColumns.POSITION);
        unchanged = field(schema, ChangeColumns.UNCHANGED);
        patch = TargetColumns.hasDocuments(table.shape()) ? field(schema, ChangeColumns.PATCH) : -1;
        mongoId = table.columns().key().equals(List.of(ChangeColumns.MONGO_ID))
                ? field(schema, ChangeColumns.MONGO_ID)
                : -1;
        partition = table.kafkaOrder() ? field(schema, KafkaColumns.PARTITION) : -1;
        offset = field(schema, KafkaColumns.OFFSET);
    }

    /** The events in some files, up to the table's {@code asOf}. Close the stream. */
    static Stream<ChangeEvent> read(ChangeTable table, InputSplit input, Detail detail) {
        List<String> columns = new ArrayList<>(ADDED);
        columns.addAll(ChangeColumns.TIMES);
        if (detail != Detail.COORDINATES) {
            columns.addAll(
                    detail == Detail.KEYS
                            ? table.columns().identity()
                            : table.columns().data());
        }
        if (detail == Detail.ROWS && TargetColumns.hasDocuments(table.shape())) {
            columns.add(ChangeColumns.PATCH);
        }
        TableRowReader rows = new TableRowReader(table.shape(), input.files(), columns);
        EventReader reader = new EventReader(table, rows, input.index(), detail);
        Stream<ChangeEvent> events = InputSplit.stream(rows).map(current -> reader.event());
        Instant asOf = table.asOf();
        return asOf == null
                ? events
                : events.filter(event ->
                        event.at().time() != Coordinates.NO_TIME && event.at().time() <= asOf.toEpochMilli());
    }

    private ChangeEvent event() {
        fields.of(rows.bytes(), 0, rows.length());
        String marked = fields.text(position);
        Operation kind = op(marked != null && marked.endsWith(SourcePositions.SNAPSHOT));
        Coordinates at = new Coordinates(
                (int) fields.number(partition, 0),
                offset(),
                marked == null ? null : SourcePositions.withoutSuffix(marked),
                time());
        RowKey key = keys.of(fields);
        if (kind == Operation.DELETE && mongoId >= 0 && fields.open(mongoId) == Schema.Type.NULL) {
            throw unusable("is a delete with no _id, so nothing tells which document is gone. Set"
                    + " delete.tombstone.handling.mode.rewrite-with-id=true on ExtractNewDocumentState, and land a new"
                    + " snapshot in a new table.");
        }
        if (kind == Operation.DELETE || kind == Operation.TRUNCATE) {
            return ChangeEvent.of(kind, at, key);
        }
        return new ChangeEvent(
                kind, at, key, oldKey(), unchanged(), withRows ? row() : ChangeEvent.NO_ROW, fields.text(patch));
    }

    private Operation op(boolean inSnapshot) {
        return Operation.parse(fields.text(op), fields.isTrue(deleted), inSnapshot && !table.partialSnapshots())
                .orElseThrow(() ->
                        unusable("has an __op that is not one of c, u, d, r and t, so it is not a change event."));
    }

    private long offset() {
        long kafka = fields.number(offset, -1);
        if (kafka < 0 && offset >= 0) {
            throw unusable("has no " + KafkaColumns.OFFSET + ", though other rows do, so nothing orders it among them."
                    + " Take the older files out of the table, and have Debezium send a new snapshot.");
        }
        return kafka >= 0 ? kafka : Coordinates.offsetInFiles(firstFile + rows.fileIndex(), rows.position());
    }

    private long time() {
        long time = Coordinates.NO_TIME;
        for (int i = 0; i < times.length && time == Coordinates.NO_TIME; i++) {
            time = fields.number(times[i], Coordinates.NO_TIME);
        }
        return time;
    }

    private @Nullable RowKey oldKey() {
        if (oldKey == null || fields.open(oldKey.field()) != Schema.Type.RECORD) {
            return null;
        }
        return oldKey.keys().of(oldKey.fields().of(rows.bytes(), fields.cursor().position(), rows.length()));
    }

    private BitSet unchanged() {
        BitSet columns = unchangedColumns.named(fields.texts(unchanged));
        if (unchanged < 0 && withRows) {
            for (int i = 0; i < data.length; i++) {
                columns.set(i, UnchangedColumns.isPlaceholder(fields, data[i]));
            }
        }
        return columns;
    }

    private byte[] row() {
        row.clear();
        for (int field : data) {
            fields.copy(field, row);
        }
        return row.toArray();
    }

    private TableException unusable(String fault) {
        return new TableException("Row " + (rows.position() + 1) + " of "
                + table.shape().address() + "/" + rows.file().path() + " " + fault);
    }

    /** Null if the table has no old keys, or they lack a column of the key that the user chose. */
    private static @Nullable OldKey oldKey(Schema schema, TargetColumns columns) {
        int field = field(schema, ChangeColumns.OLD_KEY);
        List<Schema> types = field < 0
                ? List.of()
                : Columns.branches(schema.getFields().get(field).schema());
        if (types.size() != 1 || types.get(0).getType() != Schema.Type.RECORD) {
            return null;
        }
        Schema struct = types.get(0);
        List<String> names = struct.getFields().stream()
                .map(member -> fold(Columns.name(member)))
                .toList();
        int[] members = columns.identity().stream()
                .mapToInt(column -> names.indexOf(fold(column)))
                .toArray();
        return !columns.isKeyless() && Arrays.stream(members).anyMatch(member -> member < 0)
                ? null
                : new OldKey(field, new RowFields(struct), new KeyEncoder(struct, members));
    }

    private static String fold(String column) {
        return ChangeColumns.unescape(column).toLowerCase(Locale.ROOT);
    }

    private static int field(Schema schema, String name) {
        return indexesOf(schema, List.of(name))[0];
    }

    /** Each column's index; -1 for one that is not read. */
    private static int[] indexesOf(Schema schema, List<String> names) {
        Map<String, Integer> indexes = new HashMap<>();
        schema.getFields().forEach(field -> indexes.put(Columns.name(field), field.pos()));
        return names.stream().mapToInt(name -> indexes.getOrDefault(name, -1)).toArray();
    }
}
