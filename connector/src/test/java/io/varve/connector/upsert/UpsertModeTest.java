package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.config.SinkConfig;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.table.CommitRequest;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.admin.Rewind;
import io.varve.table.file.DataFile;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.DuplicateKeys;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.KeptRows;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Plain keyed topics, and the cases in which an upsert table must stop. */
class UpsertModeTest {
    private static final String FORMATS = "io.varve.connector.upsert.UpsertLake#formats";
    private static final Schema KEY =
            SchemaBuilder.struct().field("id", Schema.INT32_SCHEMA).build();
    private static final Schema USER = SchemaBuilder.struct()
            .field("id", Schema.INT32_SCHEMA)
            .field("city", Schema.STRING_SCHEMA)
            .build();

    private final Map<Integer, Long> ends = new HashMap<>();

    @TempDir
    Path folder;

    @ParameterizedTest
    @MethodSource(FORMATS)
    void aRowFollowsItsPartitionColumnAndATombstoneDeletesIt(String format) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format, "partition.by", "city");

        lake.write(List.of(user(0, 1, "Oslo"), user(0, 3, null), user(0, 2, "Rome"), user(1, 4, "Oslo")));
        lake.write(List.of(user(0, 1, "Lima"), user(0, 2, null), user(1, 4, null), user(1, 4, "Kyiv")));

        assertThat(lake.lines("users")).containsExactlyInAnyOrder("1|Lima", "4|Kyiv");
        assertThat(lake.table("users").snapshot("").dataFiles())
                .extracting(DataFile::directory)
                .containsExactlyInAnyOrder("__kafka_partition=0/city=Lima", "__kafka_partition=1/city=Kyiv");
    }

    @Test
    void aKeyThatTheValueLacksBecomesAColumn() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");

        lake.write(List.of(text("a", Map.of("n", 1L)), text("b", Map.of("n", 2L)), text("c", Map.of("n", 3L))));
        lake.write(List.of(text("a", null), text("b", Map.of("n", 4L, "__v", 1L))));

        assertThat(lake.rows("users"))
                .extracting(row -> row.get("__kafka_key") + " " + row.get("n") + " " + row.get("__v"))
                .containsExactlyInAnyOrder("b 4 1", "c 3 null");
    }

    @Test
    void theOrderOfAKeysFieldsDoesNotCount() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        Map<String, Object> forwards = new TreeMap<>(Map.of("a", 1L, "b", "x"));
        Map<String, Object> backwards = new TreeMap<>(Comparator.reverseOrder());
        backwards.putAll(forwards);

        lake.write(List.of(json(forwards, Map.of("n", 1L)), json(backwards, Map.of("n", 2L))));
        assertThat(lake.rows("users")).extracting(row -> row.get("n")).containsExactly(2L);
        lake.write(List.of(json(backwards, null)));
        assertThat(lake.rows("users")).isEmpty();
    }

    @Test
    void aValueThatContradictsItsKeyStopsTheTableUnlessItGoesByTheKafkaKey() throws IOException {
        List<SinkRecord> records = List.of(
                json(Map.of("id", 1L), Map.of("id", 1L)),
                json(Map.of("id", 2L), Map.of("ID", 2L)),
                json(Map.of("id", 3L), Map.of("id", 1L)),
                json(Map.of("id", 1L), null));

        assertThatThrownBy(() -> new UpsertLake(folder, "delta").write(records))
                .hasMessageContainingAll("offset 2", "field id", "upsert.key=__kafka_key");

        UpsertLake lake = new UpsertLake(folder, "delta", "upsert.key", "__kafka_key", "table.name", "again");
        lake.write(records);
        assertThat(lake.rows("again"))
                .extracting(row -> row.get("__kafka_key") + " " + row.get("id"))
                .containsExactlyInAnyOrder("{\"id\":2} 2", "{\"id\":3} 1");
    }

    @Test
    void aKeyedRecordThatLooksLikeATruncateEmptiesNothing() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(text("a", Map.of("n", 1L))));

        assertThatThrownBy(() -> lake.write(List.of(text("b", Map.of("n", 2L, "__op", "t")))))
                .hasMessageContainingAll("offset 1", "Rename that field");
        assertThat(lake.rows("users")).hasSize(1);
    }

    @Test
    void aSmallShardStaysAtFewFiles() throws IOException, JMException {
        UpsertLake lake = new UpsertLake(folder, "delta", "commit.records", "2", "name", "few");
        Table table = lake.table("users");
        try (RunningTask task = new RunningTask(lake.config())) {
            for (int id = 1; id <= 36; id++) {
                task.put(List.of(user(0, id, "new"), user(0, id / 4, "changed")));
                task.awaitPublished();
                assertThat(table.snapshot("").dataFiles()).hasSizeLessThanOrEqualTo(32);
            }
            ObjectName bean = new ObjectName("io.varve:type=sink-upsert,connector=few,*");
            var server = ManagementFactory.getPlatformMBeanServer();
            ObjectName name = server.queryNames(bean, null).iterator().next();
            assertThat((Long) server.getAttribute(name, "IndexBytes")).isPositive();
        }

        assertThat(lake.lines("users"))
                .containsExactlyInAnyOrderElementsOf(IntStream.rangeClosed(0, 36)
                        .mapToObj(id -> id + (id <= 9 ? "|changed" : "|new"))
                        .toList());
    }

    @Test
    void aRewindAppliesTheRecordsAgainAndEndsInTheSameRows() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        List<SinkRecord> records = List.of(user(0, 1, "Oslo"), user(0, 2, "Rome"), user(0, 1, "Lima"));
        lake.write(records);

        Rewind.apply(lake.table("users"), Map.of(new SourcePartition("", "users", 0), 0L), Clock.systemUTC());
        lake.write(records);

        assertThat(lake.lines("users")).containsExactlyInAnyOrder("1|Lima", "2|Rome");
    }

    @Test
    void aKeyThatMovesToANewPartitionStopsTheTable() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(user(0, 1, "Oslo")));

        assertThatThrownBy(() -> lake.write(List.of(user(1, 1, "Lima"))))
                .hasMessageContainingAll("offset 0 of partition 1 is also in partition 0", "gained partitions");
        assertThat(lake.lines("users")).containsExactly("1|Oslo");
    }

    @Test
    void aTombstoneThatComesBeforeAnyRowIsReadAgainAndMeetsItsMovedKey() {
        UpsertLake lake = new UpsertLake(folder, "delta", "commit.interval.ms", "50");
        List<SinkRecord> records = List.of(user(1, 1, null), user(0, 1, "Oslo"));

        try (RunningTask task = new RunningTask(lake.config())) {
            task.put(records);
            assertThatThrownBy(() -> task.replayUntil(
                            records,
                            () -> !lake.table("users").snapshot("").dataFiles().isEmpty()))
                    .hasMessageContaining("gained partitions");
        }
    }

    @Test
    void aRecordThatCannotBeWrittenIsNoDeadLetterAndWaitsForTheRemedy() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta", "errors.tolerance", "all");
        lake.write(List.of(text("a", Map.of("n", 1L))));

        List<SinkRecord> misfit = List.of(text("a", Map.of("n", List.of("x"))));

        assertThatThrownBy(() -> lake.write(misfit)).hasMessageContainingAll("'n'", "on.schema.conflict=new-column");
        lake.config().put("on.schema.conflict", "new-column");
        lake.write(misfit);
        assertThat(lake.rows("users"))
                .singleElement()
                .satisfies(row -> assertThat(row).containsEntry("n", null).containsValue(List.of("x")));
    }

    @ParameterizedTest
    @MethodSource(FORMATS)
    void aKeyThatColumnTypesCastsIsFoundByUpdatesAndTombstones(String format) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format, "column.types", "id:string");
        lake.write(List.of(user(0, 1, "Oslo"), user(0, 2, "Rome")));
        lake.write(List.of(user(0, 1, "Lima"), user(0, 2, null)));

        assertThat(lake.rows("users")).containsExactly(Map.of("id", "1", "city", "Lima"));
    }

    @Test
    void keysThatDifferInNanosecondsAreRefusedUntilTheyAreKeptAsText() throws IOException {
        Schema nanos =
                SchemaBuilder.int64().name("io.debezium.time.NanoTimestamp").build();
        List<SinkRecord> records = List.of(keyedBy(nanos, 100L), keyedBy(nanos, 200L), keyedBy(nanos, 100L));
        assertThatThrownBy(() -> new UpsertLake(folder, "delta").write(records))
                .hasMessageContaining("column.types=id:string");

        UpsertLake lake = new UpsertLake(folder, "delta", "column.types", "id:string");
        lake.write(records);

        assertThat(lake.rows("users")).hasSize(2);
    }

    @Test
    void aKeyWhoseTypeConflictsGetsNoNewColumnAndCanBeCast() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta", "on.schema.conflict", "new-column");
        lake.write(List.of(keyedBy(Schema.INT32_SCHEMA, 1)));
        List<SinkRecord> asText = List.of(keyedBy(Schema.STRING_SCHEMA, "1"), keyedBy(Schema.STRING_SCHEMA, "2"));

        assertThatThrownBy(() -> lake.write(asText)).hasMessageContainingAll("'id'", "column.types");
        lake.config().put("column.types", "id:int");
        lake.write(asText);

        assertThat(lake.lines("users")).containsExactlyInAnyOrder("1", "2");
    }

    @Test
    void aChangedKeyOrASecondSourceStopsTheTableUntilTheSettingIsBack() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(user(0, 1, "Oslo")));
        List<SinkRecord> next = List.of(user(0, 1, "Lima"));

        assertThatThrownBy(() -> new UpsertLake(folder, "delta", "upsert.key", "city").write(next))
                .hasMessageContaining("Set upsert.key back");
        assertThatThrownBy(() -> new UpsertLake(folder, "delta", "source.id", "other").write(next))
                .hasMessageContaining("set source.id back");
        lake.write(next);
        assertThat(lake.lines("users")).containsExactly("1|Lima");
    }

    @Test
    void anIndexThatCannotBeWrittenStopsTheTableUntilBufferDirIsChanged() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(user(0, 1, "Oslo")));
        Path blocked = Files.createDirectory(folder.resolve("blocked"));
        Files.createFile(blocked.resolve(UpsertMode.INDEX_FOLDER));
        List<SinkRecord> next = List.of(user(0, 1, "Lima"));

        assertThatThrownBy(() -> new UpsertLake(folder, "delta", "buffer.dir", blocked.toString()).write(next))
                .hasMessageContaining("Point buffer.dir at");
        lake.write(next);
        assertThat(lake.lines("users")).containsExactly("1|Lima");
    }

    @Test
    void recordsWithNoKeyAreRefusedUntilUpsertKeyNamesOne() throws IOException {
        List<SinkRecord> records =
                List.of(text(null, Map.of("id", 1L, "n", 1L)), text(null, Map.of("id", 1L, "n", 2L)));
        assertThatThrownBy(() -> new UpsertLake(folder, "delta").write(records)).hasMessageContaining("upsert.key");

        UpsertLake lake = new UpsertLake(folder, "delta", "upsert.key", "id");
        lake.write(records);

        assertThat(lake.lines("users")).containsExactly("1|2");
    }

    @Test
    void anAppendTableIsRefused() {
        new UpsertLake(folder, "delta", "write.mode", "append", "partition.by", "").write(List.of(user(0, 1, "Oslo")));

        assertThatThrownBy(() -> new UpsertLake(folder, "delta").write(List.of(user(0, 1, "Lima"))))
                .hasMessageContaining("write.mode");
    }

    @Test
    void settingsThatCannotWorkAreRefused() {
        assertThatThrownBy(() -> SinkConfig.parse(new UpsertLake(folder, "directory").config()))
                .hasMessageContaining("Set table.format to delta");
        for (String name : List.of("${value}", "t/${ Header.kind }")) {
            assertThatThrownBy(() -> SinkConfig.parse(new UpsertLake(folder, "delta", "table.name", name).config()))
                    .hasMessageContaining("reads the value or a header");
        }
    }

    @Test
    void aKeyThatAnotherWriterDoubledIsFoundAndItsNextChangeRepairsIt() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(user(0, 1, "Oslo")));
        Table table = lake.table("users");
        assertThat(DuplicateKeys.find(table, UpsertLake.CONTEXT)).isEmpty();
        Snapshot snapshot = table.snapshot("");
        org.apache.avro.Schema schema = snapshot.state().schema();
        Partitioning levels = Partitioning.of(snapshot.state().layout());
        TableFiles files = new TableFiles(table, UpsertLake.CONTEXT, levels, FileOptions.of(FileFormat.PARQUET), 0);
        try (NewFiles copy = files.newFiles(schema, Long.MAX_VALUE)) {
            DataFile file = snapshot.dataFiles().get(0);
            files.copy(file, new KeptRows(file.rows(), table.deletedRows(file), 0), schema, schema, copy);
            table.commit(CommitRequest.append("", Map.of(), copy.finish())).attempt();
        }

        assertThat(DuplicateKeys.find(table, UpsertLake.CONTEXT).orElseThrow())
                .contains("[id] is not unique: 1 row repeats");

        lake.write(List.of(user(0, 1, "Lima")));
        assertThat(lake.lines("users")).containsExactly("1|Lima");
    }

    /** With no city, a tombstone. */
    private SinkRecord user(int partition, int id, String city) {
        Struct value = city == null ? null : new Struct(USER).put("id", id).put("city", city);
        Struct key = new Struct(KEY).put("id", id);
        return new SinkRecord("users", partition, KEY, key, value == null ? null : USER, value, next(partition));
    }

    private SinkRecord keyedBy(Schema type, Object id) {
        Struct row = new Struct(SchemaBuilder.struct().field("id", type).build()).put("id", id);
        return new SinkRecord("users", 0, row.schema(), row, row.schema(), row, next(0));
    }

    private SinkRecord text(String key, Map<String, Object> value) {
        return new SinkRecord("users", 0, Schema.OPTIONAL_STRING_SCHEMA, key, null, value, next(0));
    }

    private SinkRecord json(Map<String, Object> key, Map<String, Object> value) {
        return new SinkRecord("users", 0, null, key, null, value, next(0));
    }

    private long next(int partition) {
        return ends.merge(partition, 1L, Long::sum) - 1;
    }
}
