package io.varve.row.type;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Leaf;
import io.varve.row.type.ColumnType.ListOf;
import io.varve.row.type.ColumnType.MapOf;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Union;
import io.varve.row.type.ColumnType.Unit;
import java.util.function.BiConsumer;

/**
 * Types in the JSON of Spark's schemas, which Delta's log and Spark's entries in a metastore both use. Everything is
 * nullable, since a source may drop any column. A type that Spark lacks is given as what a Parquet file stores for it.
 */
public final class SparkSchemaJson {
    public static final String TIMESTAMP_NTZ = "timestamp_ntz";

    private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

    private SparkSchemaJson() {}

    /** {@code eachField} may add to the JSON of each struct's fields. */
    public static JsonNode of(ColumnType type, BiConsumer<Field, ObjectNode> eachField) {
        ObjectNode node = NODES.objectNode();
        if (type instanceof Leaf leaf) {
            return NODES.textNode(name(leaf));
        } else if (type instanceof ListOf list) {
            node.put("type", "array").put("containsNull", true);
            return node.set("elementType", of(list.element().type(), eachField));
        } else if (type instanceof MapOf map) {
            node.put("type", "map").put("valueContainsNull", true);
            node.set("keyType", of(map.key().type(), eachField));
            return node.set("valueType", of(map.value().type(), eachField));
        }
        ArrayNode fields = NODES.arrayNode();
        for (Field field : (type instanceof Union union ? union.asStruct() : (Struct) type).fields()) {
            ObjectNode json = field(field.name(), of(field.type(), eachField));
            eachField.accept(field, json);
            fields.add(json);
        }
        return struct(fields);
    }

    public static ObjectNode struct(ArrayNode fields) {
        return NODES.objectNode().put("type", "struct").set("fields", fields);
    }

    public static ObjectNode field(String name, JsonNode type) {
        ObjectNode field = NODES.objectNode().put("name", name).set("type", type);
        field.put("nullable", true).putObject("metadata");
        return field;
    }

    /** Spark's name for a type that holds no others. */
    public static String name(Leaf type) {
        if (type instanceof Primitive primitive) {
            return switch (primitive) {
                case INT8 -> "byte";
                case INT16 -> "short";
                case INT32 -> "integer";
                case NULL, STRING, ENUM, UUID -> "string";
                case BINARY -> "binary";
                case BOOLEAN, INT64, FLOAT, DOUBLE, DATE -> type.avroName();
            };
        } else if (type instanceof Time time) {
            return time.unit() == Unit.MILLIS ? "integer" : "long";
        } else if (type instanceof Timestamp timestamp) {
            if (timestamp.unit() == Unit.NANOS) {
                return "long";
            }
            return timestamp.utc() ? "timestamp" : TIMESTAMP_NTZ;
        }
        return type instanceof Decimal decimal && decimal.fitsSql() ? decimal.avroName() : "binary";
    }
}
