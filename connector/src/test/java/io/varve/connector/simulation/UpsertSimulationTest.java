package io.varve.connector.simulation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Real tasks apply a simulated database's changes to an upsert table, through crashes, zombies, rebalances, a faulty
 * store, lost and damaged indexes, and another engine's compactions. No version may hold a key twice, and the last must
 * equal the database, also after the topic has gained a partition and the operator has followed any error's remedy.
 * {@code -Dsimulation.seeds=N} runs N seeds for each format, from {@code -Dsimulation.first}.
 */
class UpsertSimulationTest {
    @TempDir
    Path folder;

    /** In seed 15, a key change waits for a partition that takes more than one interval to read up to its delete. */
    @ParameterizedTest
    @CsvSource({"delta, 2, 0, 6", "iceberg, 2, 15, 1", "iceberg, 3, 2, 1"})
    void theTableEndsEqualToTheDatabase(String format, String icebergVersion, long firstSeed, long seeds)
            throws IOException {
        Map<String, String> settings = format.equals("delta")
                ? Map.of("table.format", format, "delta.checkpoint.interval", "10")
                : Map.of("table.format", format, "iceberg.format.version", icebergVersion);
        long first = Long.getLong("simulation.first", firstSeed);
        for (long seed = first; seed < first + Long.getLong("simulation.seeds", seeds); seed++) {
            new UpsertWorld(seed, settings, Files.createTempDirectory(folder, "disks")).run();
        }
    }
}
