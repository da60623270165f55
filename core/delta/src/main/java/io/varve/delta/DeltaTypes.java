package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.varve.common.UserException;
import io.varve.row.Columns;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The Delta type of each Avro type, in the JSON of Delta's schemas. Everything is nullable, since a source may drop any
 * column. A column that has only ever been NULL or an empty list has no type yet, and is left out until it has one.
 */
final class DeltaTypes {
    /** On a field made here: its id in the data files, or 0 if no file has it. It is not written to the log. */
    static final String FILE_ID = "fileId";

    static final String TIMESTAMP_NTZ = "timestamp_ntz";

    private static final int MAX_DIGITS = 38;
    private static final Map<String, String> SMALL_INTS = Map.of("int8", "byte", "int16", "short");

    private DeltaTypes() {}

    /**
     * The type of a column's values, or null if it has none yet.
     *
     * @param column the column's dotted path, for errors
     * @throws UserException if Delta has no such type
     */
    static @Nullable JsonNode of(Schema schema, String column) {
        Schema type = Columns.withoutNull(schema);
        return switch (type.getType()) {
            case NULL -> null;
            case RECORD -> struct(type, column);
            case ARRAY -> Columns.isMap(type) ? pairs(type.getElementType(), column) : list(type, column);
            case MAP -> map(TextNode.valueOf("string"), of(type.getValueType(), column));
            case UNION -> {
                if (Columns.branches(type).isEmpty()) {
                    yield null;
                }
                throw refusal(column, "may have any of several types", "Give it one type");
            }
            default -> TextNode.valueOf(primitive(type, column));
        };
    }

    static ObjectNode struct(ArrayNode fields) {
        return DeltaJson.object().put("type", "struct").set("fields", fields);
    }

    static ObjectNode field(String name, JsonNode type, int fileId) {
        ObjectNode field = DeltaJson.object().put("name", name).set("type", type);
        field.put("nullable", true).put(FILE_ID, fileId).putObject("metadata");
        return field;
    }

    static String child(String parent, String name) {
        return parent.isEmpty() ? name : parent + "." + name;
    }

    static UserException refusal(String column, String cause, String remedy) {
        return new UserException(
                "Column '" + column + "' " + cause + ", which this Delta table cannot hold. " + remedy + ".");
    }

    private static @Nullable ObjectNode struct(Schema record, String parent) {
        ArrayNode fields = DeltaJson.array(List.of());
        Map<String, String> names = new HashMap<>();
        for (Schema.Field field : record.getFields()) {
            String name = Columns.name(field);
            String column = child(parent, name);
            String twin = names.put(name.toLowerCase(Locale.ROOT), name);
            if (twin != null) {
                throw refusal(column, "differs from '" + twin + "' only in letter case", "Rename one with an SMT");
            }
            JsonNode type = of(field.schema(), column);
            if (type != null) {
                fields.add(field(name, type, Objects.requireNonNullElse(Columns.id(field), 0)));
            }
        }
        return fields.isEmpty() ? null : struct(fields);
    }

    private static @Nullable ObjectNode list(Schema array, String column) {
        JsonNode item = of(array.getElementType(), column);
        return item == null
                ? null
                : DeltaJson.object()
                        .put("type", "array")
                        .put("containsNull", true)
                        .set("elementType", item);
    }

    private static @Nullable ObjectNode pairs(Schema pair, String column) {
        List<Schema.Field> parts = pair.getFields();
        return map(of(parts.get(0).schema(), column), of(parts.get(1).schema(), column));
    }

    private static @Nullable ObjectNode map(@Nullable JsonNode key, @Nullable JsonNode value) {
        if (key == null || value == null) {
            return null;
        }
        ObjectNode map = DeltaJson.object().put("type", "map").put("valueContainsNull", true);
        map.set("keyType", key);
        return map.set("valueType", value);
    }

    private static String primitive(Schema type, String column) {
        String portable = "Set file.types=portable";
        if (type.getLogicalType() instanceof LogicalTypes.Decimal decimal) {
            if (decimal.getPrecision() > MAX_DIGITS) {
                throw refusal(column, "is a decimal of more than " + MAX_DIGITS + " digits", portable);
            }
            return "decimal(" + decimal.getPrecision() + "," + decimal.getScale() + ")";
        }
        String logical = Columns.logicalType(type);
        return switch (logical) {
            case "date" -> "date";
            case "timestamp-millis", "timestamp-micros" -> "timestamp";
            case "local-timestamp-millis", "local-timestamp-micros" -> TIMESTAMP_NTZ;
            case "time-millis", "time-micros", "time-nanos", "timestamp-nanos", "local-timestamp-nanos" ->
                throw refusal(column, "has the type " + logical, portable);
            default ->
                switch (type.getType()) {
                    case INT -> SMALL_INTS.getOrDefault(String.valueOf(type.getProp(Columns.CONNECT_TYPE)), "integer");
                    case ENUM -> "string";
                    case BYTES, FIXED -> "binary";
                    default -> type.getType().getName();
                };
        };
    }
}
