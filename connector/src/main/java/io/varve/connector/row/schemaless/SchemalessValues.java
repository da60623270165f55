package io.varve.connector.row.schemaless;

import io.varve.connector.row.RowOptions;
import io.varve.connector.row.cast.Cast;
import io.varve.connector.row.column.RecordNames;
import io.varve.connector.row.column.TypeMapper;
import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.value.TypedValue;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.json.JsonObject;
import io.varve.converter.json.JsonTranscoder;
import io.varve.row.schema.ColumnView;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/**
 * Finds a schema for each value that came with none: the one given in the config, or one that is inferred. Inference
 * remembers no record. It goes by the value and by the table's schema alone.
 */
public final class SchemalessValues {
    /** Compiling a record's own shape takes at least as long as looking at this many of the table's columns. */
    private static final int COLUMNS_PER_MISS = 16;

    private final @Nullable Schema given;
    private final Coercion coercion;
    private final Set<String> addedColumns;
    private final boolean exact;
    private final Map<org.apache.avro.Schema, Shape> logicalTypes = new HashMap<>();
    private final Map<Shape, Schema> schemas = new HashMap<>();

    private SchemaDraft table = new SchemaDraft(null);
    private OnConflict policy = OnConflict.REFUSE;
    private @Nullable SharedShape shared;
    private @Nullable Schema sharedSchema;
    private @Nullable JsonTranscoder transcoder;
    private long sharedAtChange;
    private long misses;
    private @Nullable Shape newest;

    /** @param addedColumns the names of the columns that the sink adds to each row */
    public SchemalessValues(RowOptions options, Set<String> addedColumns, Warnings warnings) {
        org.apache.avro.Schema avro = options.part() == RowOptions.Part.VALUE ? options.givenSchema() : null;
        GivenSchema converted = avro == null ? null : new GivenSchema(avro, options.rescues());
        this.given = converted == null ? null : converted.schema();
        this.coercion = new Coercion(converted, warnings);
        this.addedColumns = addedColumns;
        this.exact = options.rescues();
        logicalTypes.put(columnType(Timestamp.SCHEMA, options), Shape.Scalar.TIMESTAMP);
        logicalTypes.put(columnType(Shape.Declared.MONGO_DECIMAL.type(), options), Shape.Declared.MONGO_DECIMAL);
        for (Cast cast : options.columnTypes().casts()) {
            logicalTypes.put(columnType(cast.schema(), options), Shape.declared(cast.schema()));
        }
    }

    private static org.apache.avro.Schema columnType(Schema type, RowOptions options) {
        return new TypeMapper(options, new RecordNames(""), column -> {})
                .field("", type, false)
                .schema();
    }

    public void follow(SchemaDraft schema, OnConflict onConflict) {
        table = schema;
        policy = onConflict;
        shared = null;
    }

    /** @param rescued takes the fields that fit no type, or not the given one; without it they are refused */
    public TypedValue type(Object value, @Nullable RescuedFields rescued) {
        Struct transcoded = given == null && value instanceof JsonObject json ? transcode(json) : null;
        if (transcoded != null) {
            return new TypedValue(transcoded.schema(), transcoded);
        }
        Object kept = value;
        Schema schema = given != null ? given : sharedSchemaOf(value);
        if (schema == null && rescued != null && value instanceof Map<?, ?> object) {
            kept = Misfits.remove(object, table, rescued);
            schema = sharedSchemaOf(kept);
        }
        if (schema == null) {
            misses++;
            schema = schemaOf(Shape.of(kept, table.view(), exact));
        }
        return new TypedValue(schema, coercion.convert(schema, kept, rescued));
    }

    /** Goes from the text to the table's columns, once another record has shown that their shape is worth compiling. */
    private @Nullable Struct transcode(JsonObject json) {
        SharedShape current = sharedShape();
        if (current == null || sharedSchema == null) {
            return null;
        }
        if (transcoder == null) {
            transcoder = current.transcoder(sharedSchema);
        }
        return json.toStruct(transcoder);
    }

    /** Null unless the value fits the shape of the table's columns. */
    private @Nullable Schema sharedSchemaOf(Object value) {
        SharedShape current = sharedShape();
        if (current != null && current.fits(value)) {
            if (sharedSchema == null) {
                sharedSchema = schemaOf(current.shape());
                transcoder = null;
            }
            return sharedSchema;
        }
        return null;
    }

    /** Null while the table changes so often that following it would cost more than the records do. */
    private @Nullable SharedShape sharedShape() {
        if (shared != null && sharedAtChange == table.changes()) {
            return shared;
        }
        ColumnView columns = table.view();
        if (columns == null || (shared != null && misses * COLUMNS_PER_MISS < shared.width())) {
            return null;
        }
        shared = new SharedShape(columns, addedColumns, policy != OnConflict.NEW_COLUMN, exact, logicalTypes);
        sharedSchema = null;
        sharedAtChange = table.changes();
        misses = 0;
        return shared;
    }

    /** A tombstone's key, whose fields take the types that they have in rows. */
    public TypedValue typeKey(Map<?, ?> sent, @Nullable RescuedFields rescued) {
        Map<?, ?> key = given == null && rescued != null ? Misfits.remove(sent, table, rescued) : sent;
        Schema schema;
        if (given == null) {
            schema = schemaOf(Shape.of(key, table.view(), exact));
        } else {
            SchemaBuilder fields = SchemaBuilder.struct().name(given.name());
            for (Field field : given.fields()) {
                if (key.containsKey(field.name())) {
                    fields.field(field.name(), field.schema());
                }
            }
            schema = fields.build();
        }
        return new TypedValue(schema, coercion.convert(schema, key, rescued));
    }

    /** Drops the schema that was made for a record that then could not be encoded. */
    public void forgetNewest() {
        if (newest != null) {
            schemas.remove(newest);
            newest = null;
        }
    }

    public void forgetSchemas() {
        schemas.clear();
        sharedSchema = null;
    }

    private Schema schemaOf(Shape shape) {
        Schema schema = schemas.get(shape);
        if (schema == null) {
            schema = shape.schema();
            schemas.put(shape, schema);
            newest = shape;
        }
        return schema;
    }
}
