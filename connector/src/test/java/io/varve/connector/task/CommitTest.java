package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static io.varve.connector.task.Records.clicks;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.management.ObjectName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommitTest extends LocalLake {

    @Test
    void threeRecordsAndThenSilenceAreCommittedByTheClock() {
        try (RunningTask task = new RunningTask(config())) {
            task.put(clicks(0, 3));
            task.awaitPublished();

            assertThat(task.acknowledged(CLICKS)).isEqualTo(3);
            assertThat(select("id, dt, __kafka_offset", "ORDER BY id"))
                    .containsExactly("0|2020-03-01|0", "1|2020-03-01|1", "2|2020-03-01|2");
            String table = "io.varve:type=sink-table,connector=sink,task=0,table=clicks";
            assertThat(metric(table, "RecordsWrittenTotal")).isEqualTo(3);
            assertThat(metric("FilesWrittenTotal")).isEqualTo(1);
            assertThat(metric("OldestUnpublishedAgeMs")).isZero();
        }
    }

    @Test
    void nothingIsAcknowledgedOrVisibleBeforeItsCommit() {
        try (RunningTask task = new RunningTask(untimed())) {
            task.put(clicks(5, 9));

            assertThat(task.acknowledged(CLICKS)).isEqualTo(5);
            assertThat(filesEndingIn(".parquet")).isEmpty();
            task.pollUntil(() -> metric("OldestUnpublishedAgeMs") > 0);
        }
    }

    @Test
    void aDirectoryGetsOneFileFromAllPartitionsHoweverTheyInterleave() {
        List<SinkRecord> records = new ArrayList<>();
        for (int i = 0; i < 1_000; i++) {
            records.add(click(new TopicPartition("clicks", i % 3), i, NOON + (i % 2) * 3_600_000, "home"));
        }

        RunningTask.write(untimed("partition.by", "dt=date($timestamp), hour($timestamp), page"), records);

        assertThat(filesEndingIn(".parquet"))
                .map(file -> Path.of(file).getParent().toString())
                .containsExactly("clicks/dt=2020-03-01/hour=12/page=home", "clicks/dt=2020-03-01/hour=13/page=home");
        assertThat(counts()).isEqualTo("1000|1000");
    }

    @Test
    void commitRecordsCutsAtExactlyThatMany() {
        try (RunningTask task = new RunningTask(untimed("commit.records", "3"))) {
            task.put(clicks(0, 20));
            task.pollUntil(() -> task.acknowledged(CLICKS) == 18);
        }

        assertThat(filesEndingIn(".parquet")).hasSize(6);
        assertThat(counts()).isEqualTo("18|18");
    }

    @Test
    void filesAreCutAtTheirTargetSize() {
        List<SinkRecord> records = new ArrayList<>();
        for (int i = 0; i < 3_500; i++) {
            records.add(click(CLICKS, i, NOON, i + "x".repeat(1_000)));
        }

        RunningTask.write(untimed("file.target.bytes", "1048576", "file.compression", "none"), records);

        assertThat(filesEndingIn(".parquet")).hasSizeBetween(3, 4);
        assertThat(counts()).isEqualTo("3500|3500");
    }

    @Test
    void aRestartSkipsWhatTheLogHas() {
        RunningTask.write(config(), clicks(0, 10));

        try (RunningTask task = new RunningTask(config())) {
            task.put(clicks(4, 15));
            task.awaitPublished();
            assertThat(metric("RecordsSkippedTotal")).isEqualTo(6);
        }

        assertThat(counts()).isEqualTo("15|15");
    }

    @Test
    void aZombieThatWakesUpIsFencedAndGoesBack() {
        try (RunningTask zombie = new RunningTask(untimed("commit.records", "21"))) {
            zombie.put(clicks(0, 20));
            RunningTask.write(config(), clicks(0, 31));

            zombie.put(clicks(20, 21));
            zombie.pollUntil(() -> !zombie.seeks().isEmpty());

            assertThat(zombie.seeks()).containsEntry(CLICKS, 0L);
            assertThat(zombie.acknowledged(CLICKS)).isZero();
        }
        assertThat(counts()).isEqualTo("31|31");
    }

    @Test
    void aChangedLayoutIsRefused() {
        RunningTask.write(config(), clicks(0, 1));

        assertThatThrownBy(() -> RunningTask.write(config("partition.by", "page"), clicks(1, 2)))
                .hasMessageContainingAll("clicks", "Readers cannot mix layouts");
    }

    @Test
    void noThreadMetricOrSpillFileOutlivesStop(@TempDir Path spill) throws Exception {
        try (RunningTask task = new RunningTask(untimed("buffer.memory.bytes", "262144", "buffer.dir", "" + spill))) {
            task.put(clicks(0, 30_000));
            assertThat(metric("BufferDiskBytes")).isPositive();
        }

        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(t -> t.getName().startsWith("varve-sink-"));
        assertThat(ManagementFactory.getPlatformMBeanServer()
                        .queryNames(new ObjectName("io.varve:connector=sink,*"), null))
                .isEmpty();
        assertThat(spill).isEmptyDirectory();
    }
}
