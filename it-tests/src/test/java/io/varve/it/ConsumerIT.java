package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What Kafka and Connect do to the stream of records before the sink sees it. */
class ConsumerIT {
    private static final String TRANSFORMS = "org.apache.kafka.connect.transforms.";

    /** Each task in turn leaves and joins again, while the others hold buffered rows under a new topic name. */
    @ParameterizedTest
    @ValueSource(strings = {"CooperativeStickyAssignor", "RangeAssignor"})
    void rebalancesLoseAndRepeatNothing(String assignor) {
        Topic topic = Topic.create("db." + assignor, 6);
        try (SteadyFeed feed = new SteadyFeed(topic, 0);
                Sink sink = renaming(topic, assignor)
                        .set("tasks.max", "3")
                        .set("partition.by", "dt=date($now), hour($now), minute($now)")
                        .set(
                                "consumer.override.partition.assignment.strategy",
                                "org.apache.kafka.clients.consumer." + assignor)
                        .start()) {
            for (int round = 0; round < 4; round++) {
                sink.awaitNoLag();
                sink.api().call("POST", "/connectors/" + sink.name() + "/tasks/" + round % 3 + "/restart", null);
            }
            long sent = feed.stop();
            sink.awaitNoLag();

            sink.assertHolds(sent);
        }
    }

    @Test
    void lagReachesZeroWhenATransformDropsTheLastRecords() {
        Topic topic = Topic.create("filtered", 2);
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            for (long id = 0; id < 200; id++) {
                ProducerRecord<byte[], byte[]> record = topic.event(id);
                // All of partition 1, and the end of partition 0.
                if (id % 2 == 1 || id >= 150) {
                    record.headers().add("drop", new byte[0]);
                }
                producer.send(record);
            }
        }
        try (Sink sink = new Sink(topic, LakeUnderTest.disk())
                .set("transforms", "drop")
                .set("transforms.drop.type", TRANSFORMS + "Filter")
                .set("transforms.drop.predicate", "marked")
                .set("predicates", "marked")
                .set("predicates.marked.type", TRANSFORMS + "predicates.HasHeaderKey")
                .set("predicates.marked.name", "drop")
                .start()) {
            sink.awaitNoLag();

            sink.assertHolds(Events.sql(150) + " WHERE id % 2 = 0");
        }
    }

    @Test
    void aCompactedTopicIsReadAcrossItsGapsAndTombstones() {
        Map<String, String> compact =
                Map.of("cleanup.policy", "compact", "segment.ms", "1", "min.cleanable.dirty.ratio", "0");
        Topic topic = Topic.create("compacted", 1, compact, Rig.registry());
        topic.send(0, 100);
        topic.send(20, 60);
        Wait.sleep(Duration.ofMillis(10));
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            // It also starts a new segment, which lets the broker clean the older ones.
            producer.send(new ProducerRecord<>(topic.name(), "gone".getBytes(StandardCharsets.UTF_8), null));
        }
        Wait.until("log compaction", () -> readAll(topic.name(), 141).size() == 101);

        try (Sink sink = new Sink(topic, LakeUnderTest.disk()).start()) {
            sink.awaitNoLag();

            sink.assertHolds(100);
        }
    }

    @Test
    void abortedTransactionsStayOutAndMarkersHoldNothingBack() {
        Topic topic = Topic.create("transactional", 1);
        try (Producer<byte[], byte[]> producer = Rig.broker().producer(Map.of("transactional.id", "shop"));
                Sink sink = new Sink(topic, LakeUnderTest.disk())
                        .set("consumer.override.isolation.level", "read_committed")
                        .start()) {
            producer.initTransactions();
            for (long first = 0; first < 300; first += 100) {
                producer.beginTransaction();
                topic.send(producer, 1_000, 1_050);
                producer.abortTransaction();
                producer.beginTransaction();
                topic.send(producer, first, first + 100);
                producer.commitTransaction();
            }
            // 450 records and 6 markers. Connect lets no sink acknowledge a marker that no record follows.
            sink.awaitAcknowledged(Map.of(new TopicPartition(topic.name(), 0), 455L));
            sink.assertHolds(300);

            topic.send(300, 301);
            sink.awaitNoLag();
            sink.assertHolds(301);
        }
    }

    @Test
    void badRecordsReachTheDeadLetterQueueAsTheyCame() {
        Topic topic = Topic.create("mixed", 1);
        Rig.broker().createTopic("mixed-dead", 1);
        // One that the converter refuses, and one that the sink refuses because its id is text.
        byte[] notAvro = "{not avro}".getBytes(StandardCharsets.UTF_8);
        Schema textId =
                SchemaBuilder.record("Other").fields().requiredString("id").endRecord();
        byte[] conflicting = ByteBuffer.allocate(7)
                .put((byte) 0)
                .putInt(Rig.registry().register("mixed-value", textId))
                .put(new byte[] {2, 'x'})
                .array();
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            topic.send(producer, 0, 10);
            producer.send(new ProducerRecord<>(topic.name(), notAvro));
            topic.send(producer, 10, 20);
            producer.send(new ProducerRecord<>(topic.name(), conflicting));
        }
        try (Sink sink = new Sink(topic, LakeUnderTest.disk())
                .set("errors.tolerance", "all")
                .set("errors.deadletterqueue.topic.name", "mixed-dead")
                .set("errors.deadletterqueue.context.headers.enable", "true")
                .start()) {
            sink.awaitNoLag();

            sink.assertHolds(20);
            List<ConsumerRecord<byte[], byte[]>> dead = readAll("mixed-dead", 2);
            assertThat(dead).map(ConsumerRecord::value).containsExactly(notAvro, conflicting);
            assertThat(cause(dead.get(0))).contains("mixed", "magic byte");
            assertThat(cause(dead.get(1))).contains("id", "long", "string", "on.schema.conflict");
        }
    }

    @Test
    void aBadRecordFailsTheTaskWhenErrorsAreNotTolerated() {
        Topic topic = Topic.create("strict", 1);
        topic.send(0, 10);
        try (Sink sink = new Sink(topic, LakeUnderTest.disk())
                .set("partition.by", "dt=date(note)")
                .post()) {
            // The first event's note is NULL, which has a directory. The second's is no time.
            assertThat(sink.awaitFailure()).contains("offset 1 of strict-0", "note", "errors.tolerance");
            assertThat(sink.acknowledged().values()).allMatch(offset -> offset <= 1);
        }
    }

    private static String cause(ConsumerRecord<byte[], byte[]> dead) {
        return new String(
                dead.headers().lastHeader("__connect.errors.exception.message").value(), StandardCharsets.UTF_8);
    }

    private static Sink renaming(Topic topic, String table) {
        return new Sink(topic, LakeUnderTest.s3())
                .set("transforms", "route")
                .set("transforms.route.type", TRANSFORMS + "RegexRouter")
                .set("transforms.route.regex", "db\\.(.*)")
                .set("transforms.route.replacement", "$1")
                .writingTo(table);
    }

    /** The records of a topic's only partition, once it has reached offset {@code end}. */
    private static List<ConsumerRecord<byte[], byte[]>> readAll(String topic, long end) {
        TopicPartition partition = new TopicPartition(topic, 0);
        List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
        try (Consumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of("bootstrap.servers", Rig.broker().bootstrapServers(), "auto.offset.reset", "earliest"),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(List.of(partition));
            Wait.until("offset " + end + " of " + topic, () -> {
                consumer.poll(Duration.ofMillis(500)).forEach(records::add);
                return consumer.position(partition) >= end;
            });
        }
        return records;
    }
}
