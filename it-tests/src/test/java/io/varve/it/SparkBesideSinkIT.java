package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** The checkout's {@code ./varve} runs jobs on local Spark, while a sink goes on writing. */
@Full
class SparkBesideSinkIT {
    private static final Launcher VARVE = new Launcher(Built.ROOT.resolve("varve"), Built.ROOT, Map.of());

    @Test
    void aSinkGoesOnInAReprocessedTable() {
        Topic topic = Topic.create("reprocessed", 2);
        LakeUnderTest lake = LakeUnderTest.disk();
        try (Sink sink = new Sink(topic, lake).set("file.format", "avro").start()) {
            topic.send(0, 1_000);
            sink.awaitNoLag();
            succeed(SparkJobs.command(
                    List.of(lake),
                    "reprocess",
                    SparkJobs.url(lake, topic.name()),
                    SparkJobs.url(lake, "reprocessed-2"),
                    "--set=file.format=parquet",
                    "--set=partition.by=country"));
            // The consumer group moves past the offsets that the new table has.
            topic.send(1_000, 2_000);
            sink.awaitNoLag();

            sink.set("file.format", "parquet")
                    .set("partition.by", "country")
                    .set("table.name", "reprocessed-2")
                    .writingTo("reprocessed-2");
            sink.api().call("PUT", "/connectors/" + sink.name() + "/config", sink.config());
            sink.awaitRows(2_000);
            topic.send(2_000, 3_000);
            sink.awaitNoLag();

            sink.assertHolds(3_000);
        }
    }

    @Test
    void twoCompactorsAtOnce() {
        String name = "compacted-twice";
        LakeUnderTest lake = LakeUnderTest.s3();
        Topic topic = Topic.create(name, 2);
        List<String> compact = SparkJobs.command(List.of(lake), "compact", SparkJobs.url(lake, name));
        try (Sink sink = new Sink(topic, lake)
                        .set("partition.by", "country")
                        .set("tasks.max", "2")
                        .start();
                SteadyFeed feed = new SteadyFeed(topic, 0)) {
            for (int commit = 0; commit < 2; commit++) {
                Map<TopicPartition, Long> next = new HashMap<>(topic.endOffsets());
                next.replaceAll((partition, end) -> end + 1);
                sink.awaitAcknowledged(next);
            }

            CompletableFuture<String> other = CompletableFuture.supplyAsync(() -> succeed(compact));
            String summaries = succeed(compact) + Wait.result(other);
            long sent = feed.stop();
            sink.awaitNoLag();

            assertThat(summaries).containsPattern("compacted \\d+ files");
            sink.assertHolds(sent);
        }
    }

    private static String succeed(List<String> command) {
        Launcher.Run run = VARVE.run(command.toArray(String[]::new));
        assertThat(run.exitCode()).as("%s", run).isZero();
        return run.out();
    }
}
