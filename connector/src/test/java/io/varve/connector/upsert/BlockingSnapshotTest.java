package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.RunningTask;
import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.smt.UnwrapDebezium;
import io.varve.upsert.batch.DoubtfulRows;
import io.varve.upsert.batch.SnapshotProgress;
import io.varve.upsert.batch.SnapshotWait;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Debezium's blocking snapshots may stop short, change their position on the way, or come twice at one position. */
class BlockingSnapshotTest {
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

    @ParameterizedTest
    @MethodSource("io.varve.connector.upsert.UpsertLake#formats")
    void aSnapshotWhosePositionMovesIsWhole(String format) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format);
        lake.write(List.of(read(8, 10, "first"), read(9, 10, "last")));

        // One partition has only rows from after the move, and they land first.
        List<SinkRecord> early = List.of(read(0, 20, "first"), read(2, 20, null));
        lake.write(List.of(read(1, new At(21, 20), null), read(3, new At(21, 20), "last")));
        lake.write(early);
        lake.write(List.of(read(4, new At(21, 20), null)));

        assertThat(lake.lines(ChangeTopic.NAME))
                .containsExactlyInAnyOrder("0|20|v", "1|20|v", "2|20|v", "3|20|v", "4|20|v");
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();
    }

    @Test
    void aSnapshotWithNoFirstRowIsReportedIfEarlierOnesHadOne() {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(read(0, 10, null), read(1, 10, "last")));
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();

        lake.write(List.of(read(0, 20, "first"), read(1, 20, null), read(2, 30, null), read(3, 30, "last")));
        lake.write(List.of(read(0, 40, "first"), read(1, 40, null)));
        lake.write(List.of(read(2, 50, null), read(3, 50, "last")));
        assertThat(problem(lake, Duration.ofDays(1))).isPresent();
    }

    @ParameterizedTest
    @MethodSource("io.varve.connector.upsert.UpsertLake#formats")
    void withNoKeyASnapshotThatIsRepeatedAtItsPositionReplacesItself(String format) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format);
        lake.write(keyless(read(0, 10, "first"), read(2, 10, null), read(2, 10, "last")));

        lake.write(keyless(read(0, 10, "first"), read(2, 10, null)));
        assertThat(problem(lake, Duration.ofDays(1))).isPresent();
        lake.write(keyless(read(2, 10, "last")));
        assertThat(lake.lines(ChangeTopic.NAME)).containsExactlyInAnyOrder("0|10|v", "2|10|v", "2|10|v");
        assertThat(problem(lake, Duration.ofDays(1))).isEmpty();

        // A table's only row is marked as the last.
        lake.write(keyless(read(4, 20, "last"), read(4, 20, "last")));
        lake.write(keyless(read(4, 20, "last")));
        assertThat(lake.lines(ChangeTopic.NAME)).containsExactly("4|20|v");
    }

    @ParameterizedTest
    @CsvSource({"2000, 2400, 1", "2500, 2400, 1", "2000, 3000, 0", "2500, 2600, 0"})
    void withNoKeyAChangeThatTheSnapshotMayHoldIsCounted(long snapshotTime, long changeTime, long doubtful)
            throws JMException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        try (RunningTask task = lake.start(Clock.systemUTC())) {
            task.put(keyless(
                    read(0, new At(10, 1000), "last"),
                    topic.send(Change.of("c", 2, 0, "v", new At(11, 900))),
                    read(0, new At(20, snapshotTime), "first"),
                    read(2, new At(20, snapshotTime), "last"),
                    topic.send(Change.of("c", 4, 0, "v", new At(21, changeTime)))));
            task.commit();

            ObjectName bean = new ObjectName("io.varve:type=sink-upsert,connector=upserts,task=1,table=events");
            assertThat(ManagementFactory.getPlatformMBeanServer().getAttribute(bean, "DoubtfulRowsTotal"))
                    .isEqualTo(doubtful);
        }
    }

    @ParameterizedTest
    @MethodSource("io.varve.connector.upsert.UpsertLake#formats")
    void aKeyChangeThatTheSnapshotHoldsAlreadyIsReportedUntilTheNextSnapshot(String format) {
        UpsertLake lake = new UpsertLake(folder, format);
        lake.write(List.of(read(0, 10, "first"), read(2, 10, "last")));
        lake.write(changeKey(2, 4, new At(11, 11)));
        assertThat(doubt(lake)).isEmpty();

        // Before the snapshot is read, row 0 becomes row 2, and another row 0 is inserted.
        lake.write(List.of(read(0, 20, "first"), read(2, 20, null), read(4, 20, "last")));
        lake.write(changeKey(0, 2, new At(21, 19)));
        assertThat(doubt(lake)).get().asString().contains("Keys changed during a snapshot", "(1)");
        lake.write(List.of(topic.send(Change.of("c", 0, 0, "other", new At(22, 19)))));
        assertThat(doubt(lake)).isPresent();

        lake.write(List.of(read(0, 30, "first"), read(2, 30, "last")));
        assertThat(doubt(lake)).isEmpty();

        lake.write(changeKey(0, 4, new At(31, 29)));
        assertThat(doubt(lake)).isPresent();
        SnapshotWait.cancel(lake.table(ChangeTopic.NAME));
        assertThat(doubt(lake)).isEmpty();
    }

    private List<SinkRecord> changeKey(long from, long to, At at) {
        return List.of(
                topic.send(new Change("d", from, 0, null, to, at)), topic.send(new Change("c", to, 0, null, from, at)));
    }

    private static Optional<String> doubt(UpsertLake lake) {
        return DoubtfulRows.problem(lake.table(ChangeTopic.NAME).requireState());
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
        return read(id, new At(lsn, lsn), mark);
    }

    private SinkRecord read(long id, At at, String mark) {
        SinkRecord record = topic.send(Change.of("r", id, at.time(), "v", at));
        if (mark != null) {
            record.headers().addString(ChangeColumns.SNAPSHOT_HEADER, mark);
        }
        return record;
    }

    private static List<SinkRecord> keyless(SinkRecord... records) {
        return Stream.of(records)
                .map(row -> row.newRecord(
                        row.topic(), row.kafkaPartition(), null, null, row.valueSchema(), row.value(), row.timestamp()))
                .toList();
    }

    private static Optional<String> problem(UpsertLake lake, Duration later) {
        return SnapshotProgress.problem(
                lake.table(ChangeTopic.NAME).requireState(), Instant.now().plus(later));
    }
}
