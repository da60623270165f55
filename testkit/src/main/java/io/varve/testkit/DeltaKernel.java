package io.varve.testkit;

import io.delta.kernel.Table;
import io.delta.kernel.data.FilteredColumnarBatch;
import io.delta.kernel.data.Row;
import io.delta.kernel.defaults.engine.DefaultEngine;
import io.delta.kernel.engine.Engine;
import io.delta.kernel.internal.InternalScanFileUtils;
import io.delta.kernel.internal.SnapshotImpl;
import io.delta.kernel.internal.actions.DeletionVectorDescriptor;
import io.delta.kernel.internal.deletionvectors.DeletionVectorUtils;
import io.delta.kernel.utils.CloseableIterator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;

/** The newest version of a local Delta table, as Delta Kernel, the Delta project's own library, reads it. */
public final class DeltaKernel {
    private static final Engine ENGINE = DefaultEngine.create(new Configuration());

    private final Path table;
    private final SnapshotImpl snapshot;

    /** A data file's size, and the positions of the rows that its deletion vector removes. */
    public record LiveFile(long bytes, List<Long> deletedRows) {
        public LiveFile(long bytes, long[] deletedRows) {
            this(bytes, Arrays.stream(deletedRows).boxed().toList());
        }
    }

    public DeltaKernel(Path table) {
        this.table = table;
        this.snapshot = (SnapshotImpl) Table.forPath(ENGINE, table.toString()).getLatestSnapshot(ENGINE);
    }

    public long version() {
        return snapshot.getVersion();
    }

    /** The version in an application's last {@code txn} action, or -1. */
    public long transactionVersion(String appId) {
        return snapshot.getLatestTransactionVersion(ENGINE, appId).orElse(-1L);
    }

    public List<String> columns() {
        return snapshot.getSchema().fieldNames();
    }

    public List<String> partitionColumns() {
        return snapshot.getPartitionColumnNames();
    }

    /** By their paths in the table. */
    public Map<String, LiveFile> files() {
        Map<String, LiveFile> files = new TreeMap<>();
        try (CloseableIterator<FilteredColumnarBatch> batches =
                snapshot.getScanBuilder().build().getScanFiles(ENGINE)) {
            while (batches.hasNext()) {
                for (Row file : batches.next().getRows().toInMemoryList()) {
                    Row add = file.getStruct(file.getSchema().indexOf("add"));
                    files.put(
                            URI.create(add.getString(add.getSchema().indexOf("path")))
                                    .getPath(),
                            new LiveFile(add.getLong(add.getSchema().indexOf("size")), deletedRows(file)));
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return files;
    }

    private long[] deletedRows(Row file) {
        DeletionVectorDescriptor vector = InternalScanFileUtils.getDeletionVectorDescriptorFromRow(file);
        return vector == null
                ? new long[0]
                : DeletionVectorUtils.loadNewDvAndBitmap(ENGINE, table.toUri().toString(), vector)
                        ._2
                        .toArray();
    }
}
