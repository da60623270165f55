package io.varve.catalog;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.catalog.ColumnType.Column;
import io.varve.catalog.ColumnType.ListOf;
import io.varve.catalog.ColumnType.MapOf;
import io.varve.catalog.ColumnType.Simple;
import io.varve.catalog.ColumnType.Struct;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The table parameters in which Spark keeps its own view of a table. With them it reads the files itself, and sees the
 * names, letter case and zoneless timestamps that Hive's columns cannot show.
 */
final class SparkProperties {
    static final String PROVIDER = "spark.sql.sources.provider";
    static final String SCHEMA = "spark.sql.sources.schema";

    /** Older metastores keep 4,000 bytes of a value. */
    private static final int PART_CHARACTERS = 1300;

    private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
    private static final Map<Simple, String> OWN_NAMES =
            Map.of(Simple.TINYINT, "byte", Simple.SMALLINT, "short", Simple.INT, "integer", Simple.BIGINT, "long");

    private SparkProperties() {}

    static Map<String, String> of(String provider, List<Column> columns, List<Column> partitionColumns) {
        Map<String, String> properties = new TreeMap<>();
        properties.put(PROVIDER, provider);
        String schema = json(new Struct(Stream.concat(columns.stream(), partitionColumns.stream())
                        .toList()))
                .toString();
        int[] characters = schema.codePoints().toArray();
        int parts = 0;
        for (int at = 0; at < characters.length; at += PART_CHARACTERS) {
            String part = new String(characters, at, Math.min(PART_CHARACTERS, characters.length - at));
            properties.put(SCHEMA + ".part." + parts++, part);
        }
        properties.put(SCHEMA + ".numParts", Integer.toString(parts));
        if (!partitionColumns.isEmpty()) {
            properties.put("spark.sql.partitionProvider", "catalog");
            properties.put(SCHEMA + ".numPartCols", Integer.toString(partitionColumns.size()));
            for (int i = 0; i < partitionColumns.size(); i++) {
                properties.put(SCHEMA + ".partCol." + i, partitionColumns.get(i).name());
            }
        }
        return properties;
    }

    private static JsonNode json(ColumnType type) {
        ObjectNode node = NODES.objectNode();
        if (type instanceof ListOf list) {
            return node.put("type", "array").put("containsNull", true).set("elementType", json(list.item()));
        } else if (type instanceof MapOf map) {
            node.put("type", "map").put("valueContainsNull", true).set("keyType", json(map.key()));
            return node.set("valueType", json(map.value()));
        } else if (type instanceof Struct struct) {
            ArrayNode fields = node.put("type", "struct").putArray("fields");
            for (Column column : struct.columns()) {
                ObjectNode field = fields.addObject().put("name", column.name()).set("type", json(column.type()));
                field.put("nullable", true).putObject("metadata");
            }
            return node;
        }
        String name = TypeNames.spark(type);
        return NODES.textNode(type instanceof Simple simple ? OWN_NAMES.getOrDefault(simple, name) : name);
    }
}
