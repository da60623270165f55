package io.varve.iceberg.schema;

import io.varve.common.UserException;
import io.varve.row.AvroNames;
import io.varve.row.Columns;
import io.varve.row.type.ColumnType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.jspecify.annotations.Nullable;

/**
 * Makes the Avro schema that an Iceberg table's files are written with. Iceberg's schema gives the field ids and the
 * types. Varve's own, the model, adds what Iceberg cannot keep: the names that records have for a column, and the
 * columns that have had no type yet.
 */
public final class FileSchema {
    /** Readers want an id on all that a file holds, so untyped columns get ids that no table will reach. */
    private static final int FIRST_UNTYPED_ID = 1_000_000_000;

    private final boolean byId;
    private final Set<String> recordNames = new HashSet<>();
    private int untypedId = FIRST_UNTYPED_ID;

    private FileSchema(boolean byId) {
        this.byId = byId;
    }

    /** The model with the ids and types of a table that it has just been merged into. */
    public static Schema afterMerge(org.apache.iceberg.Schema table, Schema model) {
        return new FileSchema(false).record(table.asStruct(), model, 0, "");
    }

    /**
     * All columns of a table that another engine has made or changed. A column that it has renamed still takes the
     * records' field of the old name.
     *
     * @throws UserException naming a column that Varve cannot write
     */
    public static Schema following(org.apache.iceberg.Schema table, @Nullable Schema model) {
        return new FileSchema(true).record(table.asStruct(), model, 0, "");
    }

    private Schema record(Types.StructType struct, @Nullable Schema model, int id, String prefix) {
        List<Schema.Field> fields = new ArrayList<>();
        Set<String> avroNames = new HashSet<>();
        Set<NestedField> unmodelled = new LinkedHashSet<>(struct.fields());
        for (Schema.Field given : model == null ? List.<Schema.Field>of() : model.getFields()) {
            NestedField column = columnOf(given, struct);
            if (column != null) {
                unmodelled.remove(column);
                fields.add(field(column, given, avroNames, prefix));
            } else if (isUntyped(given.schema()) && struct.field(Columns.name(given)) == null) {
                fields.add(field(Columns.name(given), untyped(given.schema()), untypedId++, given, avroNames));
            }
        }
        if (byId) {
            unmodelled.forEach(column -> fields.add(field(column, null, avroNames, prefix)));
        }
        return record(model, id, fields);
    }

    private Schema record(@Nullable Schema model, int id, List<Schema.Field> fields) {
        String name = model != null && recordNames.add(model.getFullName())
                ? model.getFullName()
                : "io.varve.iceberg.struct" + id;
        Schema record = Schema.createRecord(name, null, null, false, fields);
        if (model != null) {
            model.getObjectProps().forEach(record::addProp);
        }
        return record;
    }

    private @Nullable NestedField columnOf(Schema.Field given, Types.StructType struct) {
        Integer id = Columns.id(given);
        if (byId) {
            return id == null ? null : struct.field(id);
        }
        if (isUntyped(given.schema())) {
            return null;
        }
        NestedField column = struct.field(Columns.name(given));
        return column != null ? column : struct.field(Columns.name(given) + SchemaEvolution.NAME_TAKEN);
    }

    private static boolean isUntyped(Schema type) {
        return ColumnType.of(type).withoutUntyped().isEmpty();
    }

    private Schema.Field field(NestedField column, Schema.@Nullable Field given, Set<String> avroNames, String prefix) {
        String path = prefix + column.name();
        if (column.initialDefaultLiteral() != null || column.writeDefaultLiteral() != null) {
            throw new UserException("Column '" + path + "' has a default value, which Varve cannot write or read."
                    + " Write to a table with no column defaults.");
        }
        Schema type = typeOf(column, given == null ? null : given.schema(), path);
        return field(column.name(), type, column.fieldId(), given, avroNames);
    }

    private static Schema.Field field(
            String name, Schema type, int id, Schema.@Nullable Field given, Set<String> avroNames) {
        Map<String, Object> properties = new LinkedHashMap<>(given == null ? Map.of() : given.getObjectProps());
        boolean renamed = given != null && !Columns.name(given).equals(name);
        if (given != null && renamed) {
            List<Object> aliases = new ArrayList<>(List.of(Columns.name(given)));
            if (properties.get(Columns.ALIASES) instanceof List<?> earlier) {
                aliases.addAll(earlier);
            }
            properties.put(Columns.ALIASES, aliases);
        }
        String avroName = AvroNames.unique(given == null || renamed ? name : given.name(), avroNames);
        properties.remove(Columns.NAME);
        if (!avroName.equals(name)) {
            properties.put(Columns.NAME, name);
        }
        properties.put(Columns.ID, id);
        Schema.Field field =
                new Schema.Field(avroName, type, null, type.isNullable() ? Schema.Field.NULL_DEFAULT_VALUE : null);
        properties.forEach(field::addProp);
        return field;
    }

    private Schema typeOf(NestedField column, @Nullable Schema given, String path) {
        Schema model = given == null ? null : Columns.withoutNull(given);
        Type type = column.type();
        Schema plain;
        if (type.isStructType()) {
            plain = record(type.asStructType(), ofKind(model, Schema.Type.RECORD), column.fieldId(), path + ".");
        } else if (type.isListType()) {
            plain = list(type.asListType(), ofKind(model, Schema.Type.ARRAY), path);
        } else if (type.isMapType()) {
            plain = map(type.asMapType(), model, path);
        } else {
            plain = PrimitiveTypes.toAvro(type, column.fieldId(), path);
            if (model != null && Columns.marked(model, Columns.JSON)) {
                plain.addProp(Columns.JSON, true);
            }
        }
        return withNull(plain, (byId || given == null) ? column.isOptional() : given.isNullable());
    }

    private Schema list(Types.ListType list, @Nullable Schema model, String path) {
        Schema array = Schema.createArray(
                typeOf(list.fields().get(0), model == null ? null : model.getElementType(), path + ".element"));
        array.addProp(Columns.ELEMENT_ID, list.elementId());
        if (model != null && Columns.isMap(model)) {
            array.addProp("logicalType", Columns.MAP);
        }
        return array;
    }

    private Schema map(Types.MapType map, @Nullable Schema model, String path) {
        Schema pairModel = model != null && Columns.isMap(model) ? model.getElementType() : null;
        if (pairModel == null && map.keyType().typeId() == Type.TypeID.STRING) {
            Schema mapModel = ofKind(model, Schema.Type.MAP);
            Schema plain = Schema.createMap(
                    typeOf(map.fields().get(1), mapModel == null ? null : mapModel.getValueType(), path + ".value"));
            plain.addProp(Columns.KEY_ID, map.keyId());
            plain.addProp(Columns.VALUE_ID, map.valueId());
            return plain;
        }
        Set<String> names = new HashSet<>();
        List<Schema.Field> pair = new ArrayList<>();
        for (NestedField part : map.fields()) {
            Schema.Field given =
                    pairModel == null ? null : pairModel.getFields().get(pair.size());
            pair.add(field(part, given, names, path + "."));
        }
        Schema array = Schema.createArray(record(pairModel, untypedId++, pair));
        array.addProp("logicalType", Columns.MAP);
        return array;
    }

    /** A copy of a type that holds no typed value, with ids of its own. */
    private Schema untyped(Schema given) {
        Schema model = Columns.withoutNull(given);
        Schema plain = model;
        if (model.getType() == Schema.Type.RECORD) {
            Set<String> names = new HashSet<>();
            List<Schema.Field> fields = new ArrayList<>();
            for (Schema.Field inner : model.getFields()) {
                fields.add(field(Columns.name(inner), untyped(inner.schema()), untypedId++, inner, names));
            }
            plain = record(model, untypedId++, fields);
        } else if (model.getType() == Schema.Type.ARRAY) {
            plain = Schema.createArray(untyped(model.getElementType()));
            plain.addProp(Columns.ELEMENT_ID, untypedId++);
            if (Columns.isMap(model)) {
                plain.addProp("logicalType", Columns.MAP);
            }
        } else if (model.getType() == Schema.Type.MAP) {
            plain = Schema.createMap(untyped(model.getValueType()));
            plain.addProp(Columns.KEY_ID, untypedId++);
            plain.addProp(Columns.VALUE_ID, untypedId++);
        }
        return withNull(plain, given.isNullable());
    }

    private static Schema withNull(Schema type, boolean nullable) {
        return nullable && !type.isNullable() ? Columns.orNull(type) : type;
    }

    private static @Nullable Schema ofKind(@Nullable Schema model, Schema.Type kind) {
        return model != null && model.getType() == kind ? model : null;
    }
}
