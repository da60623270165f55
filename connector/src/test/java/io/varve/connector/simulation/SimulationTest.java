package io.varve.connector.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/**
 * Drives the real task and table code through crashes, zombies, rebalances and a faulty store. See {@link Invariants}
 * for what must hold. {@code -Dsimulation.seeds=N} runs more seeds (a seventh as many for Delta, a seventieth for Iceberg), from {@code -Dsimulation.first}.
 */
class SimulationTest {
    private static final long FIRST = Long.getLong("simulation.first", 0);
    private static final long SEEDS =
            Long.getLong("simulation.seeds", "true".equals(System.getenv("VARVE_FULL")) ? 700 : 210);

    @Test
    void directoryTablesKeepEveryPromise() {
        run("directory", SEEDS);
    }

    @Test
    void deltaTablesKeepEveryPromise() {
        run("delta", Math.max(1, SEEDS / 7));
    }

    @Test
    void icebergTablesKeepEveryPromise() {
        run("iceberg", Math.max(1, SEEDS / 70));
    }

    @Test
    void racingTasksRescueOnlyWhatConflictsWithTheTable() {
        LongStream.range(FIRST, FIRST + SEEDS / 20).parallel().forEach(seed -> {
            new World(seed, seed % 5 == 0 ? "delta" : "directory", true).run();
        });
    }

    @Test
    void aSeedGivesTheSameRunEachTime() {
        for (long seed = 0; seed < 10; seed++) {
            assertThat(traceOf(seed)).isNotEmpty().isEqualTo(traceOf(seed));
        }
    }

    private static void run(String tableFormat, long seeds) {
        Set<String> reached = ConcurrentHashMap.newKeySet();
        LongStream.range(FIRST, FIRST + seeds).parallel().forEach(seed -> {
            World world = new World(seed, tableFormat);
            world.run();
            reached.addAll(world.reached());
        });
        if (seeds >= 100 && !tableFormat.equals("iceberg")) {
            assertThat(reached).contains("a spill", "a paused table", "a recreated topic", "a damaged log");
            assertThat(reached.contains("an overwritten commit")).isEqualTo(tableFormat.equals("delta"));
        }
    }

    private static List<String> traceOf(long seed) {
        World world = new World(seed, "directory");
        world.run();
        return world.trace();
    }
}
