package io.varve.delta.schema;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Leaf;
import io.varve.row.type.ColumnType.ListOf;
import io.varve.row.type.ColumnType.MapOf;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Union;
import io.varve.row.type.ColumnType.Unit;
import io.varve.row.type.SparkSchemaJson;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The Delta type of each Avro type, in the JSON of Delta's schemas. Everything is nullable, since a source may drop any
 * column. A column that has only ever been NULL or an empty list has no type yet, and is left out until it has one.
 */
final class DeltaTypes {
    /** On a field made here: its id in the data files, or 0 if no file has it. It is not written to the log. */
    static final String FILE_ID = "fileId";

    static final String TIMESTAMP_NTZ = SparkSchemaJson.TIMESTAMP_NTZ;

    private static final String USE_PORTABLE_TYPES = "Set file.types=portable";

    private DeltaTypes() {}

    /**
     * The type of a column's values, or null if it has none yet.
     *
     * @param column the column's dotted path, for errors
     * @throws UserException if Delta has no such type
     */
    static @Nullable JsonNode of(Schema schema, String column) {
        ColumnType type = ColumnType.of(schema);
        check(type, column);
        return type.withoutUntyped()
                .map(typed -> SparkSchemaJson.of(
                        typed, (field, json) -> json.put(FILE_ID, Objects.requireNonNullElse(field.id(), 0))))
                .orElse(null);
    }

    static ObjectNode field(String name, JsonNode type, int fileId) {
        return SparkSchemaJson.field(name, type).put(FILE_ID, fileId);
    }

    static String child(String parent, String name) {
        return parent.isEmpty() ? name : parent + "." + name;
    }

    static UserException refusal(String column, String cause, String remedy) {
        return new UserException(
                "Column '" + column + "' " + cause + ", which this Delta table cannot hold. " + remedy + ".");
    }

    private static void check(ColumnType type, String column) {
        if (type instanceof Struct struct) {
            checkFields(struct, column);
        } else if (type instanceof ListOf list) {
            check(list.element().type(), column);
        } else if (type instanceof MapOf map) {
            check(map.key().type(), column);
            check(map.value().type(), column);
        } else if (type instanceof Union) {
            throw refusal(column, "may have any of several types", "Give it one type");
        } else if (type instanceof Decimal decimal && !decimal.fitsSql()) {
            throw refusal(
                    column, "is a decimal of more than " + Decimal.MAX_SQL_PRECISION + " digits", USE_PORTABLE_TYPES);
        } else if (type instanceof Time || (type instanceof Timestamp timestamp && timestamp.unit() == Unit.NANOS)) {
            throw refusal(column, "has the type " + ((Leaf) type).avroName(), USE_PORTABLE_TYPES);
        }
    }

    private static void checkFields(Struct struct, String parent) {
        Map<String, String> names = new HashMap<>();
        for (Field field : struct.fields()) {
            String column = child(parent, field.name());
            String twin = names.put(field.name().toLowerCase(Locale.ROOT), field.name());
            if (twin != null) {
                throw refusal(column, "differs from '" + twin + "' only in letter case", "Rename one with an SMT");
            }
            check(field.type(), column);
        }
    }
}
