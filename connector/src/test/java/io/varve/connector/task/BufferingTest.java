package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.testkit.DuckDb;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class BufferingTest extends LocalLake {
    private static final long MEMORY = 1 << 20;

    @Test
    void aBacklogOfTenTimesTheMemorySpillsAndStillMakesOneFileADirectory() {
        feed(untimed("buffer.memory.bytes", "" + MEMORY, "partition.by", "bucket(50, id)"));

        assertThat(filesEndingIn(".parquet")).hasSize(50);
        assertThat(counts()).isEqualTo("20000|20000");
        assertThat(select("count(*)", "WHERE page <> id || repeat('x', 500)")).containsExactly("0");
    }

    @Test
    void withNoDiskTheTableCommitsEarly() {
        feed(untimed("buffer.memory.bytes", "" + MEMORY, "buffer.disk.bytes", "0"));

        assertThat(filesEndingIn(".parquet")).hasSizeBetween(10, 25);
        assertThat(counts()).isEqualTo("20000|20000");
    }

    private static void feed(Map<String, String> config) {
        try (RunningTask task = new RunningTask(config)) {
            for (int first = 0; first < 20_000; first += 500) {
                List<SinkRecord> records = new ArrayList<>();
                for (int i = first; i < first + 500; i++) {
                    records.add(click(CLICKS, i, NOON, i + "x".repeat(500)));
                }
                task.put(records);
                assertThat(metric("BufferMemoryBytes")).isLessThan(MEMORY + 64 * 1024);
            }
            task.commit();
        }
    }

    @Test
    void aRecordLargerThanTheWholeBufferLands() {
        RunningTask.write(
                untimed("buffer.memory.bytes", "" + MEMORY),
                List.of(click(CLICKS, 0, NOON, "x".repeat(20_000_000)), click(CLICKS, 1, NOON, "small")));

        assertThat(select("id, length(page)", "ORDER BY id")).containsExactly("0|20000000", "1|5");
    }

    /** Together the records are larger than the heap, so this fails if each table keeps room for its last row. */
    @Test
    void aLargeRecordInEachOfManyTablesLands() {
        String page = "x".repeat(20_000_000);
        long tables = Runtime.getRuntime().maxMemory() / page.length() + 1;
        List<SinkRecord> records = new ArrayList<>();
        for (int i = 0; i < tables; i++) {
            records.add(click(new TopicPartition("t" + i, 0), 0, NOON, page));
        }

        RunningTask.write(untimed("buffer.memory.bytes", "" + MEMORY, "commit.records", "1"), records);

        assertThat(DUCK.number("SELECT count(*) FROM " + DuckDb.parquet(lake))).isEqualTo(tables);
    }

    @Test
    void eachTopicGetsItsTableWithItsOwnSettings() {
        List<SinkRecord> records = new ArrayList<>();
        for (int i = 0; i < 400; i++) {
            records.add(click(new TopicPartition("t" + i % 40, 0), i, NOON, "home"));
        }

        RunningTask.write(untimed("tables.t7.file.format", "json", "tables.t7.partition.by", "page"), records);

        assertThat(filesEndingIn(".parquet")).hasSize(39);
        assertThat(filesEndingIn(".json")).singleElement().asString().startsWith("t7/page=home/");
        assertThat(DUCK.number("SELECT count(*) FROM " + DuckDb.parquet(lake))).isEqualTo(390);
    }
}
