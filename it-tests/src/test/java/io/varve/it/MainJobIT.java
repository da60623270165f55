package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Avro records from Kafka to files, through the archive on a stock worker. */
class MainJobIT {
    @Test
    void everyValueArrivesInItsDirectoryOnS3() {
        landAndCheck("main-s3", LakeUnderTest.s3(), 80_000);
    }

    @Test
    @Full
    void everyValueArrivesInItsDirectoryOnHdfs() {
        landAndCheck("main-hdfs", LakeUnderTest.hdfs(), 20_000);
    }

    @Full
    @Test
    void everyValueArrivesInItsDirectoryOnMinio() {
        landAndCheck("main-minio", LakeUnderTest.minio(), 200_000);
    }

    private static void landAndCheck(String name, LakeUnderTest lake, int count) {
        Topic topic = Topic.create(name, 4);
        topic.send(0, count);
        try (Sink sink = new Sink(topic, lake)
                .set("tasks.max", "2")
                .set("commit.interval.ms", "3000")
                .set("partition.by", "dt=date(created_at), country")
                .start()) {
            sink.awaitNoLag();

            sink.assertHolds(count);
            assertThat(sink.query("""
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
}
