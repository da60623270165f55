package io.varve.smt.row;

import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.StructFields;
import java.util.Map;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** The schema of flat rows whose first fields, by position, are those of an event's struct. */
public final class FlatSchema {
    private final Schema schema;
    private final Field[] sources;
    /** For a column that is a struct and has another schema here, that schema. Connect checks that they agree. */
    private final @Nullable Schema[] retyped;

    public FlatSchema(Schema row, Schema flat) {
        schema = flat;
        sources = row.fields().stream().map(StructFields::withoutDefault).toArray(Field[]::new);
        retyped = new Schema[sources.length];
        for (Field field : row.fields()) {
            Schema own = field.schema();
            Schema here = flat.fields().get(field.index()).schema();
            if (own.type() == Schema.Type.STRUCT
                    && (own.isOptional() != here.isOptional()
                            || (own.defaultValue() != null && here.defaultValue() == null))) {
                retyped[field.index()] = here;
            }
        }
    }

    public Schema schema() {
        return schema;
    }

    /** A row of this schema, as a view of the event's columns and the added values where Kafka allows that. */
    public Struct row(Struct columns, @Nullable Object[] added) {
        return row(columns, index -> added[index]);
    }

    public Struct row(Struct columns, AddedValues added) {
        ChangeRow view = new ChangeRow(this, columns, added);
        return LazyStruct.SUPPORTED ? view : view.toPlain();
    }

    /** The same row as a plain Struct. */
    public Struct plainRow(Struct columns, @Nullable Object[] added) {
        return new ChangeRow(this, columns, index -> added[index]).toPlain();
    }

    public int columnCount() {
        return sources.length;
    }

    public @Nullable Object column(Struct row, int index) {
        Object value = row.get(sources[index]);
        Schema target = retyped[index];
        if (target == null || !(value instanceof Struct struct)) {
            return value;
        }
        Struct copy = new Struct(target);
        for (Field field : target.fields()) {
            copy.put(field, struct.get(StructFields.withoutDefault(field)));
        }
        return copy;
    }

    /** A struct with the name, version, doc and parameters of another, and no fields yet. */
    public static SchemaBuilder structLike(Schema original) {
        SchemaBuilder struct = SchemaBuilder.struct()
                .name(original.name())
                .version(original.version())
                .doc(original.doc());
        Map<String, String> parameters = original.parameters();
        return parameters == null ? struct : struct.parameters(parameters);
    }

    /** The same type, allowing NULL and with no default that some later step could put in its place. */
    public static Schema optional(Schema type) {
        if (type.isOptional() && type.defaultValue() == null) {
            return type;
        }
        return new ConnectSchema(
                type.type(),
                true,
                null,
                type.name(),
                type.version(),
                type.doc(),
                type.parameters(),
                type.type() == Schema.Type.STRUCT ? type.fields() : null,
                type.type() == Schema.Type.MAP ? type.keySchema() : null,
                type.type() == Schema.Type.MAP || type.type() == Schema.Type.ARRAY ? type.valueSchema() : null);
    }
}
