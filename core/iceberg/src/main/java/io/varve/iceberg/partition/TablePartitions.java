package io.varve.iceberg.partition;

import io.varve.common.UserException;
import io.varve.store.StorePaths;
import io.varve.table.file.PartitionValues;
import io.varve.table.layout.Partitioning;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.Schema;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.StructLike;
import org.apache.iceberg.TableMetadata;
import org.jspecify.annotations.Nullable;

/**
 * The directories of all of a table's specs. Files of the current spec are in the table's layout. An earlier spec keeps
 * directories of its own, so its files can be compacted, and rows that were sorted just before a change can land. For
 * one thread.
 */
public final class TablePartitions {
    private final Partitioning partitioning;
    private final @Nullable Schema schema;
    private final Map<Integer, SpecDirectories> specs = new LinkedHashMap<>();
    private final Map<String, PartitionValues> values = new HashMap<>();

    /** A partition of one spec. */
    public record Placement(PartitionSpec spec, StructLike partition) {}

    public TablePartitions(TableMetadata table, Partitioning partitioning, @Nullable Schema schema) {
        this.partitioning = partitioning;
        this.schema = schema;
        SpecDirectories.of(table.spec(), partitioning).ifPresent(current -> specs.put(table.defaultSpecId(), current));
        for (PartitionSpec spec : table.specs()) {
            if (spec.specId() != table.defaultSpecId()) {
                SpecDirectories.of(spec).ifPresent(earlier -> specs.put(spec.specId(), earlier));
            }
        }
    }

    /** Empty if no spec has such a directory. */
    public Optional<Placement> placementOf(String directory) {
        return specs.values().stream()
                .flatMap(spec -> spec.partitionOf(directory).map(found -> new Placement(spec.spec(), found)).stream())
                .findFirst();
    }

    /** @param path the file's, relative to the table */
    public PartitionValues valuesOf(ContentFile<?> file, String path) {
        SpecDirectories spec = specs.get(file.specId());
        try {
            return spec == null
                    ? PartitionValues.unknown(StorePaths.parent(path))
                    : values.computeIfAbsent(
                            spec.directoryOf(file.partition()), directory -> partitioning.partition(directory, schema));
        } catch (UserException noDirectory) {
            return PartitionValues.unknown(StorePaths.parent(path));
        }
    }
}
