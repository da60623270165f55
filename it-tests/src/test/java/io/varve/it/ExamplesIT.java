package io.varve.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.testkit.Captures;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

/** Runs those of the archive's example configs that no other test takes its settings from. */
@Full
class ExamplesIT {
    @Test
    void avroFilesAreReadByApacheAvro() throws IOException {
        Topic topic = Topic.create("archived", 2);
        topic.send(0, 500);
        try (Sink sink =
                new Sink(topic, LakeUnderTest.s3()).like("avro-files.json").start()) {
            sink.awaitNoLag();

            assertThat(AvroFiles.events(sink.files())).isEqualTo(Events.printed(500));
        }
    }

    @Test
    void plainJsonReachesHdfsAndItsFinishedHourIsMarked() {
        Topic topic = Topic.create("page_views", 1);
        Instant late = Instant.now();
        Instant early = late.minus(Duration.ofHours(2));
        topic.sendText(List.of(
                "{\"page\": \"/\", \"event_time\": \"" + early + "\", \"ms\": 12}",
                "{\"page\": \"/cut off",
                "{\"page\": \"/cart\", \"event_time\": \"" + late + "\", \"user\": {\"id\": 7}}"));

        try (Sink sink = new Sink(topic, LakeUnderTest.hdfs())
                .like("events-to-hdfs.json")
                .start()) {
            sink.awaitNoLag();

            assertThat(Rig.query("SELECT page, ms, \"user\".id, 'dt=' || dt || '/hour=' || hour FROM "
                            + DuckDb.parquet(sink.files()) + " ORDER BY page"))
                    .containsExactly("/|12|NULL|" + directory(early), "/cart|NULL|7|" + directory(late));
            Wait.until("the marker", () -> Files.exists(sink.files().resolve(directory(early) + "/_SUCCESS")));
        }
    }

    @Test
    void mongoDocumentsBecomeColumnsOfADeltaTable() {
        Topic topic = Topic.create("mongo.shop.items", 1);
        List<Captures.Event> events = Captures.events("mongo-full-updates").stream()
                .filter(event -> event.table().equals("items") && event.value() != null)
                .toList();
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            events.forEach(event -> producer.send(new ProducerRecord<>(
                    topic.name(), event.key().getBytes(UTF_8), event.value().getBytes(UTF_8))));
        }

        try (Sink sink = new Sink(topic, LakeUnderTest.s3().delta())
                .like("mongodb-to-delta.json")
                .writingTo("items")
                .start()) {
            sink.awaitNoLag();

            assertThat(sink.query("SELECT count(*), max(price)::DOUBLE, max(size.w) FROM landed"))
                    .containsExactly(events.size() + "|21.0|35");
        }
    }

    private static String directory(Instant time) {
        return DateTimeFormatter.ofPattern("'dt='uuuu-MM-dd'/hour='HH").format(time.atZone(ZoneId.of("Europe/Berlin")));
    }
}
