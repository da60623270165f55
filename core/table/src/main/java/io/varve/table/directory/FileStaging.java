package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.store.UploadStream;
import io.varve.table.file.ColumnStats;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.io.OutputStream;
import java.util.List;

/**
 * An upload that is left uncompleted. Until it is committed its handle starts with the time, which travels with it
 * from a Spark executor to the driver, so that a commit can tell how close the file is to expiring.
 */
final class FileStaging implements Staging {
    private final String path;
    private final long startedAt;
    private final Store.Upload upload;
    private final UploadStream out;

    FileStaging(DirectoryLog log, String path) {
        this.path = path;
        startedAt = log.now();
        upload = log.store().upload(path);
        out = new UploadStream(upload.out()::write);
    }

    static long startedAt(StagedFile file) {
        return Long.parseLong(file.handle().substring(0, file.handle().indexOf('@')));
    }

    static String storeHandle(StagedFile file) {
        return file.handle().substring(file.handle().indexOf('@') + 1);
    }

    /** The files as a change records them. */
    static List<StagedFile> forStore(List<StagedFile> files) {
        return files.stream()
                .map(file -> new StagedFile(file.path(), file.rows(), file.bytes(), storeHandle(file), List.of()))
                .toList();
    }

    @Override
    public OutputStream out() {
        return out;
    }

    @Override
    public StagedFile finish(long rows, List<ColumnStats> stats) {
        // This log keeps no statistics, and a batch of thousands of files would hold theirs until its commit.
        return new StagedFile(path, rows, out.bytes(), startedAt + "@" + upload.finish(), List.of());
    }

    @Override
    public void close() {
        upload.close();
    }
}
