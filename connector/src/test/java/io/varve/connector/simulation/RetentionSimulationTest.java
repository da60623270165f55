package io.varve.connector.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The simulation, with tasks that remove old partitions and old versions beside commits, compactions and crashes. */
class RetentionSimulationTest {
    @ParameterizedTest
    @CsvSource({"directory, 40", "delta, 12", "iceberg, 8"})
    void retentionTakesNothingThatIsStillNeeded(String tableFormat, int runs) {
        // Reloads bring removed rows back on purpose, and the endings damage the log.
        List<RetentionAudit> audits = LongStream.iterate(0, seed -> seed + 1)
                .mapToObj(seed -> new World(seed, tableFormat))
                .filter(world -> !world.scenario.reloads() && world.scenario.ending() == Scenario.Ending.NONE)
                .limit(Integer.getInteger("simulation.retention.runs", runs))
                .map(world -> {
                    RetentionAudit audit = new RetentionAudit(world.lake, world.clock);
                    if (tableFormat.equals("iceberg")) {
                        // Its shortest partitions are hours, so the run must cross the end of one.
                        world.clock.advance(Duration.ofSeconds(280).toMillis());
                    }
                    world.config.putAll(RetentionAudit.SETTINGS);
                    world.invariants.allowRetention(audit);
                    world.run();
                    return audit;
                })
                .toList();

        assertThat(audits).anyMatch(audit -> audit.expiredFiles() > 0);
        assertThat(audits.stream().anyMatch(audit -> audit.deletedFromHistory() > 0))
                .isEqualTo(!tableFormat.equals("directory"));
    }
}
