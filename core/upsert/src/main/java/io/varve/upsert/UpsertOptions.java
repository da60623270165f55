package io.varve.upsert;

import io.varve.row.schema.OnConflict;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * What the user has chosen for an upsert table.
 *
 * @param key the columns of {@code upsert.key}; empty to go by the Kafka key
 * @param partialSnapshots whether a snapshot leaves the rows that it does not have
 * @param trackedKeys how many keys each shard records; 0 if keys are known not to move between shards
 * @param indexDirectory the local folder that holds the key indexes of all tables
 */
public record UpsertOptions(
        List<String> key,
        boolean partialSnapshots,
        int trackedKeys,
        OnConflict onConflict,
        Duration commitInterval,
        Path indexDirectory) {}
