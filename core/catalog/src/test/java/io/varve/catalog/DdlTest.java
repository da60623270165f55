package io.varve.catalog;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.logical;
import static io.varve.delta.Feeder.schema;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.catalog.Ddl.Engine;
import io.varve.delta.Feeder;
import io.varve.store.MemoryStore;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The text for the engines that no test can run. */
class DdlTest {
    private final MemoryStore store = new MemoryStore().child("orders");

    @Test
    void athenaProjectsEveryLevelFromTheFirstDayThatExists() {
        assertThat(ddl("directory").statements(Engine.ATHENA)).containsExactly("""
                -- Athena reads no directory outside the projection below, and none of NULL.
                -- Each query must give the values of userid.
                CREATE EXTERNAL TABLE IF NOT EXISTS `lake`.`orders` (
                  `say "hi"` array<struct<`a_b`:float>>,
                  `at` timestamp
                )
                PARTITIONED BY (`dt` date, `hour` int, `bucket` int, `userid` string)
                STORED AS PARQUET
                LOCATION 'URL/'
                TBLPROPERTIES (
                  'projection.enabled' = 'true',
                  'projection.dt.type' = 'date',
                  'projection.dt.format' = 'yyyy-MM-dd',
                  'projection.dt.range' = '1999-03-04,NOW+1DAYS',
                  'projection.hour.type' = 'integer',
                  'projection.hour.range' = '0,23',
                  'projection.hour.digits' = '2',
                  'projection.bucket.type' = 'integer',
                  'projection.bucket.range' = '0,15',
                  'projection.bucket.digits' = '1',
                  'projection.userid.type' = 'injected',
                  'storage.location.template' = 'URL/dt=${dt}/hour=${hour}/bucket=${bucket}/userId=${userid}/'
                )""".replace("URL", store.url()));
    }

    @Test
    void trinoHasItsPartitionColumnsLast() {
        assertThat(ddl("directory").statements(Engine.TRINO))
                .containsExactly(
                        """
                        CREATE TABLE IF NOT EXISTS "lake"."orders" (
                          "say ""hi""\" array(row("a_b" real)),
                          "at" timestamp(3),
                          "dt" date,
                          "hour" int,
                          "bucket" int,
                          "userid" bigint
                        )
                        WITH (
                          external_location = 'URL',
                          format = 'PARQUET',
                          partitioned_by = ARRAY['dt', 'hour', 'bucket', 'userid']
                        )""".replace("URL", store.url()),
                        "CALL system.sync_partition_metadata(schema_name => 'lake', table_name => 'orders',"
                                + " mode => 'ADD', case_sensitive => false)");
    }

    @Test
    void aDeltaTableIsNamedByItsLocation() {
        Ddl ddl = ddl("delta");
        assertThat(ddl.statements(Engine.ATHENA).get(0)).endsWith("/orders/'\nTBLPROPERTIES ('table_type' = 'DELTA')");
        assertThat(ddl.statements(Engine.TRINO).get(0)).startsWith("CALL system.register_table(");
        assertThat(ddl.statements(Engine.DUCKDB).get(0)).endsWith("delta_scan('" + store.url() + "')");
        assertThatThrownBy(() -> ddl.statements(Engine.HIVE)).hasMessageContaining("Hive does not read");
    }

    private Ddl ddl(String format) {
        Table table = Tables.open(TableLocation.of(store), format, Map.of(), Feeder.SYSTEM);
        String items = "{'type':'array','items':{'type':'record','name':'s','fields':[" + field("a-b", "float") + "]}}";
        new Feeder(table, "dt=date(at), hour(at), bucket(16, userId), userId")
                .feed(
                        "dt=1999-03-04/hour=05/bucket=3/userId=7",
                        schema(
                                field("userId", "int"),
                                "{'name':'say','varve.name':'say \\'hi\\'','type':" + items + "}",
                                field("at", logical("long", "timestamp-millis"))));
        return new Ddl(table, "lake", "orders");
    }
}
