package io.varve.catalog;

import io.varve.formats.FileFormat;
import io.varve.row.type.ColumnType.Field;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/** A table in the terms that the Hive metastore and Glue share. */
record HiveDefinition(
        String location,
        Storage storage,
        List<HiveColumn> columns,
        List<HiveColumn> partitionKeys,
        Map<String, String> parameters) {

    static final String AVRO_SCHEMA = "avro.schema.literal";

    /** A column or partition key, with Hive's spelling of its type. */
    record HiveColumn(String name, String type) {}

    /** The classes with which Hive reads the files. Other engines go by their names. */
    record Storage(String inputFormat, String outputFormat, String serde) {
        private static final String IO = "org.apache.hadoop.hive.ql.io.";

        static Storage of(CatalogTable table, boolean onAws) {
            if (table.isReadByItsLog()) {
                // As Spark registers it: an engine that knows nothing of the format fails, and does not read removed
                // files.
                return new Storage(
                        "org.apache.hadoop.mapred.SequenceFileInputFormat",
                        IO + "HiveSequenceFileOutputFormat",
                        "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe");
            }
            return switch (table.format()) {
                case PARQUET ->
                    new Storage(
                            IO + "parquet.MapredParquetInputFormat",
                            IO + "parquet.MapredParquetOutputFormat",
                            IO + "parquet.serde.ParquetHiveSerDe");
                case AVRO ->
                    new Storage(
                            IO + "avro.AvroContainerInputFormat",
                            IO + "avro.AvroContainerOutputFormat",
                            "org.apache.hadoop.hive.serde2.avro.AvroSerDe");
                case JSON, BYTES ->
                    new Storage(
                            "org.apache.hadoop.mapred.TextInputFormat",
                            IO + "HiveIgnoreKeyTextOutputFormat",
                            onAws ? "org.openx.data.jsonserde.JsonSerDe" : "org.apache.hive.hcatalog.data.JsonSerDe");
            };
        }
    }

    /** This definition with other columns for Hive and Trino. Spark goes by the parameters, which stay. */
    HiveDefinition withColumnsOf(HiveDefinition other) {
        return new HiveDefinition(location, storage, other.columns, partitionKeys, parameters);
    }

    /**
     * Describes a table.
     *
     * @param onAws whether it is for Glue or Athena
     * @param quote applied to the names inside struct types
     */
    static HiveDefinition of(CatalogTable table, boolean onAws, UnaryOperator<String> quote) {
        LegalNames names = new LegalNames();
        List<Field> sparkKeys = new ArrayList<>();
        List<HiveColumn> keys = new ArrayList<>();
        Set<String> keyNames = new HashSet<>();
        for (Field key : table.partitionColumns()) {
            String name = names.word(key.name());
            keyNames.add(name);
            sparkKeys.add(key.withName(name));
            keys.add(new HiveColumn(name, TypeNames.hive(key.type(), table.format(), quote)));
        }
        List<Field> sparkColumns = new ArrayList<>();
        List<HiveColumn> columns = new ArrayList<>();
        for (Field column : table.columns()) {
            String name = names.column(column.name());
            boolean hidden = keyNames.stream().anyMatch(column.name()::equalsIgnoreCase);
            sparkColumns.add(hidden ? column.withName(name) : column);
            columns.add(new HiveColumn(name, TypeNames.hive(column.type(), table.format(), quote)));
        }

        Map<String, String> parameters = new TreeMap<>(Map.of("EXTERNAL", "TRUE"));
        if (table.isReadByItsLog()) {
            // The log holds the schema and the partitions. The columns are for people who browse the catalog.
            parameters.putAll(SparkProperties.of(table.tableFormat().name(), List.of(), List.of()));
            parameters.put("table_type", table.tableType());
            columns.addAll(keys);
            keys.clear();
        } else {
            parameters.putAll(SparkProperties.of(table.format().toString(), sparkColumns, sparkKeys));
            parameters.put("classification", table.format().toString());
            if (table.format() == FileFormat.AVRO) {
                parameters.put(AVRO_SCHEMA, table.row().toString());
            }
        }
        return new HiveDefinition(
                table.location(onAws ? "s3" : "s3a"), Storage.of(table, onAws), columns, keys, parameters);
    }
}
