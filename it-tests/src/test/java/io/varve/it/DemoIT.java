package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DemoIT {
    @Test
    void theDemoLandsEveryChangeAndLeavesNothingRunning() {
        Path folder = Rig.folder("demo");

        Launcher.Run demo = new Launcher(Built.ROOT.resolve("varve"), folder, Map.of()).run("demo", "--dir", "my demo");

        assertThat(demo.exitCode()).as("%s", demo).isZero();
        assertThat(demo.out())
                .contains(
                        "country=DE/",
                        "the Delta table has the same 1819 rows",
                        "The files match the database: 1819 rows");
        assertThat(Rig.query("SELECT count(*) FROM " + DuckDb.parquet(folder.resolve("my demo/current/orders"))))
                .containsExactly("1819");
        assertThat(Rig.query("SELECT __op, count(*) FROM " + DuckDb.parquet(folder.resolve("my demo/lake/orders"))
                        + " GROUP BY __op ORDER BY __op"))
                .containsExactly("c|1000", "d|181", "r|1000", "u|1285");
        assertThat(ProcessHandle.allProcesses().flatMap(process -> process.info().commandLine().stream()))
                .noneMatch(commandLine -> commandLine.contains(folder.toString()));
    }
}
