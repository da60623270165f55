package io.varve.upsert.batch;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowKey;
import io.varve.cdc.fold.TableFloor;
import io.varve.cdc.row.RowFields;
import io.varve.cdc.row.UnchangedColumns;
import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.SchemaConflictException;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelSource;
import io.varve.upsert.UpsertOptions;
import io.varve.upsert.files.KeyBounds;
import io.varve.upsert.files.KeyHasher;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.files.TableColumns;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads the records of one schema and one kind as events, whose keys are hashes and whose rows have the table's schema. */
final class EventDecoder {
    private static final BitSet NO_COLUMNS = new BitSet(0);

    private record OldKey(int field, RowFields fields, ColumnPicker picker) {}

    private final ChangeShape shape;
    private final TableColumns table;
    private final UpsertOptions options;
    private final TableFloor floor;
    private final RowFields fields;
    private final RowFields storedFields;
    private final KeyHasher hasher;
    private final UnchangedColumns unchangedColumns;
    private final BitSet partitionColumns;
    private final @Nullable ColumnPicker key;
    private final @Nullable ColumnPicker row;
    private final @Nullable OldKey oldKey;
    private final int op;
    private final int deleted;
    private final int position;
    private final int unchanged;
    private final int patch;
    private final int[] times;

    /** @param floor the table's; an event that it supersedes is not refused for a value that it lacks */
    EventDecoder(ChangeRecord first, TableColumns table, UpsertOptions options, List<Level> levels, TableFloor floor) {
        this.floor = floor;
        this.shape = new ChangeShape(first.schema());
        this.table = table;
        this.options = options;
        Schema schema = shape.schema();
        fields = new RowFields(schema);
        storedFields = new RowFields(table.schema());
        hasher = new KeyHasher(table.identity());
        unchangedColumns = new UnchangedColumns(
                table.schema(),
                table.schema().getFields().stream().map(Columns::name).toList());
        partitionColumns = unchangedColumns.named(levels.stream()
                .map(Level::source)
                .filter(source -> source.kind() == LevelSource.Kind.FIELD)
                .map(source -> source.path().get(0))
                .toList());
        boolean truncate = first.kind() == ChangeRecord.Kind.TRUNCATE;
        boolean keyOnly = truncate || first.kind() == ChangeRecord.Kind.TOMBSTONE;
        key = truncate ? null : new ColumnPicker(schema, shape.identity(table.key()), table.identity());
        row = keyOnly ? null : new ColumnPicker(schema, shape.stored(), table.schema());
        oldKey = keyOnly ? null : oldKey();
        op = shape.field(ChangeColumns.OP);
        deleted = shape.field(ChangeColumns.DELETED);
        position = shape.field(ChangeColumns.POSITION);
        unchanged = shape.field(ChangeColumns.UNCHANGED);
        patch = shape.patch();
        times = ChangeColumns.TIMES.stream().mapToInt(shape::field).toArray();
    }

    /** Null if the rows have no old key, or if it lacks a column of the table's key or has it with another type. */
    private @Nullable OldKey oldKey() {
        int field = shape.field(ChangeColumns.OLD_KEY);
        if (field < 0 || shape.type(field).getType() != Schema.Type.RECORD) {
            return null;
        }
        Schema struct = shape.type(field);
        List<Schema.Field> members = ChangeShape.identity(struct.getFields(), table.key());
        try {
            return members.size() < table.key().size()
                    ? null
                    : new OldKey(field, new RowFields(struct), new ColumnPicker(struct, members, table.identity()));
        } catch (SchemaConflictException castInTheRowOnly) {
            // Only an event that needs its old key is refused for it.
            return null;
        }
    }

    /**
     * Reads a record, and widens the bounds to hold its keys.
     *
     * @param withRow whether the event must have its row; one that {@link #refersToOldRow} always has
     * @throws UserException with a sentence about "it", if the record does not say what it does to which row
     */
    ChangeEvent decode(ChangeRecord record, KeyBounds bounds, boolean withRow) {
        fields.of(record.bytes(), record.from(), record.to());
        String marked = fields.text(position);
        Coordinates at = new Coordinates(
                record.partition(),
                record.offset(),
                marked == null ? null : SourcePositions.withoutSuffix(marked),
                time(record));
        Operation operation = operation(marked);
        if (operation == Operation.TRUNCATE && key != null && !shape.isUnwrapped()) {
            throw new UserException("Its __op is t, which would empty the table, but it has a key, so it is not one of"
                    + " Debezium's truncates. Rename that field with an SMT.");
        } else if (key == null || operation == Operation.TRUNCATE) {
            return ChangeEvent.of(Operation.TRUNCATE, at, RowKey.EMPTY);
        }
        RowKey hash = hash(key.pick(fields), bounds);
        requireKey(operation);
        if (row == null || operation == Operation.DELETE) {
            return withoutRow(Operation.DELETE, at, hash);
        } else if (!withRow && isPlain(row)) {
            return withoutRow(operation, at, hash);
        }
        byte[] stored = row.pick(fields).toArray();
        ChangeEvent event = new ChangeEvent(
                operation, at, hash, oldKey(record, bounds), unchanged(stored), stored, fields.text(patch));
        requireWholeRow(event);
        return event;
    }

    static ChangeEvent withoutRow(Operation operation, Coordinates at, RowKey key) {
        return new ChangeEvent(operation, at, key, null, NO_COLUMNS, ChangeEvent.NO_ROW, null);
    }

    /** Whether the event names the row that it replaces, or takes values from it. */
    static boolean refersToOldRow(ChangeEvent event) {
        return event.oldKey() != null || !event.unchanged().isEmpty() || event.patch() != null;
    }

    /** Whether the current record is sure not to refer to an old row. */
    private boolean isPlain(ColumnPicker stored) {
        return (oldKey == null || fields.open(oldKey.field()) != Schema.Type.RECORD)
                && fields.open(patch) == Schema.Type.NULL
                && (shape.isUnwrapped()
                        ? fields.texts(unchanged).isEmpty()
                        : !stored.anyField(field -> UnchangedColumns.isPlaceholder(fields, field)));
    }

    /** Writes a record's row, which must be whole. */
    void writeRow(ChangeRecord record, String directory, NewFiles out) {
        ColumnPicker stored = Objects.requireNonNull(row);
        AvroOutput values = stored.copy(fields.of(record.bytes(), record.from(), record.to()));
        out.write(directory, stored.copySchema(), values.array(), values.size());
    }

    private Operation operation(@Nullable String marked) {
        boolean wholeSnapshot =
                marked != null && marked.endsWith(SourcePositions.SNAPSHOT) && !options.partialSnapshots();
        return Operation.parse(fields.text(op), fields.isTrue(deleted), wholeSnapshot)
                .orElseThrow(
                        () -> new UserException("Its __op is not one of c, u, d, r and t, so it is not a change event."
                                + " Rename that field with an SMT."));
    }

    private long time(ChangeRecord record) {
        long time = Coordinates.NO_TIME;
        for (int i = 0; i < times.length && time == Coordinates.NO_TIME; i++) {
            time = fields.number(times[i], Coordinates.NO_TIME);
        }
        return time == Coordinates.NO_TIME ? record.timestamp() : time;
    }

    private RowKey hash(AvroOutput identity, KeyBounds bounds) {
        RowKey hash = hasher.hash(identity.array(), identity.size());
        bounds.add(hasher.values());
        return hash;
    }

    private @Nullable RowKey oldKey(ChangeRecord record, KeyBounds bounds) {
        if (oldKey == null || fields.open(oldKey.field()) != Schema.Type.RECORD) {
            return null;
        }
        oldKey.fields().of(record.bytes(), fields.cursor().position(), record.to());
        return hash(oldKey.picker().pick(oldKey.fields()), bounds);
    }

    private BitSet unchanged(byte[] stored) {
        if (shape.isUnwrapped()) {
            List<String> names = fields.texts(unchanged);
            return names.isEmpty() ? NO_COLUMNS : unchangedColumns.named(names);
        }
        BitSet columns = new BitSet(0);
        storedFields.of(stored);
        for (int i = 0; i < storedFields.count(); i++) {
            columns.set(i, UnchangedColumns.isPlaceholder(storedFields, i));
        }
        return columns.isEmpty() ? NO_COLUMNS : columns;
    }

    private void requireKey(Operation operation) {
        int nulls = 0;
        for (int i = 0; i < table.key().size(); i++) {
            nulls += hasher.values().open(i) == Schema.Type.NULL ? 1 : 0;
        }
        if (nulls > 0 && operation == Operation.DELETE && !options.key().isEmpty()) {
            throw new UserException("It is a delete with no value for some of upsert.key="
                    + String.join(",", table.key()) + ". A tombstone has only the Kafka key, and a database logs only"
                    + " a deleted row's replica identity. Choose upsert.key from those columns, for a new table.");
        } else if (nulls > 0 && nulls == table.key().size()) {
            throw new UserException("It has no value in the key " + String.join(", ", table.key())
                    + ". Filter such records out with an SMT.");
        }
    }

    private void requireWholeRow(ChangeEvent event) {
        if (table.isKeyless() && event.op() == Operation.UPDATE && event.oldKey() == null) {
            throw new UserException("It is an update that does not say which row it replaced, in a table with no key."
                    + " Load the topic into a new table, with upsert.key set to the columns that tell rows apart.");
        } else if (event.unchanged().isEmpty() || floor.supersedes(event.op(), event.at())) {
            return;
        }
        if (event.op() == Operation.CREATE && event.oldKey() == null) {
            throw new UserException("It follows a key change and lacks a large value, but does not name the old key."
                    + " Use io.varve.smt.UnwrapDebezium without Debezium's options, and a key.converter that gives the"
                    + " key's fields. If column.types names a column of the key, name it in __old_key too. "
                    + Remedies.NEW_SNAPSHOT);
        } else if (event.patch() != null && table.documentColumn() < 0) {
            throw new UserException("It is a partial MongoDB update, and the table has no column with the"
                    + " whole document. Set capture.mode=change_streams_update_full. " + Remedies.NEW_SNAPSHOT);
        } else if (event.unchanged().intersects(partitionColumns)) {
            throw new UserException("It lacks the value of a column that partition.by reads. Set REPLICA IDENTITY FULL,"
                    + " or partition a new table by another column. " + Remedies.NEW_SNAPSHOT);
        }
    }
}
