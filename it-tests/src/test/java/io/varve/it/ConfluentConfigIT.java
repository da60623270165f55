package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Configs written for Confluent's sinks, with only {@code connector.class} changed. */
class ConfluentConfigIT {
    @Test
    void theS3SinksTimeDirectoriesColumnsAndSuffixStay() {
        Topic topic = Topic.create("confluent-s3", 2);
        topic.send(0, 6_000);
        Map<String, String> config = new HashMap<>(Rig.example("from-confluent-s3.json"));
        config.putAll(common(topic));
        config.put("store.url", S3Server.shared().endpoint().toString());
        config.put("s3.bucket.name", S3Server.BUCKET);
        config.put("aws.access.key.id", S3Server.ACCESS_KEY);
        config.put("aws.secret.access.key", S3Server.SECRET_KEY);
        config.put("rotate.schedule.interval.ms", "1000");
        config.put("timestamp.extractor", "RecordField");
        config.put("timestamp.field", "created_at");
        config.put("timezone", "America/New_York");

        try (Sink sink = new Sink(topic, LakeUnderTest.s3()).withOnly(config).start()) {
            sink.awaitNoLag();

            // Confluent's files have Avro's microseconds as plain numbers, and old and new files must agree.
            sink.assertHolds("SELECT * REPLACE (epoch_us(created_at) AS created_at) FROM (" + Events.sql(6_000) + ")");
            // Still the old year in New York, but the first week of the new one.
            assertThat(sink.query("""
                            SELECT regexp_extract(filename, '(year=.*)/[^/]+\\.snappy\\.parquet$', 1), min(id), max(id)
                            FROM landed GROUP BY 1 ORDER BY 1"""))
                    .containsExactly(
                            "year=2025/month=12/day=31/hour=19|0|2916",
                            "year=2025/month=12/day=31/hour=20|2917|5832",
                            "year=2025/month=12/day=31/hour=21|5833|5999");
            assertThat(sink.query("SELECT column_name FROM (DESCRIBE SELECT * EXCLUDE (filename) FROM landed)"))
                    .containsExactly(Events.COLUMNS.split(", "));
            assertThat(Rig.workerLog()).anyMatch(line -> line.matches(".*confluent-s3.*WARN.*storage\\.class.*"));
        }
    }

    @Test
    void theHdfsSinksFieldDirectoriesAndAvroFilesStay() throws IOException {
        Topic topic = Topic.create("confluent-hdfs", 1);
        topic.send(0, 300);
        Map<String, String> config = new HashMap<>(common(topic));
        config.putAll(HdfsCluster.shared().settings());
        config.put("hdfs.url", HdfsCluster.shared().url(""));
        config.put("flush.size", "300");
        config.put("partitioner.class", "io.confluent.connect.storage.partitioner.FieldPartitioner");
        config.put("partition.field.name", "kind");

        try (Sink sink = new Sink(topic, LakeUnderTest.hdfs()).withOnly(config).start()) {
            sink.awaitNoLag();

            List<String> events = Events.printed(300);
            assertThat(AvroFiles.events(sink.files())).isEqualTo(events);
            assertThat(AvroFiles.events(sink.files().resolve("kind=BUY")))
                    .isEqualTo(events.stream()
                            .filter(event -> event.contains("BUY"))
                            .toList());
        }
    }

    private static Map<String, String> common(Topic topic) {
        return Map.of(
                "connector.class",
                "io.varve.connector.VarveSinkConnector",
                "topics",
                topic.name(),
                "value.converter",
                "io.varve.converter.AvroConverter",
                "value.converter.schema.registry.url",
                topic.registryUrl());
    }
}
