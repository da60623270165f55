package io.varve.engines;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.logical;
import static io.varve.delta.Feeder.schema;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.delta.Feeder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** Reads Varve's tables with delta-rs, which shares no code with Spark or with Varve. */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class DeltaRsIT {
    private static final String QUERY = """
            import sys, deltalake, pyarrow
            result = deltalake.QueryBuilder().register("t", deltalake.DeltaTable(sys.argv[1])).execute(sys.argv[2])
            for row in pyarrow.table(result.read_all()).to_pylist():
                print("|".join(str(value) for value in row.values()))
            """;

    @TempDir
    Path directory;

    @Test
    void readsACheckpointAndTheCommitsAfterIt() throws Exception {
        Feeder feeder = feeder("dt=date($timestamp), hour($timestamp)");
        Schema row = schema(field("id", "long"), field("at", logical("long", "timestamp-millis")));
        for (int id = 0; id < 5; id++) {
            feeder.feed("dt=2026-12-25/hour=0" + id, row, "{'id':" + id + ",'at':" + (1000 * id + 1) + "}");
        }
        assertThat(query("SELECT id, dt, hour, at FROM t WHERE id IN (0, 4) ORDER BY id"))
                .containsExactly(
                        "0|2026-12-25|0|1970-01-01 00:00:00.001000+00:00",
                        "4|2026-12-25|4|1970-01-01 00:00:04.001000+00:00");
    }

    @Test
    void readsEveryTypeWithMappedColumnsAndEscapedDirectories() throws Exception {
        Samples.feed(feeder(Samples.PARTITION_BY));
        assertThat(query("SELECT id, country, \"First Name\", small, price, local, day, mood, tags, counts, address"
                        + " FROM t ORDER BY id"))
                .containsExactly(
                        "1|DE" + "|None".repeat(9),
                        "2" + "|None".repeat(10),
                        "3|" + Samples.ODD_COUNTRY + "|Ann|7|12.34|1970-01-01 00:00:02.000002|1970-01-04|GLAD|['a']"
                                + "|[('k', 1.5)]|{'zip-code': 10115}");
    }

    private Feeder feeder(String partitionBy) {
        return new Feeder(
                Engines.table(directory.toString(), "delta", Map.of("delta.checkpoint.interval", "5")), partitionBy);
    }

    private List<String> query(String sql) throws IOException, InterruptedException {
        Path python = Path.of(System.getenv("VARVE_TOOLS"), "deltalake", "bin", "python");
        Process process = new ProcessBuilder(python.toString(), "-X", "utf8", "-c", QUERY, directory.toString(), sql)
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output.lines().toList();
    }
}
