package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The scripts of spark/examples in real PySpark, with the shaded jars, on a table that the sink wrote. */
@Full
class PySparkIT {
    /** They span 82 minutes, so the watermark passes the first hour, which has 2,917 of them. */
    private static final int EVENTS = 4_000;

    /** One script runs both examples, since Spark takes longer to start than they take to run. */
    private static final String SCRIPT = """
            import runpy, sys
            examples, registry, table, output = sys.argv[1:]

            def run(example, *arguments):
                sys.argv[1:] = arguments
                return runpy.run_path(examples + "/" + example)["spark"]

            run("avro_orders.py", registry)
            spark = run("hourly_counts.py", table, "created_at", output)
            spark.sql(f"CREATE TABLE events USING varve LOCATION '{table}'")
            print("found:", *spark.sql('''
                SELECT count(*), sum(amount), max(address.city), max(counts.clicks) FROM events
                WHERE dt = '2026-01-01' AND country = 'a/b c' AND id < 10''').head())
            """;

    @ParameterizedTest
    @EnumSource
    void theExamplesRun(SparkHome spark) throws IOException {
        Topic topic = Topic.create("python-" + spark.name().toLowerCase(Locale.ROOT), 2);
        SparkJobs.land(
                new Sink(topic, LakeUnderTest.disk()).set("partition.by", "dt=date(created_at), country"),
                topic,
                EVENTS,
                2);
        Path folder = Rig.folder("python");
        Path counts = folder.resolve("counts");

        String printed = spark.python(
                        Files.writeString(folder.resolve("examples.py"), SCRIPT),
                        List.of(
                                Built.ROOT.resolve("spark/examples").toString(),
                                topic.registryUrl(),
                                SparkJobs.url(LakeUnderTest.disk(), topic.name()),
                                counts.toString()))
                .succeeded();

        assertThat(printed)
                .contains("large order: 2 151.0", "large order: 3 226.5", "bad record: b'not Avro'")
                .contains("registered: {\"type\":\"record\",\"name\":\"Purchase\"", "found: 2 -97.04 city 6 6");
        try (DuckDb duckDb = new DuckDb()) {
            String files = DuckDb.literal(counts + "/*.parquet");
            assertThat(duckDb.lines("SELECT concat(epoch_ms(start), ' ', count) FROM read_parquet(" + files + ")"))
                    .containsExactly("1767225600000 2917");
        }
    }
}
