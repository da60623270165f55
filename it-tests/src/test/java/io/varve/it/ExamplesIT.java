package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

/** The archive's example configs at work. {@link DebeziumIT} and {@link ConfluentConfigIT} run the others. */
class ExamplesIT {
    @Test
    void avroFilesAreReadByApacheAvro() throws IOException {
        Topic topic = Topic.create("payments", 2);
        topic.send(0, 2_000);
        try (Sink sink =
                new Sink(topic, LakeUnderTest.s3()).like("avro-files.json").start()) {
            sink.awaitNoLag();

            assertThat(AvroFiles.events(sink.files())).isEqualTo(Events.printed(2_000));
        }
    }

    @Test
    void plainJsonReachesHdfsAndItsFinishedHourIsMarked() {
        Topic topic = Topic.create("page_views", 1);
        Rig.broker().createTopic("events-to-hdfs-dead-letters", 1);
        Instant late = Instant.now();
        Instant early = late.minus(Duration.ofHours(2));
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            for (String json : List.of(
                    "{\"page\": \"/\", \"event_time\": \"" + early + "\", \"ms\": 12}",
                    "{\"page\": \"/cut off",
                    "{\"page\": \"/cart\", \"event_time\": \"" + late + "\", \"user\": {\"id\": 7}}")) {
                producer.send(new ProducerRecord<>(topic.name(), json.getBytes(StandardCharsets.UTF_8)));
            }
        }

        try (Sink sink = new Sink(topic, LakeUnderTest.hdfs())
                .like("events-to-hdfs.json")
                .start()) {
            sink.awaitNoLag();

            assertThat(Rig.query("SELECT page, ms, \"user\".id, 'dt=' || dt || '/hour=' || hour FROM "
                            + DuckDb.parquet(sink.files()) + " ORDER BY page"))
                    .containsExactly("/|12|NULL|" + directory(early), "/cart|NULL|7|" + directory(late));
            Wait.until(
                    "the marker",
                    () -> Files.exists(sink.files().resolve(directory(early)).resolve("_SUCCESS")));
            assertThat(sink.files().resolve(directory(late)).resolve("_SUCCESS"))
                    .doesNotExist();
        }
    }

    private static String directory(Instant time) {
        return DateTimeFormatter.ofPattern("'dt='uuuu-MM-dd'/hour='HH").format(time.atZone(ZoneId.of("Europe/Berlin")));
    }
}
