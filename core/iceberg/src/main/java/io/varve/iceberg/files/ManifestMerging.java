package io.varve.iceberg.files;

import java.util.Map;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.io.FileIO;

/**
 * Decides when a commit merges manifests. Left to itself, the library rewrites one growing manifest of up to 8 MB at
 * every merge, so commits get slower as a table ages. Here frequent merges touch only small manifests, and a rare one
 * joins their results. A table that sets any {@code commit.manifest} property is merged as its properties say.
 */
public final class ManifestMerging {
    private static final int COMMITS_BETWEEN_SMALL_MERGES = 100;
    private static final int COMMITS_BETWEEN_FULL_MERGES = 2_000;

    /** A small merge makes manifests as large as so many commits' manifests together. */
    private static final int FAN_IN = 32;

    private ManifestMerging() {}

    /** The metadata from which the library should prepare the next snapshot. It is not to be committed. */
    public static TableMetadata plannedFor(TableMetadata table, FileIO io) {
        Snapshot current = table.currentSnapshot();
        if (current == null
                || table.properties().keySet().stream().anyMatch(key -> key.startsWith("commit.manifest"))) {
            return table;
        }
        long number = table.nextSequenceNumber();
        if (number % COMMITS_BETWEEN_SMALL_MERGES != 0) {
            return with(table, Map.of(TableProperties.MANIFEST_MERGE_ENABLED, "false"));
        }
        long targetBytes = TableProperties.MANIFEST_TARGET_SIZE_BYTES_DEFAULT;
        if (number % COMMITS_BETWEEN_FULL_MERGES != 0) {
            // A snapshot lists its newest manifests first.
            long newest = current.dataManifests(io).stream()
                    .limit(FAN_IN)
                    .mapToLong(ManifestFile::length)
                    .sum();
            targetBytes = Math.max(1, Math.min(targetBytes, newest));
        }
        return with(
                table,
                Map.of(
                        TableProperties.MANIFEST_TARGET_SIZE_BYTES,
                        Long.toString(targetBytes),
                        TableProperties.MANIFEST_MIN_MERGE_COUNT,
                        "2"));
    }

    private static TableMetadata with(TableMetadata table, Map<String, String> properties) {
        return TableMetadata.buildFrom(table).setProperties(properties).build();
    }
}
