package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.embedded.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.junit.jupiter.api.Test;

/** {@code ./varve run} in the checkout. */
class RunIT {
    private final Path folder = Rig.folder("run");
    private final Launcher varve = new Launcher(Built.ROOT.resolve("varve"), folder, Map.of());

    @Test
    void onceLandsWhatTheTopicHoldsAndExits() throws IOException {
        Topic topic = Topic.create("run-once", 2);
        // The partitions end in a transaction's marker, which no sink can acknowledge.
        try (Producer<byte[], byte[]> producer = Rig.broker().producer(Map.of("transactional.id", "once"))) {
            producer.initTransactions();
            producer.beginTransaction();
            topic.send(producer, 0, 5_000);
            producer.commitTransaction();
        }
        Sink sink = saved(new Sink(topic, LakeUnderTest.s3()).set("commit.interval.ms", "3600000"));

        Launcher.Run run = varve.run("run", "sink.json", "--bootstrap-servers", servers(), "--once");

        assertThat(run.exitCode()).as("%s", run).isZero();
        assertThat(run.err()).contains("Committed version").doesNotContain("\tat ");
        sink.assertHolds(5_000);
    }

    @Test
    @Full
    void aSignalCommitsWhatIsBufferedAndEndsMaintainWithItsSparkJob() throws IOException {
        Topic topic = Topic.create("run-until-stopped", 1);
        Sink sink = saved(new Sink(topic, LakeUnderTest.disk())
                .set("commit.interval.ms", "3600000")
                .set("partition.by", "")
                .set("commit.records", "100"));
        // One batch of the producer's, and so one poll: 100 are committed at once, and 50 stay in the buffer.
        try (Producer<byte[], byte[]> producer = Rig.broker().producer(Map.of("linger.ms", "60000"))) {
            topic.send(producer, 0, 150);
        }

        Launcher.Run run = varve.runUntil(
                () -> Wait.until("the first commit", () -> sink.rows() > 0),
                "run",
                "sink.json",
                "--bootstrap-servers",
                servers());

        assertThat(run.exitCode()).as("%s", run).isEqualTo(143);
        assertThat(run.err()).doesNotContain("\tat ");
        sink.assertHolds(150);
        assertThat(sink.acknowledged().values()).allMatch(offset -> offset >= 100);

        // The signal comes as the two files have become one, when Spark is still at work.
        Path table = Path.of(sink.config().get("lake.url").replaceFirst("^file:(//)?", ""), topic.name());
        Launcher.Run maintain = varve.runUntil(
                () -> Wait.until(
                        "the compaction",
                        () -> table.toFile().list((parent, name) -> name.endsWith(".parquet")).length == 1),
                "maintain",
                table.toString(),
                "--every",
                "1h");

        assertThat(maintain.exitCode()).as("%s", maintain).isEqualTo(143);
        assertThat(maintain.out()).contains("Has 2 small files");
        assertThat(maintain.err()).doesNotContain("\tat ", "varve:", "not finished");
        assertThat(ProcessHandle.allProcesses()
                        .map(process -> process.info().commandLine().orElse("")))
                .noneMatch(command -> command.contains(table.toString()));
        sink.assertHolds(150);
    }

    private Sink saved(Sink sink) throws IOException {
        new ObjectMapper()
                .writeValue(folder.resolve("sink.json").toFile(), Map.of("name", sink.name(), "config", sink.config()));
        return sink;
    }

    private static String servers() {
        return Rig.broker().bootstrapServers();
    }
}
