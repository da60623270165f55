package io.varve.table.file;

import io.varve.row.type.ColumnStats;
import java.io.OutputStream;
import java.util.List;

/** A file on its way to the store. One thread at a time may use it; closing it before it is finished discards it. */
public interface Staging extends AutoCloseable {

    /** Takes the file's bytes. It buffers a bounded amount, so a small file makes no request until {@link #finish}. */
    OutputStream out();

    /** Sends what is buffered and waits until the store holds all of it. */
    StagedFile finish(long rows, List<ColumnStats> stats);

    @Override
    void close();
}
