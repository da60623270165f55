package io.varve.connector.row.cast;

import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.LenientStruct;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.Structs;
import io.varve.connector.row.value.TypedValue;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.schema.SchemaCache;
import io.varve.converter.schema.SchemaParameters;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * Applies {@code column.types} to one table's values, and changes none in place. A struct gets another schema. In a
 * map with no schema, each declared value becomes a {@link TypedValue}. A path that meets a list goes on in each item.
 */
public final class RecordCaster {
    private static final int KEPT_SCHEMAS = 256;

    private final ColumnTypes types;
    private final Warnings warnings;
    private final SchemaCache<Schema> rowSchemas;
    private final SchemaCache<Schema> keySchemas;

    public RecordCaster(ColumnTypes types, Warnings warnings) {
        this.types = types;
        this.warnings = warnings;
        rowSchemas = new SchemaCache<>(KEPT_SCHEMAS, schema -> retype(schema, types, FieldPath.ROOT, true, 0));
        keySchemas = new SchemaCache<>(KEPT_SCHEMAS, schema -> retype(schema, types, FieldPath.ROOT, false, 0));
    }

    /**
     * Converts a struct, or a map with no schema.
     *
     * @param isKey whether it is a tombstone's key, which is expected to lack most columns
     * @param rescued takes the fields that do not fit, which are then NULL; without it they are refused
     */
    public Object apply(Object value, boolean isKey, @Nullable RescuedFields rescued) {
        if (value instanceof Struct struct) {
            Schema target = (isKey ? keySchemas : rowSchemas).get(struct.schema());
            return struct(struct, target, types, FieldPath.ROOT, rescued);
        }
        return schemaless(value, types, FieldPath.ROOT, rescued, 0);
    }

    private Schema retype(Schema schema, ColumnTypes declared, FieldPath path, boolean warn, int depth) {
        Cast cast = declared.cast();
        if (cast != null) {
            return withAliasesOf(schema, cast.schema());
        }
        if (schema.type() == Schema.Type.ARRAY && depth < RowLimits.MAX_DEPTH) {
            Schema items = retype(schema.valueSchema(), declared, path, warn, depth + 1);
            return Structs.like(schema, SchemaBuilder.array(items)).build();
        }
        List<Field> fields = schema.type() == Schema.Type.STRUCT ? schema.fields() : List.of();
        for (String name : declared.fields().keySet()) {
            if (warn && fields.stream().noneMatch(field -> field.name().equalsIgnoreCase(name))) {
                warnings.notInSchema(path.child(name).toString());
            }
        }
        if (fields.stream().allMatch(field -> declared.field(field.name()) == null)) {
            return schema;
        }
        SchemaBuilder struct = Structs.like(schema, SchemaBuilder.struct());
        for (Field field : fields) {
            ColumnTypes inner = declared.field(field.name());
            struct.field(
                    field.name(),
                    inner == null
                            ? field.schema()
                            : retype(field.schema(), inner, path.child(field.name()), warn, depth + 1));
        }
        return struct.build();
    }

    /** A renamed field still belongs in the column of its old name. */
    private static Schema withAliasesOf(Schema original, Schema type) {
        String aliases = ConnectValues.parameter(original, SchemaParameters.ALIASES);
        if (aliases == null) {
            return type;
        }
        SchemaBuilder copy = switch (type.type()) {
            case ARRAY -> SchemaBuilder.array(type.valueSchema());
            case MAP -> SchemaBuilder.map(type.keySchema(), type.valueSchema());
            default -> SchemaBuilder.type(type.type());
        };
        return Structs.like(type, copy)
                .parameter(SchemaParameters.ALIASES, aliases)
                .build();
    }

    private static Struct struct(
            Struct value, Schema target, ColumnTypes declared, FieldPath path, @Nullable RescuedFields rescued) {
        List<Field> fields = value.schema().fields();
        Struct copy = new LenientStruct(target);
        for (Field field : target.fields()) {
            Field source = fields.get(field.index());
            Object member = Structs.get(value, source);
            ColumnTypes inner = member == null ? null : declared.field(field.name());
            try {
                copy.put(
                        field,
                        inner == null
                                ? member
                                : typed(
                                        member,
                                        source.schema(),
                                        field.schema(),
                                        inner,
                                        path.child(field.name()),
                                        rescued));
            } catch (RuntimeException e) {
                rescueOrRefuse(path.child(field.name()), e, rescued);
            }
        }
        return copy;
    }

    private static @Nullable Object typed(
            @Nullable Object value,
            Schema from,
            Schema to,
            ColumnTypes declared,
            FieldPath path,
            @Nullable RescuedFields rescued) {
        Cast cast = declared.cast();
        if (cast != null) {
            return cast.apply(from, value);
        }
        if (value instanceof Collection<?> items) {
            // A list is rescued as a whole, so an item's fault goes up to the list's field.
            List<@Nullable Object> list = new ArrayList<>(items.size());
            items.forEach(item -> list.add(typed(item, from.valueSchema(), to.valueSchema(), declared, path, null)));
            return list;
        }
        return value instanceof Struct inner ? struct(inner, to, declared, path, rescued) : value;
    }

    private static Object schemaless(
            Object value, ColumnTypes declared, FieldPath path, @Nullable RescuedFields rescued, int depth) {
        if (value instanceof Collection<?> items && depth < RowLimits.MAX_DEPTH) {
            List<@Nullable Object> list = new ArrayList<>(items.size());
            items.forEach(item -> list.add(item == null ? null : schemaless(item, declared, path, null, depth + 1)));
            return list;
        }
        if (!(value instanceof Map<?, ?> object)) {
            return value;
        }
        Map<Object, @Nullable Object> copy = new LinkedHashMap<>(object);
        for (Map.Entry<Object, @Nullable Object> entry : copy.entrySet()) {
            String name = String.valueOf(entry.getKey());
            Object member = entry.getValue();
            ColumnTypes inner = declared.field(name);
            if (inner == null || member == null) {
                continue;
            }
            Cast cast = inner.cast();
            try {
                entry.setValue(
                        cast == null
                                ? schemaless(member, inner, path.child(name), rescued, depth + 1)
                                : new TypedValue(cast.schema(), cast.apply(null, member)));
            } catch (RuntimeException e) {
                rescueOrRefuse(path.child(name), e, rescued);
                entry.setValue(cast == null ? null : new TypedValue(cast.schema(), null));
            }
        }
        return copy;
    }

    private static void rescueOrRefuse(FieldPath path, RuntimeException fault, @Nullable RescuedFields rescued) {
        if (rescued == null) {
            throw BadValueException.in(path.name(), fault);
        }
        rescued.add(path);
    }
}
