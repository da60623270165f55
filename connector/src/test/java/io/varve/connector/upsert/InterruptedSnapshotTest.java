package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.smt.UnwrapDebezium;
import io.varve.upsert.batch.SnapshotProgress;
import io.varve.upsert.batch.SnapshotWait;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Debezium does not resume a blocking snapshot, whose first rows have replaced the table's. */
class InterruptedSnapshotTest {
    private final ChangeTopic topic = new ChangeTopic(2);

    @TempDir
    Path folder;

    @ParameterizedTest
    @MethodSource("io.varve.connector.upsert.UpsertLake#formats")
    void aSnapshotWithNoLastRowIsReportedUntilAWholeOneComes(String format) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format);
        lake.write(List.of(read(0, 10, "first"), read(1, 10, null), read(2, 10, "last")));
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();

        lake.write(List.of(read(0, 20, "first"), read(1, 20, null)));
        lake.write(List.of(topic.send(Change.of("u", 1, 5, "v", new At(21, 21)))));
        assertThat(problem(lake, Duration.ZERO)).isEmpty();
        assertThat(problem(lake, Duration.ofDays(1))).get().asString().contains("signal a new one");

        // The last row lands before the first.
        SinkRecord first = read(0, 30, "first");
        lake.write(List.of(read(1, 30, "last")));
        lake.write(List.of(first, read(2, 30, null)));
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();
        assertThat(lake.lines(ChangeTopic.NAME)).containsExactlyInAnyOrder("0|30|v", "1|30|v", "2|30|v");
    }

    @Test
    void aSingleRowIsWholeAndAFalseAlarmCanBeDismissed() {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(read(0, 10, "first")));
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();

        lake.write(List.of(read(0, 20, "first"), read(1, 20, null)));
        assertThat(problem(lake, Duration.ofDays(1))).isPresent();
        SnapshotWait.cancel(lake.table(ChangeTopic.NAME));
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();
    }

    @Test
    void theTransformMarksTheEndsOfATablesSnapshot() {
        List<String> marks = new ArrayList<>();
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            for (String mark : List.of(
                    "first", "first_in_data_collection", "true", "incremental", "last_in_data_collection", "LAST")) {
                Map<String, Object> source =
                        Map.of("connector", "postgresql", "snapshot", mark, "lsn", 1L, "txId", 1L, "ts_ms", 1L);
                Map<String, Object> envelope =
                        Map.of("op", "r", "after", Map.of("id", 1L), "source", source, "ts_ms", 1L);
                SinkRecord row = unwrap.apply(new SinkRecord("t", 0, null, Map.of("id", 1L), null, envelope, 0));
                marks.add(RecordParts.kind(row).name());
            }
        }
        assertThat(marks)
                .containsExactly(
                        "FIRST_OF_SNAPSHOT", "FIRST_OF_SNAPSHOT", "ROW", "ROW", "LAST_OF_SNAPSHOT", "LAST_OF_SNAPSHOT");
    }

    private SinkRecord read(long id, long lsn, String mark) {
        SinkRecord record = topic.send(Change.of("r", id, lsn, "v", new At(lsn, lsn)));
        if (mark != null) {
            record.headers().addString(ChangeColumns.SNAPSHOT_HEADER, mark);
        }
        return record;
    }

    private static Optional<String> problem(UpsertLake lake, Duration later) {
        return SnapshotProgress.problem(
                lake.table(ChangeTopic.NAME).requireState(), Instant.now().plus(later));
    }
}
