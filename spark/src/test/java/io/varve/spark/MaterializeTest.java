package io.varve.spark;

import static io.varve.spark.MaterializeRandomTest.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.spark.data.Commits;
import io.varve.spark.materialize.Materialize;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.retention.Retention;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MaterializeTest {
    private static final Materialize.Options PLAIN =
            new Materialize.Options(List.of(), List.of(), null, false, false, Map.of(), Materialize.LOCAL_BYTES);

    @TempDir
    Path dir;

    @Test
    void aRunOpensOnlyNewFilesAndRewritesOnlyThoseTouched() throws IOException {
        Database database = keyed(2);
        LongStream.range(0, 400).forEach(id -> database.insert(id, "body" + id));
        materialize(database, "--set", "file.target.bytes=12800");
        List<String> before = current().files();
        for (String file : database.topic.table.files()) {
            Files.writeString(database.topic.table.path(file), "no longer readable");
        }

        database.update(399, Map.of("shelf", "b"))
                .update(398, Map.of("id", 401L))
                .delete(397);

        assertThat(materialize(database)).contains("read 4 events", "wrote 1 file;", "holds 399 rows in 9 files");
        assertThat(current().files()).filteredOn(before::contains).hasSize(8);
        assertThat(rows(current())).isEqualTo(database.rows()).contains("401|a|body398");
        long version = current().state().version();
        assertThat(materialize(database)).contains("no new events");
        assertThat(current().state().version()).isEqualTo(version);

        database.truncate().insert(7, "again");
        assertThat(materialize(database)).contains("read 2 events").doesNotContain("whole source");
        assertThat(rows(current())).containsExactly("7|a|again");
    }

    @Test
    void aNewColumnReachesEveryFileAndAnEmptyTableKeepsItsColumns() {
        Database database = keyed(1);
        LongStream.range(0, 10).forEach(id -> database.insert(id, "b"));
        materialize(database, "--set", "file.target.bytes=512");
        database.topic.addStars();
        database.update(9, Map.of("stars", 5));
        materialize(database);

        String plainRead = "FROM '" + current().url + "/*.parquet'";
        assertThat(TestTable.duck(plainRead + " ORDER BY id")).isEqualTo(database.rows());

        materialize(database.truncate());
        assertThat(TestTable.duck(plainRead)).isEmpty();
        assertThat(TestTable.duck("SELECT column_name FROM (DESCRIBE " + plainRead + ")"))
                .containsExactly("id", "shelf", "body", "stars");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void aKeyChangeKeepsItsLargeValueWhicheverPartitionIsLandedFirst(int first) {
        Database database = keyed(2).insert(0, "old");
        materialize(database);
        database.update(0, Map.of("body", "large")).update(0, Map.of("id", 1L)).insert(0, "another");

        database.topic.land(first, 10);
        database.topic.table.run("materialize", current().url).succeeded();
        materialize(database);

        assertThat(rows(current())).containsExactly("0|a|another", "1|a|large");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aKeyChangeKeepsItsLargeValueWhenARunFallsBesideItsTombstone(int landed) {
        Database database = keyed(1).withTombstones(true).insert(0, "large");
        materialize(database);

        database.update(0, Map.of("id", 1L)).topic.land(0, landed);
        database.topic.table.run("materialize", current().url).succeeded();
        materialize(database);

        assertThat(rows(current())).containsExactly("1|a|large");
    }

    @Test
    void aSourceThatRetentionHasCutServesLaterRunsButNoFullOneUntilASnapshot() {
        Database database = keyed(1).insert(1, "one");
        materialize(database);
        TestTable source = database.topic.table;
        Snapshot old = source.table.snapshot("");
        String position = source.query("SELECT max(__position) FROM t").get(0);
        Commits.rewrite(
                source.table,
                CommitRequest.expire(RemovedFiles.of(
                                old.state().version(),
                                old.files().stream()
                                        .map(file -> file.with(file.bytes(), 1))
                                        .toList()))
                        .withUpdate(Update.ofProperties(Map.of(
                                TableState.RETENTION_REMOVED_BEFORE,
                                "2026-01-01T00:00:00Z",
                                Retention.REMOVED_POSITION,
                                position))));

        assertThat(materialize(database.insert(2, "two"))).doesNotContain("whole source");
        assertThat(failure(database, 1, "--full")).contains("retention has removed", "new snapshot");
        assertThat(rows(current())).containsExactly("1|a|one", "2|a|two");

        materialize(database.snapshot(), "--full");
        assertThat(rows(current())).containsExactly("1|a|one", "2|a|two");
    }

    @Test
    void theTargetRemembersItsOptionsAndARunWarnsOfAVanishedColumn() {
        Database database = keyed(1).insert(1, "one");
        materialize(database);
        database.topic.table.table.update(state -> Update.ofProperties(Map.of(TableState.ABSENT_COLUMNS, "body")));
        assertThat(materialize(database)).contains("no longer have the column body", "--exclude");

        materialize(database, "--exclude", "body");
        assertThat(materialize(database.insert(2, "two"))).doesNotContain("whole source", "no longer have");
        assertThat(rows(current())).containsExactly("1|a", "2|a");

        materialize(database, "--reset-options");
        assertThat(rows(current())).containsExactly("1|a|one", "2|a|two");
    }

    @Test
    void asOfGivesAPastStateAndTheNextRunThePresent() {
        Database database = keyed(2).insert(1, "one").insert(2, "two").update(1, Map.of("id", 4L));
        String then = Instant.ofEpochMilli(database.time()).toString();
        database.delete(2).truncate().insert(3, "three").snapshot();

        materialize(database, "--as-of", then);
        assertThat(rows(current())).containsExactly("2|a|two", "4|a|one");
        materialize(database, "--as-of", "2001-01-01");
        assertThat(rows(current())).isEmpty();
        materialize(database);
        assertThat(rows(current())).containsExactly("3|a|three");
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta"})
    void aCrashAtAnyStepIsMendedByTheNextRun(String kind) {
        Database database = new Database(new ChangeTopic(TestTable.create(dir.resolve("changes"), kind, ""), 1, false));
        TestTable source = database.topic.table;
        boolean crashed = true;
        for (int step = 0; crashed; step++) {
            TestTable target = TestTable.at(dir.resolve("current" + step), source.address.format());
            crashed = false;
            // In the first run, and in a later one. With no key, an event that is taken twice shows.
            for (int run = 0; run < 2; run++) {
                database.insert(1, "same").topic.landAll();
                crashed |= InterruptionTest.crashes(
                        step, context -> new Materialize(context, source.address, target.address, PLAIN).run());
                source.run("materialize", target.url).succeeded();
                assertThat(rows(target)).as("after step %d", step).isEqualTo(database.rows());
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta", "iceberg"})
    void ofTwoRunsAtOnceOnlyOneTakesTheEvents(String kind) {
        Database database = new Database(new ChangeTopic(TestTable.create(dir.resolve("changes"), kind, ""), 1, false));
        TestTable source = database.topic.table;
        TestTable target = TestTable.at(dir.resolve("current"), source.address.format());
        database.insert(1, "once").topic.landAll();

        Runnable rival = () -> source.run("materialize", target.url).succeeded();
        Materialize slower =
                new Materialize(InterruptionTest.once("commit", rival), source.address, target.address, PLAIN);

        assertThat(slower.run().text()).startsWith("no new events");
        assertThat(rows(target)).containsExactly("1|a|once");
        target.assertSound();
    }

    @Test
    void anEraseOrARewindOfTheSourceStartsItOver() {
        Database database = table(1, false).insert(1, "stays").insert(2, "private");
        materialize(database);

        database.topic.rewind(0, 0);
        assertThat(materialize(database)).contains("the source's offsets were set back");
        assertThat(rows(current())).isEqualTo(database.rows());

        database.topic.table.run("erase", "--where", "id = 2").succeeded();
        assertThat(materialize(database)).contains("erased or changed rows");
        assertThat(rows(current())).containsExactly("1|a|stays");
    }

    @Test
    void itDoesNotStartOverFromASourceThatHasLostFiles() throws IOException {
        Database database = keyed(1).insert(1, "expired");
        materialize(database);
        Files.delete(database.topic.table.path(database.topic.table.files().get(0)));
        materialize(database.insert(2, "new"));

        assertThat(failure(database, 1, "--exclude", "shelf")).contains("lack 1 event", "would lose rows");
        assertThat(rows(current())).isEqualTo(database.rows());
        assertThat(materialize(database, "--exclude", "shelf", "--full")).contains("lack 1 event");
        assertThat(rows(current())).containsExactly("2|new");
    }

    @Test
    void aLogThatStartsAgainIsNoRedelivery() {
        Database database = keyed(1).insert(1, "a").insert(2, "b").insert(3, "c");
        materialize(
                database.failOver().delete(1).update(2, Map.of("body", "later")).redeliver(2));

        assertThat(rows(current())).containsExactly("2|a|later", "3|a|c");
    }

    @Test
    void skippedEventsAreCountedAndPrinted() {
        Database database = keyed(1).insert(1, "a").insert(2, "b").insert(3, "c");
        assertThat(materialize(database)).doesNotContain("Skipped");

        assertThat(materialize(database.redeliver(3))).contains("Skipped 2 events that Debezium had sent before");
    }

    @Test
    void aDeltaTargetLosesAnExcludedColumnAndWidensWithNoTableFeature() throws IOException {
        Database database = keyed(1).insert(1, "one");
        TestTable target = TestTable.at(dir.resolve("current"), "delta");
        database.topic.addStars();
        materialize(database.update(1, Map.of("stars", 5)), "--set", "table.format=delta");

        database.topic.widenStars();
        materialize(database.insert(2, "two").update(2, Map.of("stars", 1L << 40)));
        assertThat(rows(target)).isEqualTo(database.rows());

        materialize(database, "--exclude", "shelf");
        assertThat(rows(target)).containsExactly("1|one|5", "2|two|" + (1L << 40));
        String entry = Files.readString(target.path(String.format(
                Locale.ROOT, "_delta_log/%020d.json", target.state().version())));
        assertThat(entry.lines().filter(line -> line.contains("schemaString")))
                .singleElement()
                .asString()
                .contains("stars")
                .doesNotContain("shelf", "typeChanges", "Widening");

        materialize(database, "--reset-options");
        assertThat(rows(target)).isEqualTo(database.rows());
    }

    @Test
    void aFailedRunLeavesNoFileInADeltaTarget() throws IOException {
        Database database = keyed(1);
        LongStream.range(0, 20).forEach(id -> database.insert(id, "b"));
        database.topic.addDocument();
        database.topic.send(Map.of("id", 20L, "__op", "c", "document", "{}"));
        database.topic.send(Map.of(
                "id", 20L, "__op", "u", "__position", "1798000999.0000000002", "__unchanged", List.of("document")));

        assertThat(failure(database, 1, "--set", "table.format=delta", "--set", "file.target.bytes=512"))
                .contains("changes has a MongoDB update with neither a document nor a __patch");
        try (Stream<Path> files = Files.list(dir.resolve("current"))) {
            assertThat(files).noneMatch(file -> file.toString().endsWith(".parquet"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFirstReleasesCheckpointGoesOnUnlessItsRulesCouldSkipChanges(boolean mysql) {
        Database database =
                (mysql ? keyed(1).withBinlog() : keyed(1)).insert(1, "a").insert(2, "b");
        materialize(database);
        current().table.update(state -> {
            String checkpoint = state.properties()
                    .get("materialize.checkpoint")
                    .replaceFirst("^2 ", "1 ")
                    .replaceAll("\"(eventsAtHigh|firstAtHighTime|replay|logRestarted)\":[^,]*,", "");
            return new Update(state.schema(), state.key(), Map.of(), Map.of("materialize.checkpoint", checkpoint));
        });

        assertThat(materialize(database.insert(3, "c")))
                .contains(mysql ? "because an earlier release made the target" : "read 1 event");
        assertThat(materialize(database.delete(1))).contains("read 1 event");
        assertThat(rows(current())).isEqualTo(database.rows());
    }

    @Test
    void aPartialSnapshotRemovesNoRow() {
        Database database = keyed(1).insert(1, "filtered out").insert(2, "read").snapshot(1);

        materialize(database, "--partial-snapshots");

        assertThat(rows(current())).containsExactly("1|a|filtered out", "2|a|read");
    }

    @Test
    void aGivenKeyFoldsRecordsThatHadNoneAcrossPartitions() {
        Database database = table(3, false).insert(1, "v0").insert(2, "moves");
        for (int i = 1; i < 9; i++) {
            database.update(1, Map.of("body", "v" + i));
        }
        database.update(2, Map.of("id", 3L));

        for (int partition = 0; partition < 3; partition++) {
            database.topic.land(partition, 100);
            database.topic
                    .table
                    .run("materialize", current().url, "--key", " ID ")
                    .succeeded();
        }

        assertThat(rows(current())).containsExactly("1|a|v8", "3|a|moves");
    }

    @Test
    void debeziumsOwnColumnsAndPlaceholdersAreUnderstood() {
        Database database = table(1, true, "__op", "__position", "__unchanged", "__old_key", "__kafka_offset");
        database.insert(1, "large").insert(2, "goes");
        materialize(database);

        database.update(1, Map.of("shelf", "b", "body", "__debezium_unavailable_value"))
                .delete(2);

        assertThat(materialize(database)).contains("has no __position");
        assertThat(rows(current())).containsExactly("1|b|large");
    }

    @Test
    void aLakeIsTakenTableByTableAndMayHoldItsTargets() {
        keyed(1).insert(1, "one").topic.landAll();
        TestTable.orders(dir.resolve("clicks"), "parquet");
        ChangeTopic broken =
                new ChangeTopic(TestTable.create(dir.resolve("a/b"), "parquet", ""), 1, false, "__old_key");
        new Database(broken).insert(1, "x").update(1, Map.of("body", "y")).topic.landAll();

        Run.of("materialize", dir.toString(), dir + "/now", "--set", "table.format=Delta");
        Run again = Run.of("materialize", dir.toString(), dir + "/now");

        assertThat(again.failedWith(1)).contains("a/b: not finished", "does not say which row it replaced", "--key");
        assertThat(again.out()).contains("changes: no new events", "clicks: skipped", "now/changes: skipped");
        assertThat(rows(TestTable.at(dir.resolve("now/changes"), "delta"))).containsExactly("1|a|one");
    }

    @Test
    void whatCannotGiveTheTruthIsRefused() {
        Database database = keyed(1).insert(1, "one").delete(1);
        assertThat(failure(database, 2, "--key", "idd")).contains("'idd' is not in", "id, shelf, body");
        assertThat(failure(database, 1, "--key", "body")).contains("a delete with no value in body");
        assertThat(database.topic.table.run("materialize", dir + "/changes/now").failedWith(2))
                .contains("overlaps the source");

        TestTable orders = TestTable.orders(dir.resolve("orders"), "parquet");
        assertThat(database.topic.table.run("materialize", orders.url).failedWith(1))
                .contains("a table that materialize did not make");

        ChangeTopic unordered = new ChangeTopic(
                TestTable.create(dir.resolve("unordered"), "parquet", "shelf"),
                1,
                true,
                "__position",
                "__kafka_offset");
        assertThat(failure(new Database(unordered).insert(1, "x"), 1)).contains("their order is unknown");

        materialize(database);
        ChangeTopic other = new ChangeTopic(TestTable.create(dir.resolve("other"), "parquet", ""), 1, true);
        assertThat(failure(new Database(other).insert(1, "x"), 1)).contains("holds the rows of", "--full");
    }

    private Database keyed(int partitions) {
        return table(partitions, true);
    }

    private Database table(int partitions, boolean keyed, String... lacking) {
        return new Database(
                new ChangeTopic(TestTable.create(dir.resolve("changes"), "parquet", ""), partitions, keyed, lacking));
    }

    private TestTable current() {
        return TestTable.at(dir.resolve("current"), "directory");
    }

    private String materialize(Database database, String... options) {
        return run(database, options).succeeded();
    }

    private String failure(Database database, int code, String... options) {
        return run(database, options).failedWith(code);
    }

    private Run run(Database database, String... options) {
        database.topic.landAll();
        List<String> arguments = new ArrayList<>(List.of(dir.resolve("current").toString()));
        arguments.addAll(List.of(options));
        return database.topic.table.run("materialize", arguments.toArray(String[]::new));
    }
}
