package io.varve.delta;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.UploadStream;
import io.varve.table.file.ColumnStats;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.io.OutputStream;
import java.util.List;

/** An upload that is put in place as soon as it is whole. Its handle is the time at which it began. */
final class DirectStaging implements Staging {
    private final Store store;
    private final String path;
    private final long startedAt;
    private final Store.Upload upload;
    private final UploadStream out;

    DirectStaging(Store store, String path, long now) {
        this.store = store;
        this.path = path;
        this.startedAt = now;
        this.upload = store.upload(path);
        this.out = new UploadStream(upload.out()::write);
    }

    static long startedAt(StagedFile file) {
        return Long.parseLong(file.handle());
    }

    @Override
    public OutputStream out() {
        return out;
    }

    @Override
    public StagedFile finish(long rows, List<ColumnStats> stats) {
        if (!store.complete(path, upload.finish())) {
            throw new StoreException("The store dropped the upload of " + store.url() + "/" + path, true, null);
        }
        return new StagedFile(path, rows, out.bytes(), Long.toString(startedAt), stats);
    }

    @Override
    public void close() {
        upload.close();
    }
}
