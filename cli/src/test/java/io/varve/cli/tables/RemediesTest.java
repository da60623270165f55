package io.varve.cli.tables;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.varve.cli.CommandResult;
import io.varve.command.Exit;
import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Provokes the errors of docs/reference/operations.md, does what each message says, and counts the records with DuckDB.
 * Stuck commits are in {@link RepairTest}; bad records, the dead letter queue and a change of connector are in the
 * sink's tests.
 */
class RemediesTest extends TestLake {
    private static final DuckDb DUCK = new DuckDb();

    @TempDir
    Path backup;

    @ParameterizedTest
    @CsvSource({"directory,is missing", "delta,is missing", "directory,has 50 bytes", "delta,cannot be read"})
    void aLostDataFileIsRestoredOrTheTopicIsLoadedIntoANewTable(String format, String fault) throws IOException {
        loadThreeCommits(format);
        Path file = orders().resolve(files().get(1));
        byte[] whole = Files.readAllBytes(file);
        switch (fault) {
            case "is missing" -> Files.delete(file);
            case "has 50 bytes" -> Files.write(file, Arrays.copyOf(whole, 50));
            default -> Files.write(file, new byte[whole.length]);
        }
        assertThat(faultOf("verify")).contains(fault, "Restore it", "into a new table");

        load(0, 30, "table.format", format, "name", "reload", "table.name", "reloaded");
        assertEachRecordOnce(lake.resolve("reloaded"), 30);

        Files.write(file, whole);
        assertEachRecordOnce(orders(), 30);
    }

    @ParameterizedTest
    @CsvSource({"copy.parquet,are in the table twice", "29990101T000000000-0123456789abcdef.parquet,is in no commit"})
    void aCopyIsMovedOut(String name, String fault) throws IOException {
        loadThreeCommits("directory");
        Path copy = Files.copy(
                orders().resolve(files().get(1)), orders().resolve(DAY).resolve(name));
        assertThat(faultOf("verify")).contains(fault, "out of the table");

        Files.move(copy, backup.resolve(name));

        assertEachRecordOnce(orders(), 30);
    }

    @ParameterizedTest
    @CsvSource({"directory,_varve", "delta,_delta_log"})
    void aDeletedLogIsRestored(String format, String log) throws IOException {
        loadThreeCommits(format);
        load(records("users", 0, 0, 1));
        Files.move(orders().resolve(log), backup.resolve(log));
        assertThat(faultOf("status")).contains("restore", "keep the data files");
        assertThat(fails(Exit.FAILED, varve(lake, "verify"))).contains("orders/" + DAY, "keep the data files");

        Files.move(backup.resolve(log), orders().resolve(log));
        load(20, 40, "table.format", format);

        assertEachRecordOnce(orders(), 40);
        succeeds(varve(lake, "verify"));
    }

    @Test
    void filesThatOutlivedTheirLogAreKept() throws IOException {
        loadThreeCommits("directory");
        List<String> older = files();
        Files.move(orders().resolve("_varve"), backup.resolve("_varve"));
        load(30, 40);
        assertThat(faultOf("verify")).contains("is in no commit", "`kept-`");

        for (String path : older) {
            Path file = orders().resolve(path);
            Files.move(file, file.resolveSibling("kept-" + file.getFileName()));
        }

        assertEachRecordOnce(orders(), 40);
    }

    /** The age counts back from the newest entry. Of a directory table, a task and `status` read only that one. */
    @ParameterizedTest
    @CsvSource({
        "directory,0,is damaged,true",
        "directory,1,is damaged,false",
        "directory,1,is missing,false",
        "delta,0,is damaged,true",
        "delta,1,is damaged,true",
        "delta,1,is missing,true"
    })
    void aLogEntryIsRestored(String format, int age, String fault, boolean stopsTask) throws IOException {
        loadThreeCommits(format);
        Path entry = logEntry(format, age);
        Path saved = Files.move(entry, backup.resolve("entry"));
        if (fault.equals("is damaged")) {
            Files.writeString(entry, "{");
        }
        assertThat(faultOf("verify")).contains(entry.getFileName().toString(), fault, "Restore");
        if (stopsTask) {
            assertThat(faultOf("status")).contains(entry.getFileName().toString(), fault, "Restore");
            assertThatThrownBy(() -> load(30, 40, "table.format", format)).hasMessageContaining(fault);
        }

        Files.move(saved, entry, StandardCopyOption.REPLACE_EXISTING);
        load(20, 40, "table.format", format);

        assertEachRecordOnce(orders(), 40);
    }

    @Test
    void aLogThatWentBackUnderARunningTaskIsPutBack() throws IOException {
        try (RunningTask task = new RunningTask(RunningTask.config(lake))) {
            task.put(records("orders", 0, 0, 10));
            task.awaitPublished();
            Files.move(orders().resolve("_varve/log"), backup.resolve("log"));
            assertThatThrownBy(() -> {
                        task.put(records("orders", 0, 10, 20));
                        task.awaitPublished();
                    })
                    .hasMessageContainingAll("went back from version", "Put them back");
        }

        try (Stream<Path> entries = Files.list(backup.resolve("log"))) {
            Path log = Files.createDirectories(orders().resolve("_varve/log"));
            for (Path entry : entries.toList()) {
                Files.copy(entry, log.resolve(entry.getFileName()), StandardCopyOption.REPLACE_EXISTING);
            }
        }
        load(10, 20);

        assertEachRecordOnce(orders(), 20);
    }

    @ParameterizedTest
    @CsvSource({
        "file.format,avro,Readers cannot mix layouts",
        "partition.by,id,Readers cannot mix layouts",
        "timezone,Asia/Tokyo,Readers cannot mix layouts",
        "table.format,delta,holds a table of format"
    })
    void aChangedLayoutIsSetBack(String key, String value, String message) {
        load(0, 10);
        assertThatThrownBy(() -> load(10, 20, key, value)).hasMessageContaining(message);

        load(10, 20);

        assertEachRecordOnce(orders(), 20);
    }

    @ParameterizedTest
    @ValueSource(strings = {"source.id", "reset"})
    void aRecreatedTopicIsLoadedWhole(String remedy) {
        load(0, 10);
        List<SinkRecord> recreated = records("orders", 0, 10, 25).stream()
                .map(record -> new SinkRecord(
                        "orders",
                        0,
                        null,
                        null,
                        record.valueSchema(),
                        record.value(),
                        record.kafkaOffset() - 10,
                        record.timestamp(),
                        record.timestampType()))
                .toList();
        assertThatThrownBy(() -> load(recreated)).hasMessageContainingAll("recreated", remedy);

        if (remedy.equals("reset")) {
            new VarveSinkConnector().alterOffsets(config(), Map.of());
            load(recreated);
        } else {
            load(recreated, "source.id", "second");
        }

        assertEachRecordOnce(orders(), 25);
    }

    @Test
    void theRewindCommandInAMessageRunsAsItIsPrinted() {
        load(0, 10);
        List<SinkRecord> compacted = Stream.of(records("orders", 0, 5, 9), records("orders", 0, 10, 20))
                .flatMap(List::stream)
                .toList();
        String message = catchThrowable(() -> load(compacted)).getMessage();

        String command = message.replaceFirst("(?s).*`varve (rewind [^`]*)`.*", "$1");
        succeeds(CommandResult.of(command.split(" ")));
        load(compacted);

        assertEachRecordOnce(orders(), 20);
    }

    @Test
    void aRequestToMoveOffsetsIsSentAgain() throws IOException {
        load(0, 10);
        Path entry = logEntry("directory", 0);
        Path saved = Files.copy(entry, backup.resolve("entry"));
        Files.writeString(entry, "{");
        Map<TopicPartition, Long> offsets = Map.of(new TopicPartition("orders", 0), 10L);
        assertThatThrownBy(() -> new VarveSinkConnector().alterOffsets(config(), offsets))
                .hasMessageContainingAll("Cannot move the offsets", "Send the request again");

        Files.move(saved, entry, StandardCopyOption.REPLACE_EXISTING);
        new VarveSinkConnector().alterOffsets(config(), offsets);
        load(10, 20);

        assertEachRecordOnce(orders(), 20);
    }

    @Test
    void aRewindLoadsAGapAndRepeatsOnlyWhatCameAfterIt() {
        load(0, 10);
        load(20, 25);

        succeeds(varve("rewind", "--to-offset", "10"));
        load(10, 25);

        assertThat(count(orders())).isEqualTo("30|25");
        assertThat(succeeds(varve("verify"))).contains("offsets 20 to 24 were loaded again");
    }

    @Test
    void aSpillDirectoryThatCannotBeWrittenLosesNothing() throws IOException {
        Path notADirectory = Files.createFile(backup.resolve("spill"));

        load(0, 20_000, "buffer.memory.bytes", "256KiB", "buffer.dir", notADirectory.toString());

        assertThat(files()).hasSizeGreaterThan(1);
        assertEachRecordOnce(orders(), 20_000);
    }

    private void loadThreeCommits(String format) {
        for (int from = 0; from < 30; from += 10) {
            load(from, from + 10, "table.format", format);
        }
    }

    private Path logEntry(String format, int age) throws IOException {
        boolean delta = format.equals("delta");
        try (Stream<Path> listed = Files.list(orders().resolve(delta ? "_delta_log" : "_varve/log"))) {
            List<Path> entries = listed.filter(
                            entry -> entry.getFileName().toString().matches("\\d+\\.(json|commit)"))
                    .sorted()
                    .toList();
            return entries.get(delta ? entries.size() - 1 - age : age);
        }
    }

    /** What a command prints of a damaged table. It must not call it sound, or tell anyone to delete a file. */
    private String faultOf(String command) {
        String output = fails(Exit.FAILED, varve(command));
        assertThat(output).doesNotContain(": OK").doesNotContainPattern("(?i)\\b(delete|remove)\\b");
        return output;
    }

    private static void assertEachRecordOnce(Path table, int records) {
        assertThat(count(table)).isEqualTo(records + "|" + records);
        succeeds(varve(table, "verify"));
    }

    private static String count(Path table) {
        String files = DuckDb.literal(table + "/" + DAY + "/*.parquet");
        return DUCK.lines("SELECT count(*), count(DISTINCT id) FROM read_parquet(" + files + ")")
                .get(0);
    }
}
