package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.S3Server;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The shaded jars under a real {@code spark-submit}. */
@Full
@Isolated
class SparkSubmitIT {
    private static final int EVENTS = 3_000;
    private static final String UPLOAD = "PUT \\S*partNumber=";
    private static final String LOG_ENTRY = "PUT \\S*/_varve/log/";
    private static final Map<String, String> SPECULATION = Map.of(
            "spark.speculation", "true",
            "spark.speculation.quantile", "0.5",
            "spark.speculation.efficiency.enabled", "false",
            "spark.log.level", "INFO");

    /** Avro on HDFS becomes Delta on S3, is compacted and erased from, and goes through Kafka into a sink again. */
    @ParameterizedTest
    @EnumSource
    void everyJobRunsOnEachLineOfSpark(SparkHome spark) {
        String name = spark.name().toLowerCase(Locale.ROOT);
        Topic topic = Topic.create(name, 2);
        SparkJobs.land(
                new Sink(topic, LakeUnderTest.hdfs())
                        .set("file.format", "avro")
                        .set("metadata.columns", "partition,offset,timestamp,key"),
                topic,
                EVENTS,
                2);
        String delta = SparkJobs.url(LakeUnderTest.s3(), name + "-delta");
        Topic again = Topic.create(name + "-again", 2);

        assertThat(run(
                        spark,
                        "reprocess",
                        SparkJobs.url(LakeUnderTest.hdfs(), name),
                        delta,
                        "--batch-size=1",
                        "--select=*, id + 1 AS next",
                        "--set=table.format=delta",
                        "--set=file.format=parquet",
                        "--set=file.compression=zstd",
                        "--set=partition.by=country"))
                .contains("copied 3,000 rows");
        assertThat(run(spark, "compact", delta, "--sort-by=amount DESC")).contains("into 4 ");
        assertThat(run(spark, "erase", delta, "--where=next > 2500")).contains("erased 500 rows");
        assertThat(run(
                        spark,
                        "replay",
                        delta,
                        "--topic=" + again.name(),
                        "--bootstrap-servers=" + Rig.broker().bootstrapServers(),
                        "--schema-registry-url=" + again.registryUrl()))
                .contains("sent 2,500 records");

        try (Sink sink = new Sink(again, LakeUnderTest.disk())
                .set("partition.by", "country")
                .start()) {
            sink.awaitNoLag();
            sink.assertHolds(2_500);
        }
    }

    @Test
    void everyRowStaysOnceWhenTheDriverOrExecutorsAreKilled() throws IOException {
        Topic topic = Topic.create("killed-compaction", 2);
        Sink sink = new Sink(topic, LakeUnderTest.s3())
                .set("transforms", "zip")
                .set("transforms.zip.type", "org.apache.kafka.connect.transforms.InsertField$Value")
                .set("transforms.zip.static.field", "zip")
                .set("transforms.zip.static.value", "01234")
                .set("transforms.zip.replace.null.with.default", "false")
                .set("partition.by", "zip, bucket(8, id)");
        try (SparkCluster cluster = new SparkCluster(SparkHome.SPARK_4_1);
                Tripwire wire = new Tripwire(S3Server.shared().endpoint())) {
            cluster.start();
            SparkJobs.land(sink, topic, EVENTS, 3);
            List<String> compact = SparkJobs.command(
                    List.of(LakeUnderTest.s3()), "compact", SparkJobs.url(LakeUnderTest.s3(), topic.name()));
            compact.add("--set=s3.endpoint=" + wire.url());

            // Before the commit, and after it while publishing. InterruptionTest stops a job at every other stage.
            for (String stage : List.of(LOG_ENTRY, "POST \\S*uploadId=")) {
                SparkHome.Started driver = cluster.submit(SPECULATION, compact);
                wire.at(stage, driver::kill);

                assertThat(driver.awaitExit()).as("%s: %s", stage, driver.log()).isEqualTo(137);
                cluster.killExecutors();
                assertThat(sink.query("SELECT count(DISTINCT id) FROM landed"))
                        .containsExactly(Integer.toString(EVENTS));
            }

            wire.at("GET \\S*\\.parquet ", cluster::killExecutors);
            wire.at(UPLOAD, cluster::killExecutors);
            // This task hangs, so only its speculative twin can end the job.
            wire.at(UPLOAD, () -> {});
            String log = cluster.submit(SPECULATION, compact).succeeded();

            assertThat(log).contains("Lost executor", "speculatable", "in 7 directories");
            assertThat(wire.allSprung()).isTrue();
        }
        sink.assertHolds(EVENTS);
        assertThat(
                        sink.query(
                                "SELECT zip, count(DISTINCT filename) FROM landed WHERE filename LIKE '%/zip=01234/%' GROUP BY zip"))
                .containsExactly("01234|8");
    }

    private static String run(SparkHome spark, String... words) {
        return spark.submit(
                        "local[2]",
                        Map.of(),
                        SparkJobs.command(List.of(LakeUnderTest.hdfs(), LakeUnderTest.s3()), words))
                .succeeded();
    }
}
