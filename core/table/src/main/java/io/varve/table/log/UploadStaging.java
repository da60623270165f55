package io.varve.table.log;

import io.varve.row.type.ColumnStats;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.StorePaths;
import io.varve.store.UploadStream;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.io.OutputStream;
import java.time.Clock;
import java.util.List;

/** Stages a file as an upload to the table's store. */
public final class UploadStaging implements Staging {
    private final Store store;
    private final String path;
    private final PartitionValues partition;
    private final long stagedAt;
    private final boolean hidden;
    private final Store.Upload upload;
    private final UploadStream out;

    private UploadStaging(
            Store store, String root, PartitionValues partition, String name, Clock clock, boolean hidden) {
        this.store = store;
        this.path = StorePaths.join(StorePaths.join(root, partition.directory()), name);
        this.partition = partition;
        this.stagedAt = clock.millis();
        this.hidden = hidden;
        this.upload = store.upload(path);
        this.out = new UploadStream(upload.out()::write);
    }

    /** A file that is put in place as soon as it is whole, for a table whose readers see only what its log names. */
    public static Staging inPlace(Store store, PartitionValues partition, String name, Clock clock) {
        return inPlace(store, "", partition, name, clock);
    }

    /** @param root the directory within the table that holds the partitions' directories */
    public static Staging inPlace(Store store, String root, PartitionValues partition, String name, Clock clock) {
        return new UploadStaging(store, root, partition, name, clock, false);
    }

    /**
     * A file whose upload is left uncompleted, for a table whose readers list its directories. It keeps no statistics:
     * those readers have no use for them, and a batch of thousands of files would hold them all until its commit.
     */
    public static Staging hidden(Store store, PartitionValues partition, String name, Clock clock) {
        return new UploadStaging(store, "", partition, name, clock, true);
    }

    @Override
    public OutputStream out() {
        return out;
    }

    @Override
    public StagedFile finish(long rows, List<ColumnStats> stats) {
        if (hidden) {
            return new StagedFile(path, rows, out.bytes(), partition, List.of(), upload.finish(), stagedAt);
        } else if (!upload.finishInPlace()) {
            throw new StoreException("The store dropped the upload of " + store.url() + "/" + path, true, null);
        }
        return new StagedFile(path, rows, out.bytes(), partition, stats, "", stagedAt);
    }

    @Override
    public void close() {
        upload.close();
    }
}
