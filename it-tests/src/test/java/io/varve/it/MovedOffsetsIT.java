package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Operators and brokers move offsets. Each test starts from a stopped connector that has written 100 records. */
class MovedOffsetsIT {
    @Test
    void patchLoadsAgainFromTheOffsetGiven() {
        try (Sink sink = loadAndStop(Topic.create("patch-back", 1))) {
            patch(sink, 60);
            sink.api().resume(sink.name());
            sink.awaitNoLag();

            sink.assertHolds(Events.sql(100) + " UNION ALL " + Events.sql(100) + " WHERE id >= 60");
        }
    }

    @Test
    void patchSkipsToTheOffsetGiven() {
        Topic topic = Topic.create("patch-forward", 1);
        try (Sink sink = loadAndStop(topic)) {
            topic.send(100, 200);
            patch(sink, 150);
            sink.api().resume(sink.name());
            sink.awaitNoLag();

            sink.assertHolds(Events.sql(200) + " WHERE id NOT BETWEEN 100 AND 149");
        }
    }

    @Test
    void aRenamedConnectorCarriesOnFromTheLog() {
        Topic topic = Topic.create("renamed", 2);
        loadAndStop(topic).close();
        topic.send(100, 200);

        try (Sink sink = new Sink("renamed-again", topic, LakeUnderTest.s3()).start()) {
            sink.awaitNoLag();

            sink.assertHolds(200);
        }
    }

    @Test
    void aRecreatedTopicStopsTheTaskUntilItsOffsetsAreReset() {
        Topic topic = Topic.create("recreated", 1);
        try (Sink sink = loadAndStop(topic)) {
            Wait.result(Rig.broker().admin().deleteTopics(List.of(topic.name())).all());
            Wait.until(
                    "the group to forget the topic", () -> sink.acknowledged().isEmpty());
            Topic.create(topic.name(), 1).send(100, 130);
            sink.api().resume(sink.name());

            assertThat(sink.awaitFailure()).contains("recreated-0", "/offsets");
            sink.assertHolds(100);

            sink.api().stop(sink.name());
            sink.api().call("DELETE", "/connectors/" + sink.name() + "/offsets", null);
            sink.api().resume(sink.name());
            sink.awaitNoLag();
            sink.assertHolds(130);
        }
    }

    @Test
    void aRecreatedTopicWithOlderRecordsIsLoadedWholeUnderANewSourceId() {
        Topic topic = Topic.create("backfilled", 1);
        try (Sink sink = loadAndStop(topic)) {
            Wait.result(Rig.broker().admin().deleteTopics(List.of(topic.name())).all());
            Wait.until(
                    "the group to forget the topic", () -> sink.acknowledged().isEmpty());
            Topic.create(topic.name(), 1);
            sendBackdated(topic, 100, 160);
            sink.api().resume(sink.name());
            Wait.until(
                    "the task to read the new topic",
                    () -> Rig.workerLog().stream()
                            .anyMatch(line -> line.contains("of backfilled-0, and will not acknowledge")));
            sendBackdated(topic, 160, 220);
            assertThat(sink.awaitFailure()).contains("backfilled-0", "source.id");

            sink.api().put(sink.name(), sink.set("source.id", "second").config());

            Wait.until("the task to run", () -> sink.api().failure(sink.name()).isEmpty());
            sink.awaitNoLag();
            sink.assertHolds(220);
        }
    }

    @Test
    void aRewindPassesARecordThatTheConverterFailsOn() {
        Topic topic = Topic.create("garbage", 1);
        topic.send(0, 100);
        try (Sink sink = new Sink(topic, LakeUnderTest.disk()).start()) {
            sink.awaitNoLag();
            try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
                producer.send(new ProducerRecord<>(topic.name(), "garbage".getBytes(StandardCharsets.UTF_8)));
                topic.send(producer, 100, 110);
            }
            sink.awaitFailure();

            Launcher.Run rewind = new Launcher(Built.ROOT.resolve("varve"), Rig.folder("rewind"), Map.of())
                    .run("rewind", sink.files().toString(), "--partition", "0", "--to-offset", "101");
            assertThat(rewind.exitCode()).as("%s", rewind).isZero();
            sink.api().call("POST", "/connectors/" + sink.name() + "/tasks/0/restart", null);

            Wait.until("the task to run", () -> sink.api().failure(sink.name()).isEmpty());
            sink.awaitNoLag();
            sink.assertHolds(110);
        }
    }

    @Test
    void recordsThatRetentionTookAreReportedAndPassedOver() {
        Topic topic = Topic.create("expired", 1);
        try (Sink sink = loadAndStop(topic)) {
            topic.send(100, 600);
            Wait.result(Rig.broker()
                    .admin()
                    .deleteRecords(Map.of(new TopicPartition(topic.name(), 0), RecordsToDelete.beforeOffset(537)))
                    .all());
            sink.api().resume(sink.name());
            sink.awaitNoLag();

            sink.assertHolds(Events.sql(600) + " WHERE id NOT BETWEEN 100 AND 536");
            assertThat(Rig.workerLog().stream().filter(line -> line.contains("expired-0")))
                    .anyMatch(line -> line.matches(".*WARN.*at offset 537 of expired-0, and was at 100.*"));
        }
    }

    private static Sink loadAndStop(Topic topic) {
        topic.send(0, 100);
        Sink sink = new Sink(topic, LakeUnderTest.s3()).start();
        sink.awaitNoLag();
        sink.api().stop(sink.name());
        return sink;
    }

    private static void sendBackdated(Topic topic, long first, long end) {
        long anHourAgo = System.currentTimeMillis() - 3_600_000;
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            for (long id = first; id < end; id++) {
                var event = topic.event(id);
                producer.send(new ProducerRecord<>(topic.name(), 0, anHourAgo, event.key(), event.value()));
            }
        }
    }

    private static void patch(Sink sink, long offset) {
        Map<String, Object> position = Map.of(
                "partition", Map.of("kafka_topic", sink.name(), "kafka_partition", 0),
                "offset", Map.of("kafka_offset", offset));
        sink.api().call("PATCH", "/connectors/" + sink.name() + "/offsets", Map.of("offsets", List.of(position)));
    }
}
