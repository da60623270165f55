package io.varve.upsert.batch;

import io.varve.cdc.fold.RowFold;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.StoredRows;
import io.varve.upsert.index.ShardIndex.Match;
import java.util.Comparator;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads single stored rows. It opens each file once if they are asked for in {@link #FILE_ORDER}. */
final class OldRowReader implements AutoCloseable {
    static final Comparator<Match> FILE_ORDER =
            Comparator.<Match, String>comparing(match -> match.file().path()).thenComparingLong(Match::row);

    private final LiveRows table;
    private final Set<String> columns;
    private @Nullable StoredRows open;

    /** @param columns the columns to read; the others are NULL */
    OldRowReader(LiveRows table, Set<String> columns) {
        this.table = table;
        this.columns = columns;
    }

    RowFold.Rows read(Match match) {
        StoredRows rows = open;
        if (rows == null || !rows.file().path().equals(match.file().path()) || rows.position() >= match.row()) {
            close();
            rows = table.read(match.file(), columns);
            open = rows;
        }
        rows.seek(match.row());
        return new RowFold.Rows(rows.row().toArray(), 1);
    }

    @Override
    public void close() {
        if (open != null) {
            open.close();
            open = null;
        }
    }
}
