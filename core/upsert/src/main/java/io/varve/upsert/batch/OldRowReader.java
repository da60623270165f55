package io.varve.upsert.batch;

import io.varve.cdc.fold.RowFold;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.StoredRows;
import io.varve.upsert.index.ShardIndex.Match;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads single stored rows, in an order that is known beforehand, and fetches only the pages that hold them. */
final class OldRowReader implements AutoCloseable {
    /** In this order, each file is opened once. */
    static final Comparator<Match> FILE_ORDER =
            Comparator.<Match, String>comparing(match -> match.file().path()).thenComparingLong(Match::row);

    private final LiveRows table;
    private final Set<String> columns;
    private final List<Match> matches;
    private int next;
    private @Nullable StoredRows open;

    /** @param columns the columns to read; the others are NULL */
    OldRowReader(LiveRows table, Set<String> columns, List<Match> matches) {
        this.table = table;
        this.columns = columns;
        this.matches = matches;
    }

    /** The row of the next match. */
    RowFold.Rows next() {
        StoredRows rows = open;
        while (rows == null || !rows.next()) {
            close();
            int first = next;
            do {
                next++;
            } while (next < matches.size() && follows(matches.get(next), matches.get(next - 1)));
            long[] positions =
                    matches.subList(first, next).stream().mapToLong(Match::row).toArray();
            rows = table.read(matches.get(first).file(), columns).only(positions);
            open = rows;
        }
        return new RowFold.Rows(rows.row().toArray(), 1);
    }

    private static boolean follows(Match match, Match previous) {
        return match.file().path().equals(previous.file().path()) && match.row() > previous.row();
    }

    @Override
    public void close() {
        if (open != null) {
            open.close();
            open = null;
        }
    }
}
