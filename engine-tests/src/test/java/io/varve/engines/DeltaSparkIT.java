package io.varve.engines;

import static io.varve.delta.Feeder.decimal;
import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.schema;
import static io.varve.engines.Engines.SPARK;
import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.delta.Feeder;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.delta.DeltaLog;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** Varve and delta-spark on one table, each reading what the other wrote. */
class DeltaSparkIT {
    @TempDir
    Path directory;

    @Test
    void sparkReadsEveryTypeFromVarvesCheckpointAndSkipsByItsStatistics() throws IOException {
        Feeder feeder = new Feeder(open(Map.of("delta.checkpoint.interval", "1")), Samples.PARTITION_BY);
        Samples.feed(feeder);
        ageTheLog();
        feeder.table().cleanUp();
        assertThat(feeder.table().oldestVersion()).isGreaterThan(4);

        SparkReads.assertSample(table());
        String exact = "id = 3 AND `First Name` = 'Ann' AND price = 12.34 AND at = TIMESTAMP '1970-01-01 00:00:01.001'"
                + " AND local = TIMESTAMP_NTZ '1970-01-01 00:00:02.000002' AND day = DATE '1970-01-04'"
                + " AND address.`zip-code` = 10115";
        assertThat(sql("SELECT id FROM " + table() + " WHERE " + exact)).containsExactly("3");

        // A query that opened this file would now fail.
        Files.delete(directory.resolve(
                feeder.table().snapshot("dt=2026-12-24").files().get(0).path()));
        assertThat(sql("SELECT id FROM " + table() + " WHERE id = 2")).containsExactly("2");
    }

    @Test
    void sparkReadsWidenedColumnsAndThoseThatGotTheirTypeLate() {
        Feeder feeder = new Feeder(open(Map.of("delta.type.widening", "true")), "");
        String list = "['null',{'type':'array','items':'%s'}]";
        feeder.feed(
                "",
                schema(
                        field("n", "int"),
                        field("f", "float"),
                        field("d", decimal(4, 1)),
                        field("l", list.formatted("null")),
                        field("v", "null")),
                "{'n':1,'f':0.5,'d':'\\u000b','l':{'array':[]},'v':null}");
        feeder.feed(
                "",
                schema(
                        field("n", "long"),
                        field("f", "double"),
                        field("d", decimal(21, 2)),
                        field("l", list.formatted("string")),
                        field("v", "string")),
                "{'n':5000000000,'f':0.1,'d':'\\u000b','l':{'array':['a']},'v':'b'}");

        assertThat(sql("SELECT n, f, d, l[0], v FROM " + table()))
                .containsExactlyInAnyOrder("1|0.5|1.10|null|null", "5000000000|0.1|0.11|a|b");
    }

    @Test
    void offsetsSurviveOptimizeDeleteVacuumAndSparksCheckpointsAndCleanUp() throws IOException {
        Feeder feeder = new Feeder(open(Map.of()), "country");
        for (int id = 0; id < 4; id++) {
            Samples.feed(feeder, id, id < 3 ? "DE" : "FR");
        }
        sql("ALTER TABLE " + table() + " SET TBLPROPERTIES ('delta.checkpointInterval' = 1)");
        sql("OPTIMIZE " + table());
        ageTheLog();
        sql("DELETE FROM " + table() + " WHERE id = 1");
        sql("VACUUM " + table() + " RETAIN 0 HOURS");

        Table restarted = open(Map.of());
        assertThat(restarted.oldestVersion())
                .as("Spark cleaned up all of Varve's commits")
                .isGreaterThan(6);
        assertThat(new Feeder(restarted, "country").nextOffset()).isEqualTo(4);
        assertThat(restarted.snapshot("").files())
                .extracting(DataFile::directory)
                .containsExactly("country=DE", "country=FR");
        Samples.feed(feeder, 4, "DE");
        assertThat(sql("SELECT id, country FROM " + table())).containsExactlyInAnyOrder("0|DE", "2|DE", "3|FR", "4|DE");
    }

    @Test
    void aStreamFromTheFirstVersionSkipsVarvesCompaction(@TempDir Path progress) throws Exception {
        Feeder feeder = new Feeder(open(Map.of()), "country");
        Samples.feed(feeder, 1, "DE");
        Samples.feed(feeder, 2, "DE");
        assertThat(feeder.table().commit(compaction(feeder)).attempt()).isInstanceOf(Commit.Landed.class);
        Samples.feed(feeder, 3, "DE");

        SPARK.readStream()
                .format("delta")
                .option("startingVersion", 0)
                .load(directory.toString())
                .writeStream()
                .format("memory")
                .queryName("streamed")
                .option("checkpointLocation", progress.toString())
                .trigger(Trigger.AvailableNow())
                .start()
                .awaitTermination();
        assertThat(sql("SELECT id FROM streamed")).containsExactlyInAnyOrder("1", "2", "3");
        assertThat(SPARK.table(table()).inputFiles()).hasSize(2);
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void appendsGoOnBesideFeaturesThatSparkTurnsOn() {
        Feeder feeder = new Feeder(open(Map.of()), "country");
        feeder.feed("country=DE", Samples.IDS, "{'id':1,'country':null}", "{'id':2,'country':null}");
        CommitRequest stale = compaction(feeder);
        sql("ALTER TABLE " + table() + " SET TBLPROPERTIES ('delta.enableDeletionVectors' = true,"
                + " 'delta.checkpointPolicy' = 'v2', 'delta.enableInCommitTimestamps' = true,"
                + " 'delta.columnMapping.mode' = 'name', 'delta.checkpointInterval' = 1)");
        sql("ALTER TABLE " + table() + " RENAME COLUMN id TO number");
        sql("DELETE FROM " + table() + " WHERE number = 1");

        Feeder restarted = new Feeder(open(Map.of()), "country");
        assertThat(restarted.table().commit(stale).attempt()).isInstanceOf(Commit.Lost.class);
        DataFile thinned = restarted.table().snapshot("").files().get(0);
        assertThat(restarted.table().deletedRows(thinned).toArray()).containsExactly(0);
        restarted.feed("country=FR", schema(field("id", "long"), field("note", "string")), "{'id':3,'note':'new'}");

        DeltaLog.clearCache();
        assertThat(sql("SELECT number, country, note FROM " + table()))
                .containsExactlyInAnyOrder("2|DE|null", "3|FR|new");
    }

    private CommitRequest compaction(Feeder feeder) {
        Snapshot snapshot = feeder.table().snapshot("");
        return CommitRequest.compact(
                new RemovedFiles(
                        snapshot.state().version(),
                        snapshot.files().stream().map(DataFile::path).toList()),
                List.of(feeder.stage("country=DE", Samples.IDS, "{'id':1,'country':null}", "{'id':2,'country':null}")));
    }

    private void ageTheLog() throws IOException {
        Instant time = Instant.now().minus(Duration.ofDays(40));
        try (Stream<Path> files = Files.list(directory.resolve("_delta_log"))) {
            for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
                time = time.plusSeconds(1);
                Files.setLastModifiedTime(file, FileTime.from(time));
            }
        }
    }

    private Table open(Map<String, String> settings) {
        return Engines.table(directory.toString(), "delta", settings);
    }

    private String table() {
        return "delta.`" + directory + "`";
    }
}
