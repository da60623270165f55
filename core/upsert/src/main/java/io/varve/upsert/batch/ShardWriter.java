package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowFold;
import io.varve.row.Columns;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.index.Hashes;
import io.varve.upsert.index.ShardIndex.Match;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes the last row of each of a shard's keys, and deletes the rows that these replace. */
final class ShardWriter {
    /** Rows keep the order of their records. Those that need values of a stored row follow, in the order of its file. */
    private static final Comparator<NewRow> ORDER = Comparator.comparing(NewRow::directory)
            .thenComparing(NewRow::inheritsFrom, Comparator.nullsFirst(OldRowReader.FILE_ORDER))
            .thenComparingLong(NewRow::offset);

    private record NewRow(
            String directory, @Nullable Match inheritsFrom, long offset, KeyHistory history, ChangeEvent event) {}

    private final ShardEvents shard;
    private final String shardDirectory;
    private final LiveRows table;
    private final RowFold fold;
    private final List<NewRow> rows = new ArrayList<>();
    private final List<Match> surplus = new ArrayList<>();
    private final BitSet inherited = new BitSet();

    ShardWriter(ShardEvents shard, String shardDirectory, LiveRows table, RowFold fold) {
        this.shard = shard;
        this.shardDirectory = shardDirectory;
        this.table = table;
        this.fold = fold;
    }

    /** Returns the keys of the rows that were written, in order. */
    Hashes write(ShardKeys keys, NewFiles out) {
        Hashes written = new Hashes(keys.size());
        shard.records().forEach(keys.lastRows(), (index, record, decoder) -> {
            decoder.writeRow(record, shardDirectory, out);
            written.add(shard.keys(), index);
        });
        if (table.columns().isKeyless()) {
            keys.histories().forEach(this::count);
            table.delete(surplus);
        } else {
            keys.histories().forEach(this::replace);
            table.delete(keys.stored());
        }
        writeHeldRows(out, written);
        return written;
    }

    private void writeHeldRows(NewFiles out, Hashes written) {
        rows.sort(ORDER);
        Set<String> columns = inherited.stream()
                .mapToObj(column ->
                        Columns.name(table.columns().schema().getFields().get(column)))
                .collect(Collectors.toSet());
        List<Match> needed =
                rows.stream().map(NewRow::inheritsFrom).filter(Objects::nonNull).toList();
        try (OldRowReader oldRows = new OldRowReader(table, columns, needed)) {
            for (NewRow row : rows) {
                byte[] bytes = row.event().row();
                if (!table.columns().isKeyless() && !row.event().unchanged().isEmpty()) {
                    KeyHistory history = row.history();
                    RowFold.Rows before = row.inheritsFrom() == null ? RowFold.Rows.NONE : oldRows.next();
                    bytes = history.fold(fold, before, history.events().size()).row();
                }
                out.write(row.directory(), bytes, bytes.length);
                written.add(row.history().key());
            }
        }
    }

    private void replace(KeyHistory history) {
        if (history.last().op() != Operation.DELETE) {
            BitSet columns = history.inheritedColumns();
            inherited.or(columns);
            add(
                    history,
                    history.last(),
                    columns.isEmpty() ? null : history.stored().get(0));
        }
    }

    /** In a table with no key, a history is that of equal rows, and only their number changes. */
    private void count(KeyHistory history) {
        List<Match> stored = history.stored();
        RowFold.Rows before = new RowFold.Rows(ChangeEvent.NO_ROW, stored.size());
        long count = history.fold(fold, before, history.events().size()).count();
        stored.stream().skip(count).forEach(surplus::add);
        history.events().stream()
                .filter(event -> event.op() != Operation.DELETE)
                .limit(Math.max(0, count - stored.size()))
                .forEach(event -> add(history, event, null));
    }

    private void add(KeyHistory history, ChangeEvent event, @Nullable Match inheritsFrom) {
        String directory = shard.directoryOf(event);
        rows.add(new NewRow(
                directory.isEmpty() ? shardDirectory : directory,
                inheritsFrom,
                event.at().offset(),
                history,
                event));
    }
}
