package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;

/** Avro records from Kafka to files, through the archive on a stock worker. */
class MainJobIT {
    @Test
    void everyValueArrivesInItsDirectoryOnS3() {
        landAndCheck("main-s3", Lake.s3(), 200_000);
    }

    @Test
    void everyValueArrivesInItsDirectoryOnHdfs() {
        landAndCheck("main-hdfs", Lake.hdfs(), 20_000);
    }

    @Full
    @Test
    void everyValueArrivesInItsDirectoryOnMinio() {
        landAndCheck("main-minio", Lake.minio(), 200_000);
    }

    @Test
    void avroFilesAreReadByApacheAvro() throws IOException {
        Topic topic = Topic.create("avro-files", 2);
        topic.send(0, 2_000);
        try (Sink sink = new Sink(topic, Lake.s3()).set("file.format", "avro").start()) {
            sink.awaitNoLag();

            assertThat(readAvro(sink.files()).stream().map(MainJobIT::values).sorted())
                    .containsExactlyElementsOf(LongStream.range(0, 2_000)
                            .mapToObj(id -> values(Events.record(id)))
                            .sorted()
                            .toList());
        }
    }

    private static void landAndCheck(String name, Lake lake, int count) {
        Topic topic = Topic.create(name, 4);
        topic.send(0, count);
        try (Sink sink = new Sink(topic, lake)
                .set("tasks.max", "2")
                .set("commit.interval.ms", "3000")
                .set("partition.by", "dt=date(created_at), country")
                .start()) {
            sink.awaitNoLag();

            sink.assertHolds(count);
            assertThat(sink.query(
                            """
                            SELECT id, filename FROM landed
                            WHERE parse_path(filename)[-3] <> 'dt=' || strftime(created_at, '%Y-%m-%d')
                               OR parse_path(filename)[-2]
                                  <> 'country=' || coalesce(replace(country, '/', '%2F'), '__HIVE_DEFAULT_PARTITION__')
                               OR __kafka_partition <> id % 4 OR __kafka_offset <> id // 4
                            LIMIT 5"""))
                    .as("rows in the wrong directory, or with the wrong coordinates")
                    .isEmpty();
            assertThat(sink.query("SELECT DISTINCT typeof(created_at), typeof(due), typeof(amount) FROM landed"))
                    .containsExactly("TIMESTAMP WITH TIME ZONE|DATE|DECIMAL(12,2)");
        }
    }

    private static List<GenericRecord> readAvro(Path table) throws IOException {
        List<GenericRecord> records = new ArrayList<>();
        try (Stream<Path> paths = Files.walk(table)) {
            for (Path file :
                    paths.filter(path -> path.toString().endsWith(".avro")).toList()) {
                try (DataFileReader<GenericRecord> reader =
                        new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
                    reader.forEach(records::add);
                }
            }
        }
        return records;
    }

    /** The event's own columns, as Avro prints them. */
    private static String values(GenericRecord record) {
        GenericRecord event = new GenericData.Record(Events.SCHEMA);
        Events.SCHEMA.getFields().forEach(field -> event.put(field.pos(), record.get(field.name())));
        return event.toString();
    }
}
