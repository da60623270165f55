package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.testkit.DuckDb;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Follows the guides that need no database. {@link DatabaseGuidesIT} follows the others. */
class EventGuidesIT {
    private final Path folder = Rig.folder("guide");

    @Test
    void jsonEventsAndWhatToMonitor() throws IOException {
        Guide json = guide("json-events.md", "clicks");
        try (Sink sink = startClicks(json, "clicks")) {
            assertThat(json.run()).contains("__rescued", "decimal(12,2)");
            List<String> promised = json.text()
                    .lines()
                    .filter(line -> line.startsWith("| /"))
                    .map(line -> line.substring(2, line.length() - 2).replace(" | ", "|"))
                    .toList();
            String query = json.next("sql")
                    .replace("s3://lake/clicks-lake", download("clicks-lake").toString())
                    .replace(";", "");
            assertThat(Rig.query(query)).hasSize(3).isEqualTo(promised);
            assertThat(topic("clicks-dead-letters").endOffsets().values()).containsExactly(1L);
            Wait.until("the marker", () -> isComplete("09"));
            assertThat(isComplete("11")).isFalse();
            json.assertFollowedToTheEnd();

            Guide monitoring = guide("monitor-and-schedule.md", "clicks");
            assertThat(monitoring.run()).contains("\"on.table.error\":\"pause\"");
            assertThat(monitoring.run()).contains("healthy");
            assertThat(monitoring.run()).contains("Checked 1 table");
            assertThat(monitoring.run()).contains("3 rows");
            monitoring.assertFollowedToTheEnd();
            sink.api().requireNoFailure(sink.name());
        }
    }

    @Test
    @Full
    void erasingAPerson() throws IOException {
        try (Sink sink = startClicks(guide("json-events.md", "visits"), "visits")) {
            Guide guide = guide("erase-a-person.md", "visits");
            assertThat(guide.run()).contains("healthy");
            guide.run();

            // Stopped, so that the task with the old config cannot take the next record.
            sink.api().stop(sink.name());
            guide.run();
            topic("visits")
                    .sendText(List.of("{\"at\": \"2026-03-01T12:00:00Z\", \"user_id\": 8, \"ip_address\": \"::1\"}"));
            sink.api().resume(sink.name());
            sink.awaitNoLag();

            String rows = DuckDb.parquet(download("visits-lake/visits"));
            assertThat(Rig.query("SELECT user_id FROM " + rows)).containsExactlyInAnyOrder("7", "8", "NULL");
            assertThat(Rig.query("SELECT column_name FROM (DESCRIBE FROM " + rows + ")"))
                    .doesNotContain("ip_address");
            guide.assertFollowedToTheEnd();
        }
    }

    @Test
    void anAvroTopic() throws IOException {
        Topic topic = Topic.create("payments", 2);
        topic.send(0, 500);
        Guide guide = new Guide("docs/guides/schema-registry-topics.md", folder);
        guide.save(guide.nextConfig());
        guide.run();

        try (Sink sink = new Sink("payments-sink", topic, LakeUnderTest.s3())) {
            sink.awaitNoLag();
            sink.assertHolds(500);
            assertThat(sink.files().resolve("dt=2026-01-01")).isDirectory();
            assertThat(guide.run()).contains("CREATE TABLE", "created_at");
            guide.assertFollowedToTheEnd();
        }
    }

    @Test
    @Full
    void switchingFromConfluentsSink() throws IOException {
        Topic topic = Topic.create("switched", 1);
        topic.send(0, 20);
        Guide guide = new Guide("docs/guides/switch-from-confluent.md", folder, "my-lake/topics", "lake/old-lake");
        try (Sink sink = oldSinkThatStoppedBeforeItsCommit(topic)) {
            guide.run();
            assertThat(guide.run()).contains("switched+0+0000000010");
            guide.run();
            guide.run();
            sink.awaitNoLag();

            assertThat(guide.run()).contains("healthy");
            assertThat(Rig.query("SELECT id FROM " + DuckDb.parquet(download("old-lake/switched")) + " ORDER BY id"))
                    .isEqualTo(IntStream.range(0, 20).mapToObj(String::valueOf).toList());
            guide.assertFollowedToTheEnd();
        }
    }

    /**
     * Confluent's sink is not on Maven Central. This leaves what it would: a stopped connector with its settings, files of
     * offsets 0 to 14, and a consumer group at 10.
     */
    private Sink oldSinkThatStoppedBeforeItsCommit(Topic topic) throws IOException {
        S3Server s3 = S3Server.shared();
        try (DuckDb duckDb = new DuckDb()) {
            for (int first : List.of(0, 10)) {
                Path file = folder.resolve("switched+0+%010d.snappy.parquet".formatted(first));
                duckDb.execute("COPY (FROM range(%d, %d) AS ids(id)) TO %s"
                        .formatted(first, Math.min(first + 10, 15), DuckDb.literal(file)));
                s3.plant(
                        "old-lake/switched/year=2026/month=01/day=01/hour=00/" + file.getFileName(),
                        Files.readAllBytes(file));
            }
        }
        Wait.result(Rig.broker()
                .admin()
                .alterConsumerGroupOffsets(
                        "connect-s3-sink", Map.of(new TopicPartition(topic.name(), 0), new OffsetAndMetadata(10)))
                .all());

        Map<String, String> config = new HashMap<>(Rig.example("from-confluent-s3.json"));
        config.put("topics", topic.name());
        config.put("topics.dir", "old-lake");
        config.put("value.converter", "org.apache.kafka.connect.converters.ByteArrayConverter");
        config.put("value.converter.schema.registry.url", topic.registryUrl());
        config.put("store.url", s3.endpoint().toString());
        config.put("s3.bucket.name", S3Server.BUCKET);
        config.put("aws.access.key.id", S3Server.ACCESS_KEY);
        config.put("aws.secret.access.key", S3Server.SECRET_KEY);
        config.put("rotate.schedule.interval.ms", "1000");
        Rig.connect()
                .call("POST", "/connectors", Map.of("name", "s3-sink", "config", config, "initial_state", "STOPPED"));
        Rig.connect().stop("s3-sink");
        return new Sink("s3-sink", topic, LakeUnderTest.s3());
    }

    /** A guide about the topic {@code clicks}, with another name for that topic and a lake of its own. */
    private Guide guide(String page, String topic) throws IOException {
        return new Guide("docs/guides/" + page, folder, "clicks", topic, "lake/events", "lake/" + topic + "-lake");
    }

    /** Sends the JSON guide's events and a broken one, and follows that guide until they are committed. */
    private static Sink startClicks(Guide guide, String topic) throws IOException {
        Rig.broker().createTopic(topic, 1);
        topic(topic).sendText(List.of("{\"page\": \"/cut off"));
        topic(topic).sendText(guide.next("json").lines().toList());
        guide.save(guide.nextConfig());
        guide.run();
        Sink sink = new Sink(topic + "-sink", topic(topic), LakeUnderTest.s3());
        sink.awaitNoLag();
        return sink;
    }

    private static boolean isComplete(String hour) {
        return Files.exists(download("clicks-lake/clicks").resolve("dt=2026-03-01/hour=" + hour + "/_SUCCESS"));
    }

    private static Topic topic(String name) {
        return new Topic(name, 1, Rig.registry().url(), 0);
    }

    private static Path download(String prefix) {
        return S3Server.shared().download(prefix, Rig.folder("copy"));
    }
}
