package io.varve.cli.ddl;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.schema;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cli.CommandResult;
import io.varve.command.Exit;
import io.varve.delta.Feeder;
import io.varve.store.Stores;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DdlCommandTest {
    @TempDir
    Path lake;

    @Test
    void aLakesStatementsRunAsOneScript() {
        feeder("shop.orders").feed("id=1", schema(field("id", "int"), field("n", "int")), "{'id':1,'n':2}");
        feeder("shop_orders").feed("id=3", schema(field("id", "int"), field("n", "int")), "{'id':3,'n':4}");

        CommandResult result = CommandResult.of("ddl", lake.toString(), "--engine", "DuckDB");

        assertThat(result.exitCode()).isEqualTo(Exit.OK);
        try (DuckDb duckDb = new DuckDb()) {
            duckDb.execute(result.out());
            assertThat(duckDb.lines("SELECT id, n FROM shop_orders")).containsExactly("1|2");
            assertThat(duckDb.number("SELECT count(*) FROM duckdb_views() WHERE NOT internal"))
                    .isEqualTo(2);
        }
    }

    @Test
    void oneTableIsNamedAfterItsDirectory() {
        feeder("Orders").feed("id=1", schema(field("id", "int"), field("n", "int")), "{'id':1,'n':2}");

        assertThat(CommandResult.of("ddl", lake.resolve("Orders").toString(), "--database", "shop")
                        .out())
                .startsWith("CREATE TABLE IF NOT EXISTS `shop`.`orders` (");
    }

    @Test
    void aTableWithNoRowsYetSaysSo() {
        feeder("empty");
        CommandResult result = CommandResult.of("ddl", lake.toString());

        assertThat(result.exitCode()).isEqualTo(Exit.FAILED);
        assertThat(result.err()).contains("empty has no columns yet");
    }

    @Test
    void anIcebergTableIsRegisteredAndNeverCreatedAgain() {
        feeder("orders", "iceberg").feed("id=1", schema(field("id", "int"), field("n", "int")), "{'id':1,'n':2}");

        CommandResult spark = CommandResult.of("ddl", lake.toString());

        assertThat(spark.exitCode()).isEqualTo(Exit.FAILED);
        assertThat(spark.out()).doesNotContain("CREATE");
        assertThat(spark.err()).contains("Set the sink's catalog");
        assertThat(CommandResult.of("ddl", lake.toString(), "--engine", "trino").out())
                .startsWith("CALL system.register_table(");
    }

    private Feeder feeder(String name) {
        return feeder(name, "directory");
    }

    private Feeder feeder(String name, String format) {
        return new Feeder(
                Tables.open(
                        TableLocation.of(Stores.open(lake.resolve(name).toString(), Map.of())),
                        format,
                        Map.of(),
                        Feeder.SYSTEM),
                "id");
    }
}
