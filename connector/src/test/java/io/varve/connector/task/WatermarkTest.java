package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class WatermarkTest extends LocalLake {
    private static final long HOUR = 3_600_000;
    private static final TopicPartition SECOND = new TopicPartition("clicks", 1);
    private static final String TABLE = "io.varve:type=sink-table,connector=sink,task=0,table=clicks";

    private Map<String, String> hourly(String... more) {
        Map<String, String> config = config(more);
        config.put("partition.by", "dt=date($timestamp), hour($timestamp), page");
        config.put("watermark.delay.ms", "60000");
        return config;
    }

    @Test
    void anHourIsCompleteOnceTheSlowestPartitionHasPassedItByTheDelay() {
        try (RunningTask task = new RunningTask(hourly())) {
            task.put(List.of(
                    click(CLICKS, 0, NOON, "a"),
                    click(CLICKS, 1, NOON + 2 * HOUR + 60_000, "a"),
                    click(SECOND, 0, NOON + HOUR + 59_999, "b")));
            task.pollUntil(() -> metric(TABLE, "WatermarkMs") == NOON + HOUR - 1);
            assertThat(filesEndingIn("_SUCCESS")).isEmpty();

            task.put(List.of(click(SECOND, 1, NOON + HOUR + 60_000, "b")));
            awaitMarker(task, 12);
        }
        assertThat(filesEndingIn("_SUCCESS")).containsExactly("clicks/dt=2020-03-01/hour=12/_SUCCESS");
    }

    @Test
    void aLateRowLandsInItsOwnDirectoryAndIsCounted() {
        try (RunningTask task = new RunningTask(hourly())) {
            task.put(List.of(click(CLICKS, 0, NOON, "a"), click(CLICKS, 1, NOON + 2 * HOUR, "a")));
            awaitMarker(task, 12);

            task.put(List.of(click(CLICKS, 2, NOON - 2 * HOUR, "a")));
            awaitMarker(task, 10);
            assertThat(metric("RecordsLateTotal")).isEqualTo(1);
        }
        assertThat(select("hour", "WHERE id = 2")).containsExactly("10");
    }

    @Test
    void idlePartitionsLetAQuietTablesLastHourComplete() {
        try (RunningTask task = new RunningTask(hourly("watermark.idle.ms", "100"))) {
            task.assign(SECOND, 0);
            task.put(List.of(click(CLICKS, 0, NOON, "a")));
            task.awaitPublished();

            awaitMarker(task, 12);
        }
        // Of the years in between, only the last seven days get markers with no rows.
        assertThat(filesEndingIn("_SUCCESS").size()).isLessThanOrEqualTo(1 + 7 * 24 + 1);
    }

    private void awaitMarker(RunningTask task, int hour) {
        task.pollUntil(() -> Files.exists(lake.resolve("clicks/dt=2020-03-01/hour=" + hour + "/_SUCCESS")));
    }
}
