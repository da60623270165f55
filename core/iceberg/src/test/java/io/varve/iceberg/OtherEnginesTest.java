package io.varve.iceberg;

import static io.varve.iceberg.Orders.DAY;
import static org.apache.iceberg.types.Types.NestedField.optional;
import static org.apache.iceberg.types.Types.NestedField.required;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.LogicalTypes;
import org.apache.avro.SchemaBuilder;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileMetadata;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.jdbc.JdbcCatalog;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Varve beside a second writer, which is Iceberg's own library in the same JDBC catalog. */
class OtherEnginesTest {
    private static final TableIdentifier NAME = TableIdentifier.of("default", "orders");
    private static final Schema COLUMNS = new Schema(
            required(1, "id", Types.LongType.get()),
            optional(2, "at", Types.TimestampType.withZone()),
            optional(3, "zip", Types.StringType.get()));

    @AutoClose
    private final JdbcCatalog catalog = new JdbcCatalog();

    private Orders orders;

    @BeforeEach
    void openCatalog(@TempDir Path folder) {
        String url = "jdbc:sqlite:" + folder.resolve("c.db") + "?synchronous=OFF";
        catalog.initialize(
                "iceberg",
                Map.of("uri", url, "warehouse", "file:" + folder, "io-impl", "io.varve.iceberg.catalog.CatalogFileIO"));
        orders = new Orders("file://" + folder.resolve("lake"), Map.of("catalog", "jdbc", "catalog.url", url));
    }

    private Table theirs() {
        return catalog.loadTable(NAME);
    }

    private List<String> theirPartitions() {
        List<String> partitions = new ArrayList<>();
        theirs().newScan()
                .planFiles()
                .forEach(task ->
                        partitions.add(task.spec().partitionToPath(task.file().partition())));
        return partitions;
    }

    private void merge(org.apache.avro.Schema row) {
        orders.table.update(state -> Update.ofSchema(
                SchemaMerge.withIds(SchemaMerge.merge(state.schema(), row, OnConflict.REFUSE)), List.of()));
    }

    @Test
    void aTableThatSomeoneElseMadeKeepsItsPlaceItsHistoryAndItsSpecWhichMayChange() {
        catalog.createTable(
                NAME,
                COLUMNS,
                PartitionSpec.builderFor(COLUMNS).hour("at").truncate("zip", 2).build());
        orders.claim(0);
        assertThat(orders.state().layout().partitionBy())
                .isEqualTo("at_hour=format('yyyy-MM-dd-HH', at), zip_truncate_2=truncate(2, zip)");
        assertThat(orders.state().schema().getFields()).extracting(Columns::id).containsExactly(1, 2, 3);
        assertThat(orders.table.store().url()).endsWith("/default/orders");
        assertThat(orders.table.defaultHistoryRetention()).contains(Duration.ofDays(5));
        CommitRequest sortedBefore = orders.batch(0, "at_hour=1969-12-31-23/zip_truncate_2=");

        theirs().updateSpec()
                .removeField("at_hour")
                .removeField("zip_trunc")
                .addField(Expressions.bucket("id", 8))
                .commit();
        assertThat(orders.table.commit(sortedBefore).attempt()).isInstanceOf(Commit.Landed.class);
        orders.load(0, "id_bucket_8=5");

        assertThat(theirPartitions()).containsExactlyInAnyOrder("at_hour=1969-12-31-23/zip_trunc=", "id_bucket_8=5");
        assertThat(orders.table.snapshot("").files())
                .extracting(DataFile::directory)
                .containsExactly("at_hour=1969-12-31-23/zip_truncate_2=", "id_bucket_8=5");
        assertThat(orders.table.commit(orders.batch(0, DAY)).attempt()).isInstanceOf(Commit.Lost.class);
    }

    @Test
    void columnsKeepTheirIdsThroughBothWritersChanges() {
        orders.claim(0);
        org.apache.avro.Schema row = SchemaBuilder.record("row")
                .fields()
                .requiredInt("n")
                .name("tags")
                .type()
                .array()
                .items()
                .stringType()
                .noDefault()
                .name("unknown")
                .type()
                .nullType()
                .noDefault()
                .optionalString("old")
                .optionalString("dropped")
                .endRecord();
        merge(row);
        orders.load(0, DAY);
        int old = theirs().schema().findField("old").fieldId();
        assertThat(theirs().schema().findField("unknown")).isNull();

        theirs().updateSchema()
                .renameColumn("old", "renamed")
                .deleteColumn("dropped")
                .addColumn("added", Types.DateType.get())
                .commit();
        int added = theirs().schema().findField("added").fieldId();
        merge(row);
        merge(SchemaBuilder.record("row")
                .fields()
                .requiredLong("n")
                .requiredDouble("unknown")
                .endRecord());

        Schema schema = theirs().schema();
        assertThat(schema.columns())
                .extracting(Types.NestedField::name)
                .containsExactlyInAnyOrder("n", "tags", "renamed", "added", "dropped", "unknown", "__kafka_timestamp");
        assertThat(schema.findField("renamed").fieldId()).isEqualTo(old);
        assertThat(schema.findField("dropped").fieldId()).isGreaterThan(added);
        assertThat(schema.findType("n")).isEqualTo(Types.LongType.get());
        assertThat(orders.state().schema().getFields())
                .allMatch(field -> schema.findField(field.name()).fieldId() == Columns.id(field));

        var snapshot = orders.table.snapshot("");
        Commit rewrite = orders.table.commit(CommitRequest.compact(
                RemovedFiles.of(snapshot.state().version(), snapshot.files()), List.of(orders.stage(DAY))));
        assertThatThrownBy(rewrite::attempt).hasMessageContaining("dropped or renamed a column");
    }

    @Test
    void offsetsOutliveDeletesExpiryAndRollback() {
        orders.claim(0).load(0, DAY);
        long first = theirs().currentSnapshot().snapshotId();
        orders.load(0, DAY);
        theirs().manageSnapshots().rollbackTo(first).commit();
        assertThat(orders.state().rows()).isEqualTo(TableState.UNCOUNTED);
        orders.load(0, DAY);
        assertThat(orders.files()).isEqualTo(2);

        theirs().newDelete().deleteFromRowFilter(Expressions.alwaysTrue()).commit();
        theirs().expireSnapshots().expireOlderThan(Long.MAX_VALUE).commit();
        assertThat(orders.state().lastRemoval()).isEqualTo(orders.state().version());
        orders.load(0, DAY);

        assertThat(orders.state().progress(Orders.partition(0)).nextOffset()).isEqualTo(4);
        assertThat(theirPartitions()).containsExactly("__kafka_timestamp_day=2026-03-01");
    }

    @Test
    void anUpsertTableStopsOnARollbackUntilItIsUndone() {
        orders.table.create(Orders.LAYOUT.withUpserts());
        orders.table.update(state -> Update.ofProperties(Map.of("n", "1")));
        long first = theirs().currentSnapshot().snapshotId();
        orders.table.update(state -> Update.ofProperties(Map.of("n", "2")));
        long second = theirs().currentSnapshot().snapshotId();

        theirs().manageSnapshots().rollbackTo(first).commit();
        assertThatThrownBy(() -> orders.table.update(state -> Update.ofProperties(Map.of("n", "3"))))
                .hasMessageContaining("set_current_snapshot(" + second + ")");
        theirs().manageSnapshots().setCurrentSnapshot(second).commit();
        assertThat(orders.table
                        .update(state -> Update.ofProperties(Map.of("n", "3")))
                        .version())
                .isEqualTo(3);
    }

    @Test
    void expiryKeepsWhatATagNeedsAndManifestsAreMerged() {
        orders.claim(0).load(0, DAY);
        theirs().updateProperties()
                .set("commit.manifest.min-count-to-merge", "3")
                .commit();
        theirs().manageSnapshots()
                .createTag("audit", theirs().currentSnapshot().snapshotId())
                .commit();
        for (int i = 0; i < 5; i++) {
            orders.load(0, DAY);
        }
        assertThat(theirs().currentSnapshot().allManifests(theirs().io())).hasSizeLessThan(3);
        var snapshot = orders.table.snapshot("");
        orders.table
                .commit(CommitRequest.compact(
                        RemovedFiles.of(snapshot.state().version(), snapshot.files()), List.of(orders.stage(DAY))))
                .attempt();
        orders.stage(DAY);

        orders.table.expireHistory(Instant.now(), false);
        assertThat(orders.table.store().list(DAY)).hasSize(3);
        assertThat(orders.table
                        .removeUnreferencedFiles(Instant.now().plusSeconds(9), false)
                        .files())
                .isEqualTo(1);

        assertThat(theirs().snapshots()).hasSize(2);
        assertThat(theirs().newScan().useRef("audit").planFiles()).hasSize(1);
        assertThat(theirPartitions()).hasSize(1);
    }

    @Test
    void everyHundredthCommitMergesManifestsAndLeavesTheTablesPropertiesAlone() {
        orders.claim(0);
        for (int i = 0; i < 99; i++) {
            orders.load(0, DAY);
        }

        Table table = theirs();
        assertThat(table.currentSnapshot().allManifests(table.io())).hasSizeBetween(2, 5);
        assertThat(theirPartitions()).hasSize(99);
        assertThat(table.properties().keySet()).noneMatch(key -> key.startsWith("commit."));
    }

    @Test
    void equalityDeletesLetAppendsGoOnButAreRefusedByNameWhereFilesAreRead() {
        catalog.createTable(NAME, COLUMNS);
        orders.claim(0).load(0, "");
        DeleteFile deletes = FileMetadata.deleteFileBuilder(PartitionSpec.unpartitioned())
                .ofEqualityDeletes(1)
                .withPath(theirs().location() + "/by-id.parquet")
                .withFileSizeInBytes(1)
                .withRecordCount(1)
                .build();
        theirs().newRowDelta().addDeletes(deletes).commit();

        orders.load(0, "");
        assertThatThrownBy(orders::files)
                .isInstanceOf(TableException.class)
                .hasMessageContainingAll("by-id.parquet holds equality deletes", "rewrite_data_files");

        theirs().newRewrite().deleteFile(deletes).commit();
        assertThat(orders.files()).isEqualTo(2);
    }

    @Test
    void lostOffsetsStopTheWriter() {
        orders.claim(0).load(0, DAY);
        String earlier = theirs().properties().get("varve.state");
        orders.load(0, DAY);
        theirs().updateProperties().set("varve.state", earlier).commit();
        assertThatThrownBy(orders::state).hasMessageContaining("older than the table's rows");
        theirs().updateProperties().remove("varve.state").commit();
        assertThatThrownBy(() -> orders.claim(0)).hasMessageContaining("varve.state");
    }

    @Test
    void whatCannotBeWrittenIsRefusedByName() {
        catalog.createTable(NAME, COLUMNS, PartitionSpec.unpartitioned(), Map.of("format-version", "1"));
        assertThatThrownBy(() -> orders.claim(0))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("version 1");
        theirs().updateProperties().set("format-version", "3").commit();
        theirs().updateSchema().addColumn("v", Types.VariantType.get()).commit();
        assertThatThrownBy(() -> orders.claim(0)).hasMessageContaining("Column 'v' is of type variant");
        theirs().updateSchema()
                .deleteColumn("v")
                .addColumn("price", Types.DecimalType.of(9, 2))
                .commit();
        orders.claim(0);

        org.apache.avro.Schema finer = SchemaBuilder.record("row")
                .fields()
                .name("price")
                .type(LogicalTypes.decimal(10, 3)
                        .addToSchema(SchemaBuilder.builder().bytesType()))
                .noDefault()
                .endRecord();
        assertThatThrownBy(() -> orders.table.checkSchema(orders.state().schema(), finer))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll("'price'", "decimal(9, 2)", "decimal(10, 3)");
        theirs().updateSpec().addField(Expressions.bucket("price", 4)).commit();
        assertThatThrownBy(orders::state).hasMessageContaining("bucket[4] of column 'price'");
    }
}
