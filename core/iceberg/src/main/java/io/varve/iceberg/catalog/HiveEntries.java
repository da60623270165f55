package io.varve.iceberg.catalog;

import static org.apache.iceberg.BaseMetastoreTableOperations.ICEBERG_TABLE_TYPE_VALUE;
import static org.apache.iceberg.BaseMetastoreTableOperations.METADATA_LOCATION_PROP;
import static org.apache.iceberg.BaseMetastoreTableOperations.PREVIOUS_METADATA_LOCATION_PROP;
import static org.apache.iceberg.BaseMetastoreTableOperations.TABLE_TYPE_PROP;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.hive.metastore.api.FieldSchema;
import org.apache.hadoop.hive.metastore.api.SerDeInfo;
import org.apache.hadoop.hive.metastore.api.StorageDescriptor;
import org.apache.hadoop.hive.metastore.api.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Types;

/** An Iceberg table as a Hive metastore stores it. Engines need only the location of its metadata file. */
final class HiveEntries {
    /** Without it the metastore lists the table's files at each change. */
    static final String NO_STATISTICS = "DO_NOT_UPDATE_STATS";

    /** What other engines copy from the metadata when they commit, and which Varve's commit would leave outdated. */
    private static final Set<String> COPIES = Set.of(
            TableProperties.CURRENT_SNAPSHOT_ID,
            TableProperties.CURRENT_SNAPSHOT_SUMMARY,
            TableProperties.CURRENT_SNAPSHOT_TIMESTAMP,
            TableProperties.CURRENT_SCHEMA,
            TableProperties.SNAPSHOT_COUNT,
            MetadataLog.STATE,
            "numFiles",
            "numRows",
            "totalSize");

    private HiveEntries() {}

    /** Empty for a view, or a table of another format. */
    static Optional<String> metadataLocation(Table table) {
        return Optional.ofNullable(table.getParameters())
                .filter(parameters -> ICEBERG_TABLE_TYPE_VALUE.equalsIgnoreCase(parameters.get(TABLE_TYPE_PROP)))
                .map(parameters -> parameters.get(METADATA_LOCATION_PROP));
    }

    static Table create(String database, String name, String owner, TableMetadata metadata, String metadataLocation) {
        StorageDescriptor storage = new StorageDescriptor();
        storage.setCols(columns(metadata));
        // The metastore opens this directory, and Hadoop knows S3 as s3a.
        storage.setLocation(metadata.location().replaceFirst("^s3://", "s3a://"));
        storage.setInputFormat("org.apache.hadoop.mapred.FileInputFormat");
        storage.setOutputFormat("org.apache.hadoop.mapred.FileOutputFormat");
        storage.setSerdeInfo(new SerDeInfo(null, "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe", Map.of()));
        Table table = new Table();
        table.setDbName(database);
        table.setTableName(name);
        table.setOwner(owner);
        table.setTableType("EXTERNAL_TABLE");
        table.setSd(storage);
        table.setPartitionKeys(List.of());
        table.setParameters(new HashMap<>(Map.of("EXTERNAL", "TRUE", NO_STATISTICS, "true")));
        table.putToParameters(TABLE_TYPE_PROP, ICEBERG_TABLE_TYPE_VALUE.toUpperCase(Locale.ROOT));
        table.putToParameters(METADATA_LOCATION_PROP, metadataLocation);
        return table;
    }

    /** Points the entry at the next metadata file, and leaves alone what others have set. */
    static void update(Table table, String previousLocation, TableMetadata next, String nextLocation) {
        table.getParameters().keySet().removeAll(COPIES);
        table.putToParameters(METADATA_LOCATION_PROP, nextLocation);
        table.putToParameters(PREVIOUS_METADATA_LOCATION_PROP, previousLocation);
        table.getSd().setCols(columns(next));
    }

    /** These are for people who browse the metastore, so a column that it would refuse is left out. */
    private static List<FieldSchema> columns(TableMetadata metadata) {
        return metadata.schema().columns().stream()
                .filter(column -> column.name().matches("\\w{1,128}"))
                .map(column -> new FieldSchema(column.name(), typeName(column.type()), comment(column)))
                .filter(column -> column.getType().length() <= 4000)
                .toList();
    }

    private static String comment(Types.NestedField column) {
        String doc = column.doc() == null ? "" : column.doc();
        return doc.substring(0, Math.min(doc.length(), 256));
    }

    private static String typeName(Type type) {
        return switch (type.typeId()) {
            case BOOLEAN, INTEGER, FLOAT, DOUBLE, DATE -> type.toString();
            case LONG -> "bigint";
            case TIMESTAMP, TIMESTAMP_NANO -> "timestamp";
            case FIXED, BINARY -> "binary";
            case DECIMAL -> type.toString().replace(" ", "");
            case LIST -> "array<" + typeName(type.asListType().elementType()) + ">";
            case MAP ->
                "map<" + typeName(type.asMapType().keyType()) + ","
                        + typeName(type.asMapType().valueType()) + ">";
            case STRUCT ->
                type.asStructType().fields().stream()
                        .map(field -> field.name().replaceAll("\\W", "_") + ":" + typeName(field.type()))
                        .collect(Collectors.joining(",", "struct<", ">"));
            default -> "string";
        };
    }
}
