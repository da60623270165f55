package io.varve.catalog;

import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.SparkSchemaJson;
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

    private SparkProperties() {}

    static Map<String, String> of(String provider, List<Field> columns, List<Field> partitionColumns) {
        Map<String, String> properties = new TreeMap<>();
        properties.put(PROVIDER, provider);
        Struct row = new Struct(
                Stream.concat(columns.stream(), partitionColumns.stream()).toList());
        String schema = SparkSchemaJson.of(row, (field, json) -> {}).toString();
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
}
