package io.varve.connector.row;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.partition.RecordPartitioner;
import io.varve.connector.partition.UnfitSourceException;
import io.varve.connector.row.cast.RecordCaster;
import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.rescue.SchemaJudge;
import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.LenientStruct;
import io.varve.connector.row.value.Structs;
import io.varve.connector.row.value.TypedValue;
import io.varve.formats.FileFormat;
import io.varve.table.layout.LevelSource;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Finds a record's directory and makes its row, for a table that has {@code column.types} or rescues values. Either
 * changes what a row holds, and the directory must agree with the row, so the two are done together:
 *
 * <ol>
 *   <li>The declared columns are converted.
 *   <li>A value that cannot name a directory is rescued.
 *   <li>The row is made, which rescues what the table cannot hold.
 *   <li>If anything was rescued, the directory is found again with NULL in its place.
 * </ol>
 */
public final class RowFitter {
    private static final String VALUE = RowOptions.Part.VALUE.column();

    private final RowOptions options;
    private final RowEncoder encoder;
    private final RecordPartitioner partitioner;
    private final @Nullable RecordCaster caster;
    private final @Nullable RescuedFields rescuedFields;
    private boolean hasRescued;

    private RowFitter(RowOptions options, RowEncoder encoder, RecordPartitioner partitioner, SchemaJudge judge) {
        this.rescuedFields = encoder.rescueBy(judge);
        this.options = options;
        this.encoder = encoder;
        this.partitioner = partitioner;
        caster = options.columnTypes().isEmpty() ? null : new RecordCaster(options.columnTypes(), encoder.warnings());
    }

    /** Null for a table that takes records as they are, and so needs only the encoder and the partitioner. */
    public static @Nullable RowFitter ifNeeded(
            RowOptions options, RowEncoder encoder, RecordPartitioner partitioner, SchemaJudge judge) {
        boolean needed = options.rescues() || !options.columnTypes().isEmpty();
        return needed && options.format() != FileFormat.BYTES
                ? new RowFitter(options, encoder, partitioner, judge)
                : null;
    }

    /**
     * Returns the record's directory, and leaves its row in the encoder.
     *
     * @throws org.apache.kafka.connect.errors.DataException if the record cannot be written
     */
    public String encode(SinkRecord record, long now) {
        Object content = fieldsOf(record);
        RescuedFields rescued = rescuedFields;
        hasRescued = false;
        if (content == null || rescued == null) {
            return encode(record, content, null, now);
        }
        try {
            rescued.start(content);
            String directory = encode(record, content, rescued, now);
            if (!losesItsIdentity(content, rescued)) {
                hasRescued = rescued.hasValues();
                return directory;
            }
            rescued.start(null);
            return encode(record, content, null, now);
        } finally {
            rescued.start(null);
        }
    }

    /** Whether the last row has anything in {@code __rescued}. */
    public boolean hasRescued() {
        return hasRescued;
    }

    private String encode(SinkRecord record, @Nullable Object content, @Nullable RescuedFields rescued, long now) {
        if (content == null) {
            String directory = partitioner.directory(record, now);
            encoder.encode(record);
            return directory;
        }
        Object value = cast(record, content, rescued);
        String directory = null;
        while (directory == null) {
            try {
                directory = partitioner.directory(holding(record, value), now);
            } catch (UnfitSourceException e) {
                FieldPath path = rescued == null ? null : valueOnPath(value, e.source());
                if (path == null || rescued == null || rescued.paths().contains(path)) {
                    throw e;
                }
                rescued.add(path);
                value = Structs.withNull(value, path.names());
            }
        }
        int before = rescued == null ? 0 : rescued.paths().size();
        encoder.encode(record, holding(record, value), rescued);
        if (rescued == null || rescued.paths().size() == before) {
            return directory;
        }
        for (LevelSource source : partitioner.fieldSources()) {
            FieldPath path = FieldPath.ROOT;
            for (String name : source.path()) {
                path = path.child(name);
                value = rescued.paths().contains(path) ? Structs.withNull(value, path.names()) : value;
            }
        }
        return partitioner.directory(holding(record, value), now);
    }

    /** The struct or the schemaless map whose fields become the row's columns. Null if nothing can be done for it. */
    private @Nullable Object fieldsOf(SinkRecord record) {
        boolean tombstone = record.value() == null;
        Object value = tombstone ? record.key() : record.value();
        Schema schema = tombstone ? record.keySchema() : record.valueSchema();
        if (value instanceof Struct || (value instanceof Map && schema == null)) {
            return value;
        }
        if (tombstone || !(options.rescues() || options.columnTypes().field(VALUE) != null)) {
            return null;
        }
        if (schema == null) {
            return Map.of(VALUE, value);
        }
        return new LenientStruct(
                        SchemaBuilder.struct().name("Row").field(VALUE, schema).build())
                .put(VALUE, value);
    }

    /** Declared types come on top of {@code file.schema}, as they do on top of a record's own schema. */
    private Object cast(SinkRecord record, Object content, @Nullable RescuedFields rescued) {
        if (caster == null) {
            return content;
        }
        boolean isKey = record.value() == null;
        try {
            return caster.apply(encoder.withGivenSchema(content, isKey, rescued), isKey, rescued);
        } catch (RuntimeException e) {
            throw encoder.refusal(e);
        }
    }

    /** The record with other fields: in its value or, if it is a tombstone, in its key. */
    @SuppressWarnings("ReferenceEquality")
    private static SinkRecord holding(SinkRecord record, @Nullable Object fields) {
        boolean tombstone = record.value() == null;
        if (fields == (tombstone ? record.key() : record.value())) {
            return record;
        }
        Schema schema = fields instanceof Struct struct ? struct.schema() : null;
        return record.newRecord(
                record.topic(),
                record.kafkaPartition(),
                tombstone ? schema : record.keySchema(),
                tombstone ? fields : record.key(),
                tombstone ? record.valueSchema() : schema,
                tombstone ? null : fields,
                record.timestamp(),
                record.headers());
    }

    /** The value at which a level's path ends, early if it meets one that has no fields. Null if it meets none. */
    private static @Nullable FieldPath valueOnPath(@Nullable Object fields, LevelSource source) {
        if (source.kind() != LevelSource.Kind.FIELD) {
            return null;
        }
        Object value = fields;
        FieldPath path = FieldPath.ROOT;
        for (String name : source.path()) {
            Object holder = value instanceof TypedValue typed ? typed.value() : value;
            if (!(holder instanceof Struct || holder instanceof Map)) {
                break;
            }
            value = Structs.member(value, name);
            path = path.child(name);
        }
        return value == null ? null : path;
    }

    /** A change without its key or its position would be applied to the wrong row, so it is refused instead. */
    private boolean losesItsIdentity(Object content, RescuedFields rescued) {
        if (rescued.paths().isEmpty() || Structs.member(content, ChangeColumns.POSITION) == null) {
            return false;
        }
        List<String> key = encoder.key();
        return rescued.paths().stream()
                .map(path -> path.names().get(0))
                .anyMatch(column -> key.contains(column) || ChangeColumns.ALL.contains(column));
    }
}
