package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static io.varve.connector.task.Records.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.testkit.DuckDb;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

/** Tables that are named by a field of each record. */
class RoutingTest extends LocalLake {
    private static final String BY_PAGE = "${topic}/${value.page}";

    @Test
    void theGroupWaitsForTheSlowestTableAndAReplayDoublesNothing() {
        List<SinkRecord> log = pages("home", "home", "cart", "home", "home", "cart");
        try (RunningTask task = new RunningTask(untimed("table.name", BY_PAGE, "commit.records", "2"))) {
            task.put(log.subList(0, 5));
            task.pollUntil(() -> metric("RecordsWrittenTotal") == 4);
            assertThat(task.acknowledged(CLICKS)).isEqualTo(2);
        }
        RunningTask.write(config("table.name", BY_PAGE), log.subList(2, 6));

        assertThat(ids("home")).containsExactly("0", "1", "3", "4");
        assertThat(ids("cart")).containsExactly("2", "5");
    }

    @Test
    void theOffsetApiFindsEveryTable() {
        Map<String, String> config = config("table.name", BY_PAGE);
        List<SinkRecord> log = pages("home", "404", "home", "404");
        RunningTask.write(config, log);

        new VarveSinkConnector().alterOffsets(config, Map.of(CLICKS, 2L));
        RunningTask.write(config, log.subList(2, 4));

        assertThat(ids("home")).containsExactly("0", "2", "2");
        assertThat(ids("404")).containsExactly("1", "3", "3");
    }

    @Test
    void aRecordWithNoValueIsRefusedAndATombstoneIsSkipped() {
        List<SinkRecord> log = new ArrayList<>(pages("home", null, "", "home"));
        log.add(record(CLICKS, 4, NOON, null, null));
        assertThatThrownBy(() -> RunningTask.write(config("table.name", BY_PAGE), log))
                .hasMessageContainingAll("offset 1 of clicks-0", "${value.page}", "missing", "errors.tolerance=all");

        assertThat(RunningTask.write(config("table.name", BY_PAGE, "errors.tolerance", "all"), log))
                .extracting(letter -> letter.record().kafkaOffset())
                .containsExactly(1L, 2L);
        assertThat(ids("home")).containsExactly("0", "3");
    }

    @Test
    void oneTableTooManyFailsTheTaskUntilTheLimitIsRaised() {
        List<SinkRecord> log = pages("a", "b", "c", "a");
        Map<String, String> config =
                config("table.name", BY_PAGE, "errors.tolerance", "all", "table.name.max.tables", "2");
        assertThatThrownBy(() -> RunningTask.write(config, log))
                .hasMessageContainingAll("clicks/c", "table.name.max.tables");
        assertThat(lake.resolve("clicks/c")).doesNotExist();

        config.put("table.name.max.tables", "3");
        assertThat(RunningTask.write(config, log)).isEmpty();
        assertThat(select("page, id", "ORDER BY id")).containsExactly("a|0", "b|1", "c|2", "a|3");
    }

    private static List<SinkRecord> pages(String... pages) {
        return IntStream.range(0, pages.length)
                .mapToObj(offset -> click(CLICKS, offset, NOON + offset, pages[offset]))
                .toList();
    }

    private List<String> ids(String page) {
        return DUCK.lines(
                "SELECT id FROM " + DuckDb.parquet(lake.resolve("clicks").resolve(page)) + " ORDER BY id");
    }
}
