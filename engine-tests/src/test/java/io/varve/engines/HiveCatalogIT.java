package io.varve.engines;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.schema;
import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.catalog.Catalog;
import io.varve.catalog.CatalogException;
import io.varve.catalog.Catalogs;
import io.varve.delta.Feeder;
import io.varve.formats.FileFormat;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** Tables that Varve registers in a real Hive metastore, queried by name through Spark SQL. */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class HiveCatalogIT {
    @TempDir
    Path lake;

    @AutoClose
    private final Catalog catalog = Catalogs.open(
                    Map.of("catalog", "Hive", "catalog.database", "Lake", "catalog.url", Engines.METASTORE.url()))
            .orElseThrow();

    @Test
    void newColumnsAndDirectoriesFollowEachCommit() {
        Feeder feeder = feeder("Shop.Orders", "directory", FileFormat.PARQUET, Samples.PARTITION_BY);
        feeder.feed("dt=2026-12-24/hour=05/country=DE", Samples.IDS);
        catalog.sync("Shop.Orders", feeder.table());
        Samples.feed(feeder);
        catalog.sync("Shop.Orders", feeder.table());

        SparkReads.assertSample("lake.shop_orders");
        assertThat(sql("SELECT id FROM lake.shop_orders WHERE hour = 5 AND dt = '2026-12-24'"))
                .containsExactly("1");

        // Without its own view of the table, Spark goes by Hive's columns and SerDe, as other engines do.
        Engines.METASTORE.forgetSparksView("lake", "shop_orders");
        sql("REFRESH TABLE lake.shop_orders");
        assertThat(sql("SELECT `first name`, small, price, tags[0], hour FROM lake.shop_orders WHERE id = 3"))
                .containsExactly("Ann|7|12.34|a|23");
    }

    @Test
    void avroAndJsonTablesAreRead() {
        for (FileFormat format : new FileFormat[] {FileFormat.AVRO, FileFormat.JSON}) {
            Feeder feeder = feeder("as_" + format, "directory", format, Samples.PARTITION_BY);
            Samples.feed(feeder);
            catalog.sync("as_" + format, feeder.table());
        }
        SparkReads.assertSample("lake.as_avro", "First_Name", "zip_code");
        SparkReads.assertSample("lake.as_json");
    }

    @Test
    void aDeltaTableIsFoundByItsLocation() {
        Feeder feeder = feeder("changes", "delta", FileFormat.PARQUET, "country");
        Samples.feed(feeder, 1, "DE");
        catalog.sync("changes", feeder.table());
        Samples.feed(feeder, 2, "FR");

        assertThat(sql("SELECT id, country FROM lake.changes")).containsExactlyInAnyOrder("1|DE", "2|FR");
    }

    @Test
    void aStructThatGrowsHoldsNothingUp() {
        Feeder feeder = feeder("nested", "directory", FileFormat.PARQUET, "k=$header.k");
        String struct = "{'type':'record','name':'s','fields':[%s]}";
        feeder.feed("k=a", schema(field("s", struct.formatted(field("a", "int")))), "{'s':{'a':1}}");
        catalog.sync("nested", feeder.table());
        feeder.feed("k=b", schema(field("s", struct.formatted(field("b", "int")))), "{'s':{'b':2}}");
        catalog.sync("nested", feeder.table());

        assertThat(sql("SELECT k, s.a, s.b FROM lake.nested")).containsExactlyInAnyOrder("a|1|null", "b|null|2");
    }

    @Test
    void tasksThatRaceRegisterEachDirectoryOnce() {
        Feeder feeder = feeder("raced", "directory", FileFormat.PARQUET, "country");
        Samples.feed(feeder, 1, "DE");
        Samples.feed(feeder, 2, "FR");
        IntStream.range(0, 3).parallel().forEach(task -> {
            try {
                catalog.sync("raced", feeder.table());
            } catch (CatalogException lostTheRace) {
                assertThat(lostTheRace).hasMessageContaining("lake.raced");
            }
        });
        catalog.sync("raced", feeder.table());

        assertThat(sql("SHOW PARTITIONS lake.raced")).containsExactly("country=DE", "country=FR");
    }

    @Test
    void aForeignTableIsLeftAlone() {
        sql("CREATE DATABASE IF NOT EXISTS lake");
        sql("CREATE TABLE lake.theirs (x INT) USING parquet");
        Feeder feeder = feeder("theirs", "directory", FileFormat.PARQUET, "country");
        Samples.feed(feeder, 1, "DE");

        assertThatThrownBy(() -> catalog.sync("theirs", feeder.table())).hasMessageContaining("left alone");
        assertThat(Engines.SPARK.table("lake.theirs").columns()).containsExactly("x");
    }

    private Feeder feeder(String name, String tableFormat, FileFormat format, String partitionBy) {
        return new Feeder(Engines.table(lake.resolve(name), tableFormat), format, partitionBy, 0);
    }
}
