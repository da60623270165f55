package io.varve.engines;

import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.catalog.Ddl;
import io.varve.catalog.Ddl.Engine;
import io.varve.delta.Feeder;
import io.varve.formats.FileFormat;
import io.varve.table.Table;
import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs the statements that {@code varve ddl} prints. */
class DdlIT {
    @TempDir
    Path lake;

    @Test
    void sparkRunsItsOwn() {
        new Ddl(sample("directory", FileFormat.PARQUET), null, "select")
                .statements(Engine.SPARK)
                .forEach(Engines::sql);
        SparkReads.assertSample("`select`");
    }

    @Test
    void sparkRunsThatOfADeltaTable() {
        new Ddl(sample("delta", FileFormat.PARQUET), "default", "by_log")
                .statements(Engine.SPARK)
                .forEach(Engines::sql);
        SparkReads.assertSample("by_log");
    }

    @Test
    void sparkRunsHives() {
        new Ddl(sample("directory", FileFormat.PARQUET), null, "hive")
                .statements(Engine.HIVE)
                .forEach(Engines::sql);
        assertThat(sql("SELECT id, hour, `first name` FROM hive"))
                .containsExactlyInAnyOrder("1|5|null", "2|0|null", "3|23|Ann");
    }

    @Test
    void bareDirectoriesAreReadWithNoPartitionColumns() {
        Table table = Engines.table(lake, "directory");
        new Feeder(table, "format('yyyy/MM', $timestamp)").feed("2026/12", Samples.IDS, "{'id':1,'country':null}");
        Ddl ddl = new Ddl(table, null, "bare");
        ddl.statements(Engine.SPARK).forEach(Engines::sql);

        assertThat(sql("SELECT * FROM bare")).containsExactly("1|null");
        try (DuckDb duckDb = new DuckDb()) {
            ddl.statements(Engine.DUCKDB).forEach(duckDb::execute);
            assertThat(duckDb.number("SELECT id FROM bare")).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"PARQUET", "JSON"})
    void duckDbRunsItsOwn(FileFormat format) {
        try (DuckDb duckDb = new DuckDb()) {
            new Ddl(sample("directory", format), null, "select")
                    .statements(Engine.DUCKDB)
                    .forEach(duckDb::execute);
            assertThat(duckDb.lines("SELECT id, dt + 1, hour + 1, country, \"First Name\", price, epoch_ms(\"at\"),"
                            + " address.\"zip-code\" FROM \"select\" ORDER BY id"))
                    .containsExactly(
                            "1|2026-12-25|6|DE|NULL|NULL|NULL|NULL",
                            "2|2026-12-26|1|NULL|NULL|NULL|NULL|NULL",
                            "3|2026-12-26|24|" + Samples.ODD_COUNTRY + "|Ann|12.34|1001|10115");
        }
    }

    private Table sample(String tableFormat, FileFormat format) {
        Table table = Engines.table(lake.resolve("o'brien's lake"), tableFormat);
        Samples.feed(new Feeder(table, format, Samples.PARTITION_BY, 0));
        return table;
    }
}
