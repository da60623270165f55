package io.varve.catalog;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.schema;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.catalog.HiveDefinition.HiveColumn;
import io.varve.catalog.Metastore.Registration;
import io.varve.delta.Feeder;
import io.varve.formats.FileFormat;
import io.varve.store.MemoryStore;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;

/** What holds on every catalog. Each test has an empty database. */
abstract class CatalogContract {
    static final Schema IDS = schema(field("id", "int"));

    final MemoryStore lake = new MemoryStore();

    abstract Metastore.Service service();

    /** Each partition as its values, then the end of its location. */
    abstract List<String> partitions(String table);

    @Test
    void aDirectoryIsRegisteredOnlyOnceItIsPublished() {
        Feeder feeder = feeder("t", "directory");
        feeder.feed("k=a%2Fb", IDS, "{'id':1}");
        sync("t", feeder);
        feeder.table()
                .commit(feeder.append(feeder.stage("k=c", IDS, "{'id':2}")))
                .attempt();
        // Another task's entry raises the version past the pending one.
        new Feeder(feeder.table(), FileFormat.PARQUET, "k=$header.k", 1);
        sync("t", feeder);
        assertThat(partitions("t")).containsExactly("[a/b] k=a%2Fb");

        PendingCommits.of(feeder.table()).publish(pending -> true);
        feeder.feed("k=a%2Fb", IDS, "{'id':3}");
        sync("t", feeder);
        assertThat(partitions("t")).containsExactlyInAnyOrder("[a/b] k=a%2Fb", "[c] k=c");
    }

    @Test
    void aDirectoryThatRetentionHasEmptiedIsDropped() {
        Feeder feeder = feeder("t", "directory");
        List.of("k=a", "k=b", "k=b").forEach(directory -> feeder.feed(directory, IDS, "{'id':1}"));
        sync("t", feeder);
        Snapshot snapshot = feeder.table().snapshot("");
        feeder.table()
                .commit(CommitRequest.expire(RemovedFiles.of(
                        snapshot.state().version(), snapshot.files().subList(0, 2))))
                .attempt();
        PendingCommits.of(feeder.table()).publish(pending -> true);

        sync("t", feeder);

        assertThat(partitions("t")).containsExactly("[b] k=b");
    }

    @Test
    void moreDirectoriesThanOneRequestTakesAreRegistered() {
        Feeder feeder = feeder("t", "directory");
        for (int i = 0; i < Synchronizer.BATCH + 5; i++) {
            feeder.feed("k=" + i, IDS, "{'id':1}");
        }
        sync("t", feeder);
        assertThat(partitions("t")).hasSize(Synchronizer.BATCH + 5);
    }

    @Test
    void columnsAreAddedAndWidenedUnderLegalNames() {
        Feeder feeder = feeder("t", "directory");
        feeder.feed("k=a", IDS, "{'id':1}");
        sync("t", feeder);
        String struct = "{'type':'record','name':'s','fields':[" + field("x-y", "int") + "]}";
        feeder.feed("k=a", schema(field("id", "long"), field("A,b", "int"), field("a_b", struct)));
        sync("t", feeder);

        assertThat(find("t").columns())
                .containsExactly(
                        new HiveColumn("id", "bigint"),
                        new HiveColumn("a_b", "int"),
                        new HiveColumn("a_b_2", "struct<x_y:int>"));
    }

    @Test
    void timestampsCanBeRegisteredAsNumbersForAllButSpark() {
        Feeder feeder = feeder("t", "directory");
        feeder.feed("k=a", schema(field("at", Feeder.logical("long", "timestamp-millis"))), "{'at':1}");
        new Synchronizer(service(), "lake", true).sync("t", feeder.table());

        assertThat(find("t").columns()).containsExactly(new HiveColumn("at", "bigint"));
        assertThat(find("t").parameters().values()).anyMatch(value -> value.contains("\"timestamp\""));
    }

    @Test
    void aColumnIsAddedOnlyOnceItHasAType() {
        Feeder feeder = feeder("t", "directory");
        String list = "{'type':'array','items':'%s'}";
        feeder.feed("k=a", schema(field("n", "null"), field("l", list.formatted("null")), field("id", "int")));
        sync("t", feeder);
        assertThat(find("t").columns()).containsExactly(new HiveColumn("id", "int"));

        feeder.feed("k=a", schema(field("n", "long"), field("l", list.formatted("long"))));
        sync("t", feeder);
        assertThat(find("t").columns()).extracting(HiveColumn::type).containsExactly("int", "bigint", "array<bigint>");
    }

    @Test
    void tablesWhoseLegalNamesAreTheSameGetOneEach() {
        for (String name : List.of("shop.orders", "shop_orders", "shop.orders", "shop_orders")) {
            Feeder feeder = feeder(name, "directory");
            feeder.feed("k=" + name, IDS, "{'id':1}");
            sync(name, feeder);
        }
        assertThat(partitions("shop_orders")).containsExactly("[shop.orders] k=shop.orders");
        assertThat(partitions(LegalNames.secondChoice("shop_orders"))).containsExactly("[shop_orders] k=shop_orders");
    }

    @Test
    void aTableOfAnotherLakeIsLeftAlone() {
        Feeder first = feeder("one/t", "directory");
        Feeder second = feeder("two/t", "directory");
        first.feed("k=a", IDS, "{'id':1}");
        second.feed("k=b", IDS, "{'id':1}");
        sync("t", first);

        assertThatThrownBy(() -> sync("t", second))
                .isInstanceOf(CatalogException.class)
                .hasMessageContainingAll("one/t", "two/t", "left alone");
        assertThat(partitions("t")).containsExactly("[a] k=a");
    }

    @Test
    void aDeltaTableHasALocationAndNoPartitions() {
        Feeder feeder = feeder("t", "delta");
        feeder.feed("k=a", IDS, "{'id':1}");
        sync("t", feeder);

        assertThat(find("t").location()).isEqualTo(feeder.table().store().url());
        assertThat(find("t").parameters()).containsEntry("table_type", "DELTA");
        assertThat(partitions("t")).isEmpty();
    }

    Feeder feeder(String directory, String format) {
        return new Feeder(
                Tables.open(new TableLocation(lake, directory), format, Map.of(), Feeder.SYSTEM), "k=$header.k");
    }

    void sync(String name, Feeder feeder) {
        new Synchronizer(service(), "lake", false).sync(name, feeder.table());
    }

    private Registration find(String table) {
        return service().connect().find(table).orElseThrow();
    }
}
