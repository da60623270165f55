package io.varve.delta;

import static org.assertj.core.api.Assertions.assertThat;

import io.delta.kernel.data.FilteredColumnarBatch;
import io.delta.kernel.data.Row;
import io.delta.kernel.defaults.engine.DefaultEngine;
import io.delta.kernel.engine.Engine;
import io.delta.kernel.internal.InternalScanFileUtils;
import io.delta.kernel.internal.SnapshotImpl;
import io.delta.kernel.internal.actions.DeletionVectorDescriptor;
import io.delta.kernel.internal.deletionvectors.DeletionVectorUtils;
import io.delta.kernel.utils.CloseableIterator;
import io.varve.delta.log.DeltaLog;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.LiveFiles;
import io.varve.delta.log.LogListing;
import io.varve.delta.log.StateRecord;
import io.varve.store.Store;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;

/** Reads a log with Delta Kernel, the Delta project's own library, which must find the same table in it as Varve. */
public final class DeltaKernel {
    private static final Engine ENGINE = DefaultEngine.create(new Configuration());

    private DeltaKernel() {}

    /** @param scratch an empty directory, to which the log and the deletion vectors are copied */
    public static void assertAgrees(Store table, Path scratch) throws IOException {
        for (Store.Entry file : table.list("")) {
            if (!file.path().startsWith(LogListing.DIRECTORY) && !file.path().endsWith(".bin")) {
                continue;
            }
            Path copy = scratch.resolve(file.path());
            Files.createDirectories(copy.getParent());
            Files.write(copy, table.read(file.path()).orElseThrow());
        }
        DeltaLog log = new DeltaLog(table, Feeder.SYSTEM);
        DeltaSnapshot ours = log.newest();
        Map<String, String> ourFiles = new TreeMap<>();
        LiveFiles.UNREAD
                .at(ours.version(), log, false)
                .adds()
                .forEach((path, add) -> ourFiles.put(
                        path,
                        describe(
                                add.body().get("size").asLong(),
                                add.deletionVector()
                                        .map(vector -> vector.read(table).toArray())
                                        .orElse(new long[0]))));

        io.delta.kernel.Snapshot theirs =
                io.delta.kernel.Table.forPath(ENGINE, scratch.toString()).getLatestSnapshot(ENGINE);

        assertThat(theirs.getVersion()).isEqualTo(ours.version());
        assertThat(((SnapshotImpl) theirs)
                        .getLatestTransactionVersion(ENGINE, StateRecord.NAME)
                        .orElse(-1L))
                .isEqualTo(ours.lastCommit());
        assertThat(theirs.getPartitionColumnNames()).isEqualTo(ours.partitionColumns());
        assertThat(theirs.getSchema().fieldNames())
                .isEqualTo(ours.schema()
                        .get("fields")
                        .valueStream()
                        .map(field -> field.get("name").asText())
                        .toList());
        assertThat(files(theirs, scratch)).isEqualTo(ourFiles);
    }

    private static String describe(long bytes, long[] deletedRows) {
        return bytes + " bytes, without the rows " + Arrays.toString(deletedRows);
    }

    private static Map<String, String> files(io.delta.kernel.Snapshot snapshot, Path root) throws IOException {
        Map<String, String> sizes = new TreeMap<>();
        try (CloseableIterator<FilteredColumnarBatch> batches =
                snapshot.getScanBuilder().build().getScanFiles(ENGINE)) {
            while (batches.hasNext()) {
                for (Row file : batches.next().getRows().toInMemoryList()) {
                    Row add = file.getStruct(file.getSchema().indexOf("add"));
                    String path = URI.create(add.getString(add.getSchema().indexOf("path")))
                            .getPath();
                    DeletionVectorDescriptor vector = InternalScanFileUtils.getDeletionVectorDescriptorFromRow(file);
                    long[] deleted = vector == null
                            ? new long[0]
                            : DeletionVectorUtils.loadNewDvAndBitmap(
                                            ENGINE, root.toUri().toString(), vector)
                                    ._2
                                    .toArray();
                    sizes.put(path, describe(add.getLong(add.getSchema().indexOf("size")), deleted));
                }
            }
        }
        return sizes;
    }
}
