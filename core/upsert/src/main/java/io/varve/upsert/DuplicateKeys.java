package io.varve.upsert;

import io.varve.cdc.fold.RowKey;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.file.DataFile;
import io.varve.table.layout.Partitioning;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.TableColumns;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.Hashes;
import io.varve.upsert.index.ShardIndex;
import io.varve.upsert.index.TableIndex;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.avro.Schema;

/** Looks for keys that have more than one live row in an upsert table, in bounded heap and with a temporary index. */
public final class DuplicateKeys {
    private static final int KEYS_A_LOOKUP = 100_000;

    private record Row(RowKey key, DataFile file, long position) {}

    private final LiveRows table;
    private final List<DataFile> files;
    private final ShardIndex index;
    private final List<Row> pending = new ArrayList<>();
    private long surplus;
    private String example = "";

    private DuplicateKeys(LiveRows table, ShardIndex index) {
        this.table = table;
        this.index = index;
        this.files = table.shards().stream()
                .flatMap(shard -> table.files(shard).stream())
                .toList();
    }

    /** A sentence on the duplicates; empty if there are none, or if the table is no upsert table with a key. */
    public static Optional<String> find(Table table, TableContext context) {
        Snapshot snapshot = table.snapshot("");
        Schema schema = snapshot.state().schema();
        List<String> key = snapshot.state().key();
        if (!snapshot.state().layout().upserts() || schema == null || key.isEmpty()) {
            return Optional.empty();
        }
        TableFiles files = new TableFiles(
                table, context, Partitioning.of(snapshot.state().layout()), FileOptions.of(FileFormat.PARQUET), 0);
        try {
            Path scratch = Files.createTempDirectory("varve-verify");
            try {
                LiveRows rows =
                        new LiveRows(files, "", snapshot, TableColumns.of(schema, key), new TableIndex(scratch));
                return new DuplicateKeys(rows, new ShardIndex(scratch)).search();
            } finally {
                try (Stream<Path> paths = Files.walk(scratch)) {
                    paths.sorted(Comparator.reverseOrder())
                            .forEach(path -> path.toFile().delete());
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Optional<String> search() throws IOException {
        for (DataFile file : files) {
            table.readKeys(file, (key, position) -> {
                if (table.isLive(file, position)) {
                    pending.add(new Row(key, file, position));
                }
                if (pending.size() == KEYS_A_LOOKUP) {
                    lookUpPending();
                }
            });
        }
        lookUpPending();
        return surplus == 0
                ? Optional.empty()
                : Optional.of("The key " + table.columns().key() + " is not unique: " + surplus
                        + (surplus == 1 ? " row repeats" : " rows repeat") + " the key of another, such as " + example
                        + ".");
    }

    /** Counts the rows that have an earlier row with their key. */
    private void lookUpPending() {
        Hashes unsorted = Hashes.of(pending.stream().map(Row::key).toList());
        List<Row> sorted =
                Arrays.stream(unsorted.order()).mapToObj(pending::get).toList();
        Hashes keys = Hashes.of(sorted.stream().map(Row::key).toList());
        boolean[] counted = new boolean[keys.size()];
        for (ShardIndex.Match match : index.find(keys, files, file -> true, table::liveRowsOf, table::readKeys)) {
            Row row = sorted.get(match.key());
            int order = match.file().path().compareTo(row.file().path());
            boolean earlier = order < 0 || (order == 0 && match.row() < row.position());
            if (earlier && !counted[match.key()]) {
                counted[match.key()] = true;
                surplus++;
                example = "row " + (row.position() + 1) + " of " + row.file().path() + " that of row "
                        + (match.row() + 1) + " of " + match.file().path();
            }
        }
        pending.clear();
    }
}
