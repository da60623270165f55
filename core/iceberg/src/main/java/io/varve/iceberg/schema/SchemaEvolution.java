package io.varve.iceberg.schema;

import io.varve.common.UserException;
import io.varve.row.type.ColumnType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.TypeUtil;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.jspecify.annotations.Nullable;

/**
 * Grows an Iceberg schema so that it holds Varve's. A column keeps its field id for as long as it keeps its name, and a
 * new one gets the table's next id. A column that has had no type yet is left out until it has one.
 */
public final class SchemaEvolution {
    /** Ends the name of a column whose field is named like a partition field, which Iceberg does not allow. */
    static final String NAME_TAKEN = "__value";

    private final int formatVersion;
    private final boolean emptied;

    /** The columns that a partition spec or a sort order reads, with the structs around them. */
    private final Set<Integer> referenced = new HashSet<>();

    /** The names of the partition fields. Those of earlier specs stay taken too. */
    private final Set<String> partitionFields = new HashSet<>();

    private int lastId;

    private SchemaEvolution(TableMetadata table, boolean emptied) {
        this.formatVersion = table.formatVersion();
        this.emptied = emptied;
        this.lastId = table.lastColumnId();
        Map<Integer, Integer> parents = TypeUtil.indexParents(table.schema().asStruct());
        List<Integer> read = new ArrayList<>(table.schema().identifierFieldIds());
        table.specs().stream().flatMap(spec -> spec.fields().stream()).forEach(field -> {
            read.add(field.sourceId());
            partitionFields.add(field.name());
        });
        table.sortOrders().forEach(order -> order.fields().forEach(field -> read.add(field.sourceId())));
        for (Integer id : read) {
            for (Integer at = id; at != null; at = parents.get(at)) {
                referenced.add(at);
            }
        }
    }

    /**
     * The table's schema with Varve's columns merged in.
     *
     * @param emptied whether the table keeps none of its files, so that columns may go or take any other type
     * @throws UserException naming a column that Iceberg cannot hold, or cannot change in this way
     */
    public static Schema of(TableMetadata table, org.apache.avro.@Nullable Schema wanted, boolean emptied) {
        List<ColumnType.Field> columns = wanted != null
                        && ColumnType.ofRow(wanted).withoutUntyped().orElse(null) instanceof ColumnType.Struct typed
                ? typed.fields()
                : List.of();
        Types.StructType struct =
                new SchemaEvolution(table, emptied).struct(table.schema().asStruct(), columns, "");
        Set<Integer> identifiers = table.schema().identifierFieldIds();
        for (int id : identifiers) {
            NestedField identifier = TypeUtil.indexById(struct).get(id);
            if (identifier == null || identifier.isOptional()) {
                throw new UserException("Column '" + table.schema().findColumnName(id) + "' is an identifier field of"
                        + " the Iceberg table, so it cannot be optional as it is in the record. Make the field"
                        + " required, or run ALTER TABLE ... DROP IDENTIFIER FIELDS.");
            }
        }
        return new Schema(struct.fields(), identifiers);
    }

    private Types.StructType struct(Types.@Nullable StructType old, List<ColumnType.Field> wanted, String prefix) {
        Map<String, NestedField> fields = new LinkedHashMap<>();
        List<NestedField> before = old == null ? List.of() : old.fields();
        if (!emptied) {
            before.forEach(field -> fields.put(field.name(), field));
        }
        for (ColumnType.Field column : wanted) {
            // Rows that are already in the table lack a new column.
            boolean addedLate = old != null && !emptied;
            NestedField known = old == null ? null : old.field(column.name());
            String name = known == null ? newName(column.name(), before, wanted, prefix) : column.name();
            fields.put(name, field(known, name, column, addedLate, prefix));
        }
        before.stream()
                .filter(field -> referenced.contains(field.fieldId()))
                .forEach(field -> fields.putIfAbsent(field.name(), field.asOptional()));
        return Types.StructType.of(List.copyOf(fields.values()));
    }

    private String newName(String field, List<NestedField> before, List<ColumnType.Field> wanted, String prefix) {
        if (!partitionFields.contains(prefix + field)) {
            return field;
        }
        String name = field + NAME_TAKEN;
        if (Stream.concat(
                        before.stream().map(NestedField::name), wanted.stream().map(ColumnType.Field::name))
                .anyMatch(name::equalsIgnoreCase)) {
            throw new UserException("The Iceberg table has a partition field named '" + prefix + field
                    + "' and a column named '" + prefix + name + "', so that field has no name left for its column."
                    + " Rename the field with an SMT.");
        }
        return name;
    }

    private NestedField field(
            @Nullable NestedField old, String name, ColumnType.Field column, boolean addedLate, String prefix) {
        String path = prefix + name;
        if (old != null) {
            try {
                return NestedField.from(old)
                        .ofType(type(old.type(), column.type(), path))
                        .isOptional(old.isOptional() || column.nullable())
                        .build();
            } catch (ForbiddenChange e) {
                if (!emptied || referenced.contains(old.fieldId())) {
                    throw e;
                }
            }
        }
        int id = ++lastId;
        Type type = type(null, column.type(), path);
        return column.nullable() || addedLate
                ? NestedField.optional(id, name, type)
                : NestedField.required(id, name, type);
    }

    private Type type(@Nullable Type old, ColumnType wanted, String path) {
        if (wanted instanceof ColumnType.MapOf map && map.key().nullable()) {
            // Parquet files hold a map whose keys may be NULL as a list of pairs.
            return type(old, map.asList(), path);
        } else if (wanted instanceof ColumnType.Union) {
            throw new UserException("Column '" + path + "' is a union of several types, which Iceberg does not have."
                    + " Make it a struct or text.");
        } else if (wanted instanceof ColumnType.Struct struct && (old == null || old.isStructType())) {
            return struct(old == null ? null : old.asStructType(), struct.fields(), path + ".");
        } else if (wanted instanceof ColumnType.ListOf list && (old == null || old.isListType())) {
            NestedField element = part(old, 0, list.element(), path);
            return element.isOptional()
                    ? Types.ListType.ofOptional(element.fieldId(), element.type())
                    : Types.ListType.ofRequired(element.fieldId(), element.type());
        } else if (wanted instanceof ColumnType.MapOf map && (old == null || old.isMapType())) {
            NestedField key = part(old, 0, map.key(), path);
            NestedField value = part(old, 1, map.value(), path);
            return value.isOptional()
                    ? Types.MapType.ofOptional(key.fieldId(), value.fieldId(), key.type(), value.type())
                    : Types.MapType.ofRequired(key.fieldId(), value.fieldId(), key.type(), value.type());
        } else if (wanted instanceof ColumnType.Leaf leaf) {
            Type.PrimitiveType type = PrimitiveTypes.toIceberg(leaf, formatVersion, path);
            if (old == null || (old.isPrimitiveType() && TypeUtil.isPromotionAllowed(old, type))) {
                return type;
            } else if (old.isPrimitiveType() && !emptied && TypeUtil.isPromotionAllowed(type, old.asPrimitiveType())) {
                return old;
            }
            throw new ForbiddenChange(path, old, type.toString());
        }
        throw new ForbiddenChange(path, old, "another nested type");
    }

    /** A list's element, or a map's key or value. These cannot be replaced by themselves. */
    private NestedField part(@Nullable Type old, int index, ColumnType.Field wanted, String path) {
        NestedField before = old == null ? null : old.asNestedType().fields().get(index);
        int id = before == null ? ++lastId : before.fieldId();
        Type type = type(before == null ? null : before.type(), wanted.type(), path + "." + wanted.name());
        return wanted.nullable() || (before != null && before.isOptional())
                ? NestedField.optional(id, wanted.name(), type)
                : NestedField.required(id, wanted.name(), type);
    }

    private static final class ForbiddenChange extends UserException {
        ForbiddenChange(String path, @Nullable Type old, String wanted) {
            super("Column '" + path + "' is " + old + " in the Iceberg table, which cannot change it to " + wanted
                    + ". Iceberg only widens int to long, float to double, and a decimal's precision. Cast the field"
                    + " to the table's type, or rename it.");
        }
    }
}
