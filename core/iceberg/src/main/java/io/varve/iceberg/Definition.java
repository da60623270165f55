package io.varve.iceberg;

import io.varve.common.UserException;
import io.varve.iceberg.partition.PartitionSpecs;
import io.varve.iceberg.schema.FileSchema;
import io.varve.iceberg.schema.SchemaEvolution;
import io.varve.table.layout.Partitioning;
import io.varve.table.log.StoredSchema;
import java.util.Map;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.exceptions.ValidationException;
import org.jspecify.annotations.Nullable;

/**
 * A table's schema and partition spec after a change that is not committed yet. Working it out makes no request.
 *
 * @param schema what files must be written with; null before the first rows
 */
record Definition(TableMetadata metadata, @Nullable StoredSchema schema) {
    /** A new table, which has only the Kafka columns that it is partitioned by. */
    static Definition blank(int formatVersion, String url, Partitioning partitioning) {
        TableMetadata empty = TableMetadata.newTableMetadata(
                new Schema(),
                PartitionSpec.unpartitioned(),
                url,
                Map.of(TableProperties.FORMAT_VERSION, Integer.toString(formatVersion)));
        return of(empty, null, partitioning, true);
    }

    /**
     * Merges Varve's schema into a table's.
     *
     * @param partitioning null to leave the spec as another engine made it
     * @param emptied whether the table keeps none of its files, so that its columns may change in any way
     * @throws UserException naming what Iceberg cannot hold
     */
    static Definition of(
            TableMetadata table,
            org.apache.avro.@Nullable Schema wanted,
            @Nullable Partitioning partitioning,
            boolean emptied) {
        try {
            Schema columns = SchemaEvolution.of(table, wanted, emptied);
            if (partitioning != null) {
                columns = PartitionSpecs.withKafkaColumns(columns, table.lastColumnId(), partitioning);
            }
            TableMetadata next = TableMetadata.buildFrom(table)
                    .setCurrentSchema(columns, Math.max(table.lastColumnId(), columns.highestFieldId()))
                    .build();
            if (partitioning != null) {
                next = TableMetadata.buildFrom(next)
                        .setDefaultPartitionSpec(PartitionSpecs.of(next, partitioning))
                        .build();
            }
            var files = wanted == null ? null : FileSchema.afterMerge(next.schema(), wanted);
            return new Definition(next, files == null ? null : new StoredSchema(files, StoredSchema.textOf(files)));
        } catch (ValidationException | IllegalArgumentException e) {
            // Such as a column named a.b beside a struct a with a field b.
            throw new UserException("Iceberg does not take this schema: " + e.getMessage() + ". Rename that field.", e);
        }
    }
}
